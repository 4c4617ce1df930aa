#include "sipigw/base/timer_wheel.hpp"

#include <algorithm>
#include <bit>
#include <utility>

// A hierarchical wheel. An entry sits on the level of the highest group of bits in which its
// deadline differs from the current tick, and sinks to a lower level when its slot is reached.

namespace sipigw {

TimerWheel::TimerWheel(const Clock& clock) : clock_(clock), origin_(clock.now()) {}

TimerId TimerWheel::start(Duration delay, Action action) {
  if (first_free_ == none) {
    first_free_ = static_cast<std::uint32_t>(entries_.size());
    entries_.emplace_back();
  }
  const std::uint32_t index = std::exchange(first_free_, entries_[first_free_].next);
  const Duration deadline = std::chrono::ceil<Duration>(now() - origin_) + std::max(delay, {});

  Entry& entry = entries_[index];
  entry.action = std::move(action);
  entry.deadline = std::max(static_cast<Tick>(deadline.count()), current_);
  link(index);
  ++running_;
  return {index, entry.generation};
}

void TimerWheel::stop(TimerId id) {
  if (is_running(id)) {
    retire(id.index);
  }
}

bool TimerWheel::is_running(TimerId id) const {
  return id.index < entries_.size() && entries_[id.index].generation == id.generation;
}

void TimerWheel::run_due() {
  const auto target = static_cast<Tick>(std::chrono::floor<Duration>(now() - origin_).count());
  for (auto due = earliest_slot(); due && due->tick <= target; due = earliest_slot()) {
    current_ = due->tick;
    if (due->slot < slots_per_level) {
      retire(slots_[due->slot].first)();
      continue;
    }
    while (slots_[due->slot].first != none) {
      const std::uint32_t index = slots_[due->slot].first;
      unlink(index);
      link(index);
    }
  }
  current_ = std::max(current_, target);
}

std::optional<TimePoint> TimerWheel::next_wakeup() const {
  const auto due = earliest_slot();
  if (!due) {
    return std::nullopt;
  }
  return origin_ + Duration(due->tick);
}

std::optional<TimerWheel::DueSlot> TimerWheel::earliest_slot() const {
  for (unsigned level = 0; level < levels; ++level) {
    if (occupied_[level] != 0) {
      const auto position = static_cast<unsigned>(std::countr_zero(occupied_[level]));
      const unsigned shift = level * bits_per_level;
      const Tick higher_bits = (current_ >> shift) & ~Tick{slots_per_level - 1};
      return DueSlot{level * slots_per_level + position, (higher_bits | position) << shift};
    }
  }
  return std::nullopt;
}

void TimerWheel::link(std::uint32_t index) {
  Entry& entry = entries_[index];
  const auto highest_difference =
      static_cast<unsigned>(std::bit_width((entry.deadline ^ current_) | 1U)) - 1;
  const unsigned level = highest_difference / bits_per_level;
  const auto position =
      static_cast<unsigned>((entry.deadline >> (level * bits_per_level)) % slots_per_level);

  entry.slot = level * slots_per_level + position;
  Slot& slot = slots_[entry.slot];
  entry.previous = slot.last;
  entry.next = none;
  (slot.last == none ? slot.first : entries_[slot.last].next) = index;
  slot.last = index;
  occupied_[level] |= std::uint64_t{1} << position;
}

void TimerWheel::unlink(std::uint32_t index) {
  const Entry& entry = entries_[index];
  Slot& slot = slots_[entry.slot];
  (entry.previous == none ? slot.first : entries_[entry.previous].next) = entry.next;
  (entry.next == none ? slot.last : entries_[entry.next].previous) = entry.previous;
  if (slot.first == none) {
    occupied_[entry.slot / slots_per_level] &=
        ~(std::uint64_t{1} << (entry.slot % slots_per_level));
  }
}

TimerWheel::Action TimerWheel::retire(std::uint32_t index) {
  unlink(index);
  Entry& entry = entries_[index];
  // Generation 0 is kept for the id that names no timer.
  entry.generation = std::max(entry.generation + 1, 1U);
  entry.next = std::exchange(first_free_, index);
  --running_;
  return std::exchange(entry.action, nullptr);
}

}  // namespace sipigw
