#pragma once

#include "../node/node.hpp"
#include "../state/state_keeping.hpp"
#include "service_manager.hpp"

namespace sipigw::daemon {

/// Stops a node in good order, and tells the log and systemd when its readiness changes. It leaves
/// an answered call behind only once the store has confirmed that it has that call.
class Supervisor {
 public:
  Supervisor(Node& node, StateKeeping& keeping, TimerWheel& timers, Log& log);

  /// Releases every call that cannot be stored. Asked again, it waits no longer.
  void stop();
  /// For a daemon that goes on as the standby. If the store fails, the node stays active.
  void hand_over();
  bool is_stopping() const { return goal_ == Goal::stop; }
  bool is_finished() const { return stage_ == Stage::finished; }
  /// Once it is finished: the calls that were answered until then are left to the next run.
  TimePoint kept_until() const { return kept_until_; }

 private:
  enum class Goal : std::uint8_t { hand_over, stop };
  enum class Stage : std::uint8_t {
    serving,
    /// No call is turned away for a switchover until the store has shown that it works.
    trying_store,
    /// The unanswered calls are being released.
    winding_down,
    storing,
    /// All calls are being released.
    releasing,
    finished,
  };

  void watch_readiness();
  void enter(Stage stage);
  void proceed();
  Stage after_rest() const;
  void on_store_failed();
  void warn_of_busy_calls() const;

  Node& node_;
  StateKeeping& keeping_;
  Log& log_;
  ServiceManager service_manager_;
  bool was_ready_ = false;
  Goal goal_ = Goal::hand_over;
  Stage stage_ = Stage::serving;
  TimePoint deadline_;
  TimePoint kept_until_ = TimePoint::max();
  Timer timer_;
};

}  // namespace sipigw::daemon
