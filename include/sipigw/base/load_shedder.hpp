#pragma once

#include <cstdint>
#include <functional>
#include <unordered_map>

#include "sipigw/base/clock.hpp"

namespace sipigw {

/// Decides which new calls to refuse, by how long messages wait in the gateway's queues. A delay
/// that passes by itself refuses none. Once one has lasted, each call is judged by the delay that
/// it meets, until there has been none for a second:
///
///   a call from a source with more than its share   is refused above `target`
///   any other ordinary call                         above 10 times that
///   an emergency or priority call                   above 20 times that
class LoadShedder {
 public:
  explicit LoadShedder(Duration target) : target_(target) {}

  void set_target(Duration target) { target_ = target; }
  /// `is_urgent` is asked only if the call would otherwise be refused.
  bool admits(TimePoint now, Duration delay, std::uint64_t source,
              const std::function<bool()>& is_urgent);

  /// Adds to the source's share what was let in without asking.
  void charge(TimePoint now, std::uint64_t source);
  /// The most that may be counted of a delay that is only an upper bound. It holds back the sources
  /// that have had their share, and no other.
  Duration longest_guess() const { return 5 * target_; }

  /// 0 without overload, 2 while it refuses most calls, and otherwise 1.
  unsigned level(TimePoint now) const;
  std::uint64_t refused() const { return refused_; }

 private:
  void measure(TimePoint now, Duration delay);
  void forget_half(TimePoint now);
  bool has_more_than_its_share(std::uint64_t source) const;

  Duration target_;
  TimePoint late_since_;
  unsigned late_calls_ = 0;
  TimePoint overload_ends_;
  std::uint64_t refused_ = 0;
  /// Of late, and only in overload.
  std::unordered_map<std::uint64_t, std::uint32_t> admitted_by_source_;
  std::uint32_t recently_admitted_ = 0;
  std::uint32_t recently_refused_ = 0;
  TimePoint next_halving_;
};

}  // namespace sipigw
