#pragma once

#include <algorithm>
#include <utility>

#include "sipigw/base/clock.hpp"

namespace sipigw::sip {

/// RFC 3261 17.1.1.1 and Table 4.
struct TimerValues {
  Duration t1;
  Duration t2;
  Duration t4;

  /// Timers B, F, H, J, L and M.
  Duration patience() const { return 64 * t1; }
  /// It must cover the peer's Timer H, and the peer may have another T1.
  Duration timer_d() const { return std::max<Duration>(patience(), std::chrono::seconds(32)); }
};

/// The pauses between the copies of a message: T1, and then twice as long each time, until 64*T1
/// have passed.
class Backoff {
 public:
  Backoff() = default;
  Backoff(const TimerValues& values, Duration longest_pause)
      : pause_(values.t1), longest_pause_(longest_pause), left_(values.patience()) {}

  /// For a message that is sent only once.
  static Backoff without_copies(const TimerValues& values) {
    Backoff backoff(values, values.patience());
    backoff.slow_down();
    return backoff;
  }

  Duration next_pause() {
    const Duration pause =
        std::min(left_, std::exchange(pause_, std::min(2 * pause_, longest_pause_)));
    left_ -= pause;
    ++pauses_;
    return pause;
  }
  unsigned pauses() const { return pauses_; }
  /// From now on each pause is the longest.
  void slow_down() { pause_ = longest_pause_; }
  /// Whether the last pause that was taken ends the 64*T1.
  bool is_over() const { return left_ == Duration::zero(); }

 private:
  Duration pause_{0};
  Duration longest_pause_{0};
  Duration left_{0};
  unsigned pauses_ = 0;
};

}  // namespace sipigw::sip
