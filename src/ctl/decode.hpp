#pragma once

#include <string>
#include <string_view>

#include "sipigw/base/bytes.hpp"
#include "sipigw/isup/variant.hpp"
#include "sipigw/ops/json.hpp"

namespace sipigw::ctl {

/// The fields of a message, from the CIC on.
Result<ops::Json> decode_isup(const isup::Variant& variant, ByteView octets);
std::string isup_view(const ops::Json& message);

/// The fields of a message in the text encoding.
Result<ops::Json> decode_h248(std::string_view text);

}  // namespace sipigw::ctl
