#pragma once

#include <string>
#include <string_view>

#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/net/descriptor.hpp"

namespace sipigw::daemon {

/// Speaks to systemd by sd_notify(3), if it has started us, and feeds its watchdog for as long as
/// the timers run.
class ServiceManager {
 public:
  explicit ServiceManager(TimerWheel& timers);

  /// Lines such as "READY=1".
  void notify(std::string_view state) const;

 private:
  void feed_watchdog(Duration interval);

  std::string address_;
  net::Descriptor socket_;
  Timer watchdog_;
};

}  // namespace sipigw::daemon
