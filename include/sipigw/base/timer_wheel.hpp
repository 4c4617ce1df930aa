#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "sipigw/base/clock.hpp"

namespace sipigw {

/// Names one start of a timer. It is a plain value and goes stale, harmlessly, once that timer has
/// fired or been stopped. The default value names no timer.
struct TimerId {
  std::uint32_t index = 0;
  std::uint32_t generation = 0;
};

/// One-shot timers with millisecond steps; start and stop are O(1). A timer never fires early, and
/// timers fire in the order of their deadlines. An action may start and stop timers.
class TimerWheel {
 public:
  /// Captures of up to two words, such as `this` and an id, cost no allocation.
  using Action = std::function<void()>;

  explicit TimerWheel(const Clock& clock);
  TimerWheel(const TimerWheel&) = delete;
  TimerWheel& operator=(const TimerWheel&) = delete;

  const Clock& clock() const { return clock_; }
  TimePoint now() const { return clock_.now(); }

  TimerId start(Duration delay, Action action);
  void stop(TimerId id);
  bool is_running(TimerId id) const;
  std::size_t running_count() const { return running_; }

  /// Fires every timer whose deadline the clock has reached.
  void run_due();
  /// When run_due() is next needed: no later than the first deadline, possibly earlier.
  std::optional<TimePoint> next_wakeup() const;

 private:
  using Tick = std::uint64_t;
  static constexpr std::uint32_t none = UINT32_MAX;
  static constexpr unsigned bits_per_level = 6;
  static constexpr unsigned slots_per_level = 1U << bits_per_level;
  static constexpr unsigned levels = 11;  // covers every 64-bit tick

  struct Entry {
    Action action;
    Tick deadline = 0;
    std::uint32_t generation = 1;
    std::uint32_t slot = none;
    std::uint32_t previous = none;
    std::uint32_t next = none;
  };
  struct Slot {
    std::uint32_t first = none;
    std::uint32_t last = none;
  };
  struct DueSlot {
    std::uint32_t slot;
    Tick tick;
  };

  std::optional<DueSlot> earliest_slot() const;
  void link(std::uint32_t index);
  void unlink(std::uint32_t index);
  Action retire(std::uint32_t index);

  const Clock& clock_;
  TimePoint origin_;
  Tick current_ = 0;
  std::vector<Entry> entries_;
  std::uint32_t first_free_ = none;
  std::array<Slot, std::size_t{levels} * slots_per_level> slots_{};
  std::array<std::uint64_t, levels> occupied_{};
  std::size_t running_ = 0;
};

/// A timer that belongs to an object: starting it again replaces it, and it stops with its owner.
class Timer {
 public:
  explicit Timer(TimerWheel& wheel) : wheel_(wheel) {}
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;
  ~Timer() { stop(); }

  void start(Duration delay, TimerWheel::Action action) {
    stop();
    id_ = wheel_.start(delay, std::move(action));
  }
  void stop() { wheel_.stop(id_); }
  bool is_running() const { return wheel_.is_running(id_); }

 private:
  TimerWheel& wheel_;
  TimerId id_;
};

}  // namespace sipigw
