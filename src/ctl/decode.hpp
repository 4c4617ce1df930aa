#pragma once

#include <string>
#include <string_view>

#include "sipigw/isup/variant.hpp"
#include "sipigw/ops/json.hpp"

namespace sipigw::ctl {

/// The fields of a message written in hex, from the CIC on.
Result<ops::Json> decode_isup(const isup::Variant& variant, std::string_view hex);
std::string isup_view(const ops::Json& message);

/// The fields of a message in the text encoding.
Result<ops::Json> decode_h248(std::string_view text);

}  // namespace sipigw::ctl
