#pragma once

#include "node.hpp"
#include "service_manager.hpp"

namespace sipigw::daemon {

/// Stops a node in good order, and tells the log and systemd when its readiness changes.
class Supervisor {
 public:
  /// How long calls have to clear when the daemon stops.
  static constexpr Duration longest_release = std::chrono::seconds(3);

  Supervisor(Node& node, TimerWheel& timers, Log& log);

  /// Releases every call, or all but the answered ones. Asked again, it waits for them no longer.
  void stop(bool keeps_answered_calls);
  /// Likewise, for a daemon that goes on as the standby.
  void hand_over();
  bool is_finished() const;

 private:
  void watch_readiness();
  void wind_down(bool keeps_answered_calls);
  void await_rest();
  void give_up();

  Node& node_;
  Log& log_;
  ServiceManager service_manager_;
  bool was_ready_ = false;
  bool stopping_ = false;
  bool has_finished_ = false;
  Timer readiness_;
  Timer release_deadline_;
};

}  // namespace sipigw::daemon
