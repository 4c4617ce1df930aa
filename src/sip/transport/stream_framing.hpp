#pragma once

#include <cstddef>
#include <string_view>

#include "sipigw/base/result.hpp"

namespace sipigw::sip {

/// The size of the message that opens the stream, or 0 if its headers are not all there yet
/// (RFC 3261 18.3). It may be more than sipmsg::max_message_size.
Result<std::size_t> size_of_next(std::string_view stream);

/// The same for a message that arrives in pieces, at a cost that does not grow with their number.
class StreamFramer {
 public:
  /// `stream` is that of the last call with more behind it, unless that held a whole message.
  Result<std::size_t> size_of_next(std::string_view stream);

 private:
  /// So many octets are known to hold no empty line.
  std::size_t searched_ = 0;
  /// Once the headers are there.
  std::size_t size_ = 0;
};

}  // namespace sipigw::sip
