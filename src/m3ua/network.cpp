#include "sipigw/m3ua/network.hpp"

namespace sipigw::m3ua {

std::string_view name_of(LinkState state) {
  switch (state) {
    case LinkState::down:
      return "down";
    case LinkState::listening:
      return "listening";
    case LinkState::registering:
      return "registering";
    case LinkState::connecting:
      return "connecting";
    case LinkState::connected:
      return "connected";
    case LinkState::inactive:
      return "inactive";
    case LinkState::activating:
      return "activating";
    case LinkState::active:
      return "active";
  }
  return {};
}

std::string_view name_of(RouteState state) {
  switch (state) {
    case RouteState::available:
      return "available";
    case RouteState::congested:
      return "congested";
    case RouteState::restricted:
      return "restricted";
    case RouteState::unavailable:
      return "unavailable";
  }
  return {};
}

}  // namespace sipigw::m3ua
