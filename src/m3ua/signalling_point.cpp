#include "signalling_point.hpp"

#include <algorithm>

#include "link.hpp"

namespace sipigw::m3ua {

SignallingPoint::SignallingPoint(NetworkSettings network, TimerWheel& wheel, Log& output,
                                 Router::Recovery is_recovering)
    : settings(std::move(network)),
      timers(wheel),
      log(output),
      bad_messages(log, timers.clock(), "bad M3UA message"),
      peer_errors(log, timers.clock(), "M3UA error report"),
      users(
          settings, [this](PointCode remote) { return router.state_of(remote); }, log,
          timers.clock()),
      router(settings, users, timers, std::move(is_recovering)) {}

void SignallingPoint::on_routing_change() {
  router.release_held();
  users.report_reachability();
}

NetworkStatus SignallingPoint::status() const {
  NetworkStatus status{
      .misrouted = users.misrouted(),
      .unroutable = router.unroutable(),
      .held = router.held(),
      .destinations = users.states_by([&](PointCode remote) { return router.state_of(remote); })};
  for (const Link* link : router.links()) {
    status.links.push_back(link->status());
    status.links.back().routes =
        users.states_by([&](PointCode remote) { return link->route_to(remote); });
  }
  return status;
}

// A leaky bucket, which lets a burst through and then one line a second.
void SignallingPoint::log_change(LogLevel level, std::string_view line) {
  constexpr Duration cost = std::chrono::seconds(1);
  constexpr int burst = 60;
  calm_at_ = std::max(calm_at_, timers.now());
  if (calm_at_ - timers.now() >= burst * cost) {
    ++unlogged_changes_;
    return;
  }
  calm_at_ += cost;
  const std::uint64_t unlogged = std::exchange(unlogged_changes_, 0);
  const std::string note =
      unlogged > 0 ? fmt::format(" ({} more changes were not logged)", unlogged) : "";
  if (level == LogLevel::info) {
    log.info("{}{}", line, note);
  } else {
    log.warning("{}{}", line, note);
  }
}

}  // namespace sipigw::m3ua
