#include "sipigw/m3ua/routes.hpp"

#include <algorithm>

namespace sipigw::m3ua {

void Routes::learn(const Message& message) {
  if (message.type == MessageType::scon) {
    const Duration period =
        ends_congestion(message, settings_) ? Duration::zero() : settings_.timers.congestion;
    for (const PointCode destination : users_.destinations_in(message.affected_point_codes)) {
      congested_until_[destination] = clock_.now() + period;
    }
    return;
  }
  RouteState state = RouteState::available;
  if (message.type != MessageType::dava) {
    state = message.type == MessageType::duna ? RouteState::unavailable : RouteState::restricted;
  }
  for (const PointCodeRange range : message.affected_point_codes) {
    if (states_.size() < 2 * max_ranges || !users_.destinations_in({range}).empty()) {
      assign(range, state);
    }
  }
}

void Routes::clear() {
  states_.clear();
  congested_until_.clear();
}

RouteState Routes::state_of(PointCode destination) const {
  const RouteState state = announced(destination.value);
  const auto congested = congested_until_.find(destination);
  const bool is_congested = congested != congested_until_.end() && clock_.now() < congested->second;
  return is_congested ? std::max(state, RouteState::congested) : state;
}

RouteState Routes::announced(std::uint32_t point_code) const {
  const auto next = states_.upper_bound(point_code);
  return next == states_.begin() ? RouteState::available : std::prev(next)->second;
}

void Routes::assign(PointCodeRange range, RouteState state) {
  const std::uint32_t size = 1U << std::min<unsigned>(range.mask, 24);
  const std::uint32_t first = range.point_code.value & ~(size - 1);
  const std::uint32_t end = first + size;
  const RouteState after = announced(end);
  states_.erase(states_.lower_bound(first), states_.upper_bound(end));
  if (announced(first) != state) {
    states_[first] = state;
  }
  if (after != state) {
    states_[end] = after;
  }
}

bool calls_for_an_asp(NotifyStatus status) {
  return status == NotifyStatus::as_pending || status == NotifyStatus::as_inactive ||
         status == NotifyStatus::insufficient_asp_resources;
}

}  // namespace sipigw::m3ua
