#pragma once

#include <functional>
#include <map>
#include <memory>

#include "library.hpp"
#include "sipigw/base/fault_log.hpp"
#include "sipigw/net/event_loop.hpp"

namespace sipigw::osmocom {

/// What libosmocore has once in a process, its timers and its log, joined to ours.
class Runtime {
 public:
  static std::shared_ptr<Runtime> acquire(net::EventLoop& loop, Log& log);

  Runtime(net::EventLoop& loop, Log& log);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  /// The library does not tell what it changes, so each network looks after every batch in which
  /// it ran. Returns an id that no other network has.
  std::uint32_t add_network(std::function<void()> look);
  void remove_network(std::uint32_t id) { networks_.erase(id); }
  /// Follows each call into the library.
  void look_soon() { after_batch_.request(); }

 private:
  static void write_line(log_target* target, unsigned level, const char* line);
  void look();

  Log& log_;
  FaultLog complaints_;
  log_target* target_;
  std::map<std::uint32_t, std::function<void()>> networks_;
  std::uint32_t next_id_ = 0;
  Timer timer_;
  net::AfterBatch after_batch_;
};

}  // namespace sipigw::osmocom
