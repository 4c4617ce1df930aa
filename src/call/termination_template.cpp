#include "sipigw/call/termination_template.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sipigw/base/text.hpp"

namespace sipigw::call {
namespace {

constexpr std::string_view placeholder = "{cic}";

bool is_letter(char c) {
  return to_lower(c) >= 'a' && to_lower(c) <= 'z';
}

// H.248.1 Annex B, pathNAME without its wildcards.
bool fits_a_name(char c) {
  return is_letter(c) || is_digit(c) || std::string_view("/_@.-").find(c) != std::string_view::npos;
}

}  // namespace

Result<TerminationTemplate> TerminationTemplate::parse(std::string_view text) {
  TerminationTemplate parsed;
  parsed.text_ = text;
  const std::string sample = parsed.name_of(isup::Cic(1));
  if (sample.empty() || !std::ranges::all_of(sample, fits_a_name)) {
    return Error{fmt::format(
        "'{}' is not a termination name; use letters, digits, '/' and '_', with {} for the "
        "circuit's number, as in tdm/1/{}",
        text, placeholder, placeholder)};
  }
  return parsed;
}

std::string TerminationTemplate::name_of(isup::Cic cic) const {
  std::string name = text_;
  for (std::size_t at = name.find(placeholder); at != std::string::npos;
       at = name.find(placeholder, at)) {
    name.replace(at, placeholder.size(), std::to_string(cic.value));
  }
  return name;
}

}  // namespace sipigw::call
