#include "supervisor.hpp"

#include <fmt/format.h>

#include "reports.hpp"

namespace sipigw::daemon {
namespace {

/// Polling also keeps a full trunk from logging at each call.
constexpr Duration readiness_interval{100};

}  // namespace

Supervisor::Supervisor(Node& node, TimerWheel& timers, Log& log)
    : node_(node),
      log_(log),
      service_manager_(timers),
      readiness_(timers),
      release_deadline_(timers) {
  std::vector<std::string> listeners;
  for (const sipmsg::TransportAddress& listener : node.snapshot().listeners) {
    listeners.push_back(listener.to_string());
  }
  log_.info(
      "{} has started, with SIP on {} and control on {}; waiting for links, circuits and media "
      "gateways",
      node.config().node.name, fmt::join(listeners, ", "), node.config().node.control_socket);
  // systemd is not made to wait for the neighbours, which may be down for days.
  service_manager_.notify("READY=1\nSTATUS=waiting for links, circuits and media gateways");
  watch_readiness();
}

void Supervisor::watch_readiness() {
  readiness_.start(readiness_interval, [this] { watch_readiness(); });
  if (node_.switchboard().is_ready() == was_ready_) {
    return;
  }
  was_ready_ = !was_ready_;
  if (was_ready_) {
    log_.info("ready to carry calls");
  } else {
    log_.warning("not ready: {}",
                 fmt::join(reasons_not_ready(node_.config(), node_.snapshot()), "; "));
  }
  service_manager_.notify(was_ready_ ? "STATUS=ready to carry calls"
                                     : "STATUS=not ready; see sipigwctl status");
}

void Supervisor::stop(bool keeps_answered_calls) {
  service_manager_.notify("STOPPING=1");
  if (stopping_) {
    return give_up();
  }
  log_.info("stopping; calls to {}: {}",
            keeps_answered_calls ? "keep, if they are answered" : "release",
            node_.switchboard().active_calls());
  wind_down(keeps_answered_calls);
}

void Supervisor::hand_over() {
  log_.info("handing over to the standby; calls: {}", node_.switchboard().active_calls());
  wind_down(true);
}

void Supervisor::wind_down(bool keeps_answered_calls) {
  stopping_ = true;
  node_.shut_down(keeps_answered_calls);
  release_deadline_.start(longest_release, [this] { give_up(); });
  await_rest();
}

// The last messages get a round of the loop in which to leave.
void Supervisor::await_rest() {
  readiness_.start(Duration(10), [this] {
    has_finished_ = has_finished_ || node_.switchboard().busy_calls() == 0;
    await_rest();
  });
}

void Supervisor::give_up() {
  if (!std::exchange(has_finished_, true)) {
    log_.warning(
        "stopping without waiting longer; calls whose release or change is not confirmed: {}",
        node_.switchboard().busy_calls());
  }
}

bool Supervisor::is_finished() const {
  return has_finished_;
}

}  // namespace sipigw::daemon
