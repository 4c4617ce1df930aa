#pragma once

#include <chrono>

#include "sipigw/base/clock.hpp"

namespace sipigw {

/// Keeps a thread from taking up work more often than once in an interval, so that it finds several
/// events each time. A wake-up, with the caches that it finds cold, costs more than the event
/// behind it. An event that follows a quiet interval never waits.
class Pace {
 public:
  /// Zero sets no limit.
  using Interval = std::chrono::microseconds;

  /// For a thread that has no work left: until when it is to rest before it waits for more.
  TimePoint end_of_rest(TimePoint now, Interval interval) {
    return last_ = now < last_ + interval ? last_ + interval : now;
  }

 private:
  TimePoint last_;
};

}  // namespace sipigw
