#pragma once

#include <chrono>

namespace sipigw {

using Duration = std::chrono::milliseconds;
using TimePoint = std::chrono::steady_clock::time_point;
using WallTime = std::chrono::system_clock::time_point;

/// The only source of time above the edges, so that tests can run in virtual time.
class Clock {
 public:
  virtual ~Clock() = default;

  /// Monotonic: for timers and durations.
  virtual TimePoint now() const = 0;
  /// Calendar time, which may jump: only for what people read.
  virtual WallTime wall() const = 0;
};

class SystemClock final : public Clock {
 public:
  TimePoint now() const override { return std::chrono::steady_clock::now(); }
  WallTime wall() const override { return std::chrono::system_clock::now(); }
};

}  // namespace sipigw
