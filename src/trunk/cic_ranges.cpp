#include "sipigw/trunk/cic_ranges.hpp"

#include <fmt/core.h>

#include "sipigw/base/text.hpp"

namespace sipigw::trunk {

Result<std::vector<CicRange>> parse_cic_ranges(std::string_view text) {
  std::vector<CicRange> ranges;
  for (const std::string_view piece : split(text, ',')) {
    const auto ends = split(piece, '-');
    const auto first = parse_number<std::uint32_t>(trim(ends.front()));
    const auto last = parse_number<std::uint32_t>(trim(ends.back()));
    if (ends.size() > 2 || !first || !last || *last < *first) {
      return Error{fmt::format(
          R"('{}' is not a CIC or a rising range of them; write them like "1-15,17-31")",
          trim(piece))};
    }
    ranges.push_back({isup::Cic(*first), isup::Cic(*last)});
  }
  return ranges;
}

std::string to_string(std::span<const CicRange> ranges) {
  std::string text;
  for (const auto& [first, last] : ranges) {
    text += fmt::format("{}{}", text.empty() ? "" : ",", first.value);
    if (last != first) {
      text += fmt::format("-{}", last.value);
    }
  }
  return text;
}

void append(std::vector<CicRange>& ranges, isup::Cic cic) {
  if (!ranges.empty() && ranges.back().last.value + 1 == cic.value) {
    ranges.back().last = cic;
  } else {
    ranges.push_back({cic, cic});
  }
}

}  // namespace sipigw::trunk
