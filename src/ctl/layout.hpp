#pragma once

#include <string>
#include <vector>

#include "sipigw/ops/json.hpp"

// Text for people. Whatever comes from a JSON value is made printable here.

namespace sipigw::ctl {

using Row = std::vector<std::string>;

/// A plain value; "-" for null, and the items of an array joined by commas.
std::string cell(const ops::Json& value);

/// "45s", "12m05s", "3h20m", "2d04h"; "-" for null.
std::string elapsed(const ops::Json& seconds);

/// Lines with their columns aligned.
std::string table(const std::vector<Row>& rows);

/// An object as indented lines of "key: value".
std::string outline(const ops::Json& object);

}  // namespace sipigw::ctl
