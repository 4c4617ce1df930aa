#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/base/result.hpp"
#include "sipigw/trunk/settings.hpp"

namespace sipigw::trunk {

/// "1-15,17-31". The error says how to mend the text.
Result<std::vector<CicRange>> parse_cic_ranges(std::string_view text);
std::string to_string(std::span<const CicRange> ranges);

/// Joins consecutive CICs.
void append(std::vector<CicRange>& ranges, isup::Cic cic);

}  // namespace sipigw::trunk
