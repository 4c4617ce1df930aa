#pragma once

#include <algorithm>

#include "sipigw/base/timer_wheel.hpp"

namespace sipigw::test {

/// A clock that moves only when told, with the timers that follow it.
class VirtualTime final : public Clock {
 public:
  TimePoint now() const override { return now_; }
  WallTime wall() const override { return WallTime(now_.time_since_epoch()); }

  TimerWheel& timers() { return timers_; }

  /// Fires each timer on the way at its own deadline.
  void advance(Duration duration) {
    const TimePoint end = now_ + duration;
    do {
      now_ = std::clamp(timers_.next_wakeup().value_or(end), now_, end);
      timers_.run_due();
    } while (now_ < end);
  }

 private:
  TimePoint now_{std::chrono::hours(1)};
  TimerWheel timers_{*this};
};

}  // namespace sipigw::test
