#pragma once

#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <iterator>
#include <mutex>
#include <utility>
#include <vector>

#include "sipigw/base/clock.hpp"

namespace sipigw::sip {

/// Carries items from one thread to another in batches. The sender enforces its own limit with
/// size(), because only it knows which items may be refused.
template <typename Item>
class Channel {
 public:
  Channel() = default;
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel() { close(signal_); }

  /// Readable while published items wait; negative if the system had no descriptor to give.
  int descriptor() const { return signal_; }
  /// Items pushed and not yet handled.
  std::size_t size() const { return size_.load(std::memory_order_relaxed); }

  /// How long the oldest published item has waited. Any thread may ask.
  Duration delay(TimePoint now) const {
    const TimePoint oldest = std::min({now, taken_since_.load(std::memory_order_relaxed),
                                       published_since_.load(std::memory_order_relaxed)});
    return std::chrono::floor<Duration>(now - oldest);
  }

  // The sender's side

  template <typename Value>
  void push(Value&& value) {
    unpublished_.emplace_back(std::forward<Value>(value));
    size_.fetch_add(1, std::memory_order_relaxed);
  }

  void publish() {
    if (unpublished_.empty()) {
      return;
    }
    std::unique_lock lock(mutex_);
    if (published_.empty()) {
      published_.swap(unpublished_);
      published_since_.store(SystemClock().now(), std::memory_order_relaxed);
      lock.unlock();
      wake();
    } else {
      std::move(unpublished_.begin(), unpublished_.end(), std::back_inserter(published_));
      unpublished_.clear();
    }
  }

  /// Makes the descriptor readable. Either thread may call it.
  void wake() const { eventfd_write(signal_, 1); }

  // The receiver's side

  template <typename Handler>
  void drain(Handler handle) {
    eventfd_t wakeups = 0;
    eventfd_read(signal_, &wakeups);
    {
      const std::lock_guard lock(mutex_);
      taken_.swap(published_);
      taken_since_.store(published_since_.exchange(TimePoint::max(), std::memory_order_relaxed),
                         std::memory_order_relaxed);
    }
    for (Item& item : taken_) {
      handle(item);
    }
    size_.fetch_sub(taken_.size(), std::memory_order_relaxed);
    taken_.clear();
    taken_since_.store(TimePoint::max(), std::memory_order_relaxed);
  }

 private:
  const int signal_ = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
  std::atomic<std::size_t> size_ = 0;
  std::atomic<TimePoint> published_since_ = TimePoint::max();
  std::atomic<TimePoint> taken_since_ = TimePoint::max();
  std::vector<Item> unpublished_;
  std::mutex mutex_;
  std::vector<Item> published_;
  std::vector<Item> taken_;
};

}  // namespace sipigw::sip
