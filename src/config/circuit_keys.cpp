#include "keys.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/h248/text_codec.hpp"
#include "sipigw/trunk/cic_ranges.hpp"

namespace sipigw::config {
namespace {

using CicRanges = std::vector<trunk::CicRange>;

Outcome claim_cics(trunk::CicRange range, int line, std::vector<Draft::UsedCics>& used) {
  for (const Draft::UsedCics& other : used) {
    const trunk::CicRange shared{std::max(range.first, other.cics.first),
                                 std::min(range.last, other.cics.last)};
    if (shared.first <= shared.last) {
      return Error{
          fmt::format("CIC {} overlaps those on line {}; use each CIC once towards one point code",
                      trunk::to_string(std::span(&shared, 1)), other.line)};
    }
  }
  used.push_back({range, line});
  return Done{};
}

Type<CicRanges> cic_ranges(const isup::Variant& variant, int line,
                           std::vector<Draft::UsedCics>& used) {
  return {
      "CICs and ranges",
      [&variant, line, &used](std::string_view written) -> Result<CicRanges> {
        auto ranges = trunk::parse_cic_ranges(written);
        for (const trunk::CicRange range : ranges ? *ranges : CicRanges{}) {
          if (range.last.value > variant.cic_mask) {
            return Error{fmt::format("CIC {} is beyond the range of the variant {}; use 0 to {}",
                                     range.last.value, variant.name, variant.cic_mask)};
          }
          if (const Outcome claimed = claim_cics(range, line, used); !claimed) {
            return claimed.error();
          }
        }
        return ranges;
      },
      [](const CicRanges& ranges) { return trunk::to_string(ranges); }};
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
