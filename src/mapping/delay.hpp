#pragma once

#include <algorithm>
#include <cstdint>

#include "sipigw/base/clock.hpp"

namespace sipigw::mapping {

/// A propagation delay counter stops at its highest value (Q.764 2.6).
inline std::uint16_t add_delay(std::uint16_t milliseconds, Duration added) {
  return static_cast<std::uint16_t>(
      std::min<Duration::rep>(milliseconds + added.count(), UINT16_MAX));
}

}  // namespace sipigw::mapping
