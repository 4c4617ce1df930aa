#pragma once

#include <cstddef>
#include <string_view>

#include "sipigw/base/result.hpp"

namespace sipigw::sip {

/// The size of the message that opens the stream, or 0 if its headers are not all there yet
/// (RFC 3261 18.3). It may be more than sipmsg::max_message_size.
Result<std::size_t> size_of_next(std::string_view stream);

}  // namespace sipigw::sip
