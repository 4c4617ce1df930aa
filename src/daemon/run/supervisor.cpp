#include "supervisor.hpp"

#include <fmt/format.h>

#include "../control/reports.hpp"

namespace sipigw::daemon {
namespace {

/// Polling also keeps a full trunk from logging at each call.
constexpr Duration readiness_interval{100};
/// How long calls have to clear, and how long the store has to confirm.
constexpr Duration longest_stage{3000};

}  // namespace

Supervisor::Supervisor(Node& node, StateKeeping& keeping, TimerWheel& timers, Log& log)
    : node_(node), keeping_(keeping), log_(log), service_manager_(timers), timer_(timers) {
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
  timer_.start(readiness_interval, [this] { watch_readiness(); });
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

void Supervisor::stop() {
  service_manager_.notify("STOPPING=1");
  if (std::exchange(goal_, Goal::stop) == Goal::stop) {
    warn_of_busy_calls();
    kept_until_ = std::min(kept_until_, keeping_.stored_until());
    return enter(Stage::finished);
  }
  log_.info("stopping; calls to {}: {}",
            keeping_.has_store() ? "keep, if they are answered" : "release",
            node_.switchboard().active_calls());
  if (stage_ < Stage::winding_down) {
    enter(keeping_.has_store() ? Stage::winding_down : Stage::releasing);
  }
}

void Supervisor::hand_over() {
  if (stage_ == Stage::serving) {
    log_.info("handing over to the standby; calls: {}", node_.switchboard().active_calls());
    enter(Stage::trying_store);
  }
}

// The first look comes a tick later, so that the last messages and replies can leave.
void Supervisor::enter(Stage stage) {
  stage_ = stage;
  deadline_ = node_.now() + longest_stage;
  timer_.start(Duration(10), [this] { proceed(); });
  if (stage == Stage::trying_store || stage == Stage::storing) {
    keeping_.begin_confirmation();
  } else if (stage == Stage::winding_down) {
    node_.shut_down(true);
  } else if (stage == Stage::releasing) {
    kept_until_ = TimePoint::min();
    node_.shut_down(false);
  }
}

void Supervisor::proceed() {
  timer_.start(Duration(10), [this] { proceed(); });
  const bool is_late = node_.now() >= deadline_;
  if (stage_ == Stage::trying_store || stage_ == Stage::storing) {
    if (keeping_.is_confirmed()) {
      enter(stage_ == Stage::storing ? Stage::finished : Stage::winding_down);
    } else if (is_late) {
      on_store_failed();
    }
  } else if (stage_ != Stage::finished &&
             (is_late || (!node_.has_unsent_sip() && node_.switchboard().busy_calls() == 0))) {
    if (is_late && node_.switchboard().busy_calls() != 0) {
      warn_of_busy_calls();
    }
    enter(after_rest());
  }
}

Supervisor::Stage Supervisor::after_rest() const {
  return stage_ == Stage::winding_down && node_.switchboard().active_calls() != 0 ? Stage::storing
                                                                                  : Stage::finished;
}

void Supervisor::on_store_failed() {
  if (goal_ == Goal::stop) {
    log_.error("the calls cannot be stored, and are released: {}",
               node_.switchboard().active_calls());
    return enter(Stage::releasing);
  }
  log_.error("the switchover is called off, because the calls cannot be stored");
  if (std::exchange(stage_, Stage::serving) == Stage::storing) {
    node_.carry_on();
  }
  keeping_.end_confirmation();
  watch_readiness();
}

void Supervisor::warn_of_busy_calls() const {
  log_.warning(
      "stopping without waiting longer; calls whose release or change is not confirmed: {}",
      node_.switchboard().busy_calls());
}

}  // namespace sipigw::daemon
