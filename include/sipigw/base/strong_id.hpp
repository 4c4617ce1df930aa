#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <string>  // the lightest header that declares std::hash

namespace sipigw {

/// A number that cannot be mistaken for another kind: `using Cic = StrongId<struct CicTag>;`.
template <typename Tag, typename Number = std::uint32_t>
struct StrongId {
  Number value = 0;

  constexpr StrongId() = default;
  constexpr explicit StrongId(Number number) : value(number) {}

  friend constexpr auto operator<=>(StrongId, StrongId) = default;
};

}  // namespace sipigw

template <typename Tag, typename Number>
struct std::hash<sipigw::StrongId<Tag, Number>> {
  std::size_t operator()(sipigw::StrongId<Tag, Number> id) const noexcept { return id.value; }
};
