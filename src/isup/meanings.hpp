#pragma once

#include <cstdint>
#include <string_view>

namespace sipigw::isup {

/// What the values of a field mean: a function, or a list such as "none|local|7=remote|both" that
/// counts up from zero and from each number given.
class Meanings {
 public:
  using Function = std::string_view (*)(std::uint8_t);

  constexpr Meanings() = default;
  constexpr Meanings(const char* list) : list_(list) {}
  constexpr Meanings(Function function) : function_(function) {}

  /// Empty for a value that has no meaning.
  std::string_view of(std::uint8_t value) const;

 private:
  const char* list_ = "";
  Function function_ = nullptr;
};

template <typename Enum>
std::string_view meaning_by_name(std::uint8_t value) {
  return name(static_cast<Enum>(value));
}

// The lists that parameters of several topics share.

inline constexpr Meanings no_or_yes = "no|yes";
inline constexpr Meanings request_or_response = "request|response";
inline constexpr Meanings coding_standards = "ITU-T|ISO/IEC|national|network specific";
inline constexpr Meanings natures_of_address =
    "1=subscriber number|unknown|national number|international number|network-specific number|"
    "routing number in national format|routing number in network-specific format|"
    "routing number with directory number";
inline constexpr Meanings numbering_plans = "1=ISDN (E.164)|3=data (X.121)|telex (F.69)|private";
inline constexpr Meanings presentations =
    "allowed|restricted|not available|restricted by the network";
inline constexpr Meanings screenings =
    "user provided, not verified|user provided, verified and passed|"
    "user provided, verified and failed|network provided";
inline constexpr Meanings events =
    "1=alerting|progress|in-band information|forwarded on busy|forwarded on no reply|"
    "forwarded unconditionally";
inline constexpr Meanings network_identification_types = "ITU-T|2=national|international";
inline constexpr Meanings rerouting_possibilities =
    "no indication|before ACM|before ANM|at any time";

}  // namespace sipigw::isup
