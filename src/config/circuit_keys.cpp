#include "keys.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/h248/text_codec.hpp"

namespace sipigw::config {
namespace {

using CicRanges = std::vector<trunk::CicRange>;

std::string range_text(trunk::CicRange range) {
  return range.first == range.last ? std::to_string(range.first.value)
                                   : fmt::format("{}-{}", range.first.value, range.last.value);
}

Result<trunk::CicRange> parse_range(std::string_view written, const isup::Variant& variant) {
  const auto ends = split(written, '-');
  const auto first = parse_number<std::uint32_t>(trim(ends.front()));
  const auto last = parse_number<std::uint32_t>(trim(ends.back()));
  if (ends.size() > 2 || !first || !last || *last < *first) {
    return Error{fmt::format(
        R"('{}' is not a CIC or a rising range of them; write them like "1-15,17-31")", written)};
  }
  if (*last > variant.cic_mask) {
    return Error{fmt::format("CIC {} is beyond the range of the variant {}; use 0 to {}", *last,
                             variant.name, variant.cic_mask)};
  }
  return trunk::CicRange{isup::Cic(*first), isup::Cic(*last)};
}

Outcome claim_cics(trunk::CicRange range, int line, std::vector<Draft::UsedCics>& used) {
  for (const Draft::UsedCics& other : used) {
    const trunk::CicRange shared{std::max(range.first, other.cics.first),
                                 std::min(range.last, other.cics.last)};
    if (shared.first <= shared.last) {
      return Error{
          fmt::format("CIC {} overlaps those on line {}; use each CIC once towards one point code",
                      range_text(shared), other.line)};
    }
  }
  used.push_back({range, line});
  return Done{};
}

Type<CicRanges> cic_ranges(const isup::Variant& variant, int line,
                           std::vector<Draft::UsedCics>& used) {
  return {"CICs and ranges",
          [&variant, line, &used](std::string_view written) -> Result<CicRanges> {
            CicRanges ranges;
            for (const std::string_view piece : split(written, ',')) {
              const auto range = parse_range(trim(piece), variant);
              if (const Outcome claimed = range ? claim_cics(*range, line, used) : range.error();
                  !claimed) {
                return claimed.error();
              }
              ranges.push_back(*range);
            }
            return ranges;
          },
          [](const CicRanges& ranges) {
            std::string printed;
            for (const trunk::CicRange range : ranges) {
              printed += (printed.empty() ? "" : ", ") + range_text(range);
            }
            return printed;
          }};
}

Type<std::string> termination() {
  return checked(text(
                     "termination", [](std::string_view written) { return !written.empty(); },
                     "write it like tdm/1/{cic}"),
                 [](const std::string& written) {
                   const auto parsed = call::TerminationTemplate::parse(written);
                   return parsed ? Outcome(Done{}) : parsed.error();
                 });
}

Outcome claim_terminations(const call::Circuits& circuits, int line, Draft& draft) {
  for (const trunk::CicRange range : circuits.cics) {
    for (isup::Cic cic = range.first; cic <= range.last; ++cic.value) {
      const std::string termination = circuits.termination.name_of(cic);
      if (!h248::is_valid_termination(termination)) {
        return Error{
            fmt::format("'{}' is too long for H.248; use at most 64 characters", termination)};
      }
      const auto [first, is_free] =
          draft.terminations.emplace(circuits.gateway + " " + to_lower(termination), line);
      if (!is_free) {
        return Error{
            fmt::format("'{}' is used twice on '{}', first on line {}; give each circuit "
                        "its own termination, with {{cic}} for its number",
                        termination, circuits.gateway, first->second)};
      }
    }
  }
  return Done{};
}

}  // namespace

call::Circuits declare_circuits(Section& keys, Draft& draft, const std::string& exchange,
                                const isup::Variant& variant) {
  std::vector<std::string> gateways;
  gateways.reserve(draft.config.gateways.size());
  for (const MediaGateway& gateway : draft.config.gateways) {
    gateways.push_back(gateway.settings.name);
  }

  call::Circuits circuits;
  std::vector<CicRanges> cics;
  keys.list("cics", cic_ranges(variant, keys.line_of("cics"), draft.cics[exchange]), cics,
            R"(The circuit identification codes, like "1-15,17-31".)");
  for (const CicRanges& ranges : cics) {
    circuits.cics.insert(circuits.cics.end(), ranges.begin(), ranges.end());
  }
  const bool has_gateway =
      keys.required("gateway", name_in("media_gateways", gateways), circuits.gateway,
                    "The media gateway that the circuits end in.");
  std::string pattern;
  if (keys.required("termination", termination(), pattern,
                    "The name of each circuit in that gateway, with `{cic}` for its number.") &&
      has_gateway) {
    circuits.termination = *call::TerminationTemplate::parse(pattern);
    if (const Outcome claimed = claim_terminations(circuits, keys.line_of("termination"), draft);
        !claimed) {
      keys.error("termination", claimed.error().message);
    }
  }
  return circuits;
}

}  // namespace sipigw::config
