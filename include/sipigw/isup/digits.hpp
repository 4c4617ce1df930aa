#pragma once

#include <string_view>

#include "sipigw/isup/numbers.hpp"

namespace sipigw::isup {

/// The digits that were dialled.
constexpr std::string_view before_end_of_pulsing(std::string_view signals) {
  return signals.substr(0, signals.find(end_of_pulsing));
}

}  // namespace sipigw::isup
