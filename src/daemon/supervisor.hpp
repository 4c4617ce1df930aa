#pragma once

#include <string>

#include "node.hpp"

namespace sipigw::daemon {

/// Acts on what the signals ask of a node, and logs when its readiness changes.
class Supervisor {
 public:
  /// How long calls have to clear when the daemon stops.
  static constexpr Duration longest_release = std::chrono::seconds(3);

  Supervisor(Node& node, std::string file, TimerWheel& timers, Log& log);

  /// Releases every call; asked again, it waits for them no longer.
  void stop();
  void reload();
  bool is_finished() const;

 private:
  void watch_readiness();
  void give_up();

  Node& node_;
  std::string file_;
  Log& log_;
  bool was_ready_ = false;
  bool stopping_ = false;
  bool gave_up_ = false;
  Timer readiness_;
  Timer release_deadline_;
};

}  // namespace sipigw::daemon
