#include "sipigw/base/load_shedder.hpp"

namespace sipigw {

void LoadShedder::measure(TimePoint now, Duration delay) {
  constexpr unsigned fewest_late_calls = 20;
  if (delay <= target_) {
    late_calls_ = 0;
    return;
  }
  late_since_ = late_calls_++ == 0 ? now : late_since_;
  if (now < overload_ends_ ||
      (late_calls_ >= fewest_late_calls && now - late_since_ >= 4 * target_)) {
    overload_ends_ = now + std::chrono::seconds(1);
  }
}

void LoadShedder::forget_half(TimePoint now) {
  next_halving_ = now + Duration(500);
  recently_refused_ /= 2;
  recently_admitted_ = 0;
  for (auto& [source, count] : admitted_by_source_) {
    recently_admitted_ += count /= 2;
  }
  std::erase_if(admitted_by_source_, [](const auto& each) { return each.second == 0; });
}

// A tenth below the mean, so that sources which are alike are all held back.
bool LoadShedder::has_more_than_its_share(std::uint64_t source) const {
  const auto found = admitted_by_source_.find(source);
  return found != admitted_by_source_.end() &&
         10 * admitted_by_source_.size() * found->second >= std::size_t{9} * recently_admitted_;
}

bool LoadShedder::admits(TimePoint now, Duration delay, std::uint64_t source,
                         const std::function<bool()>& is_urgent) {
  measure(now, delay);
  if (now >= overload_ends_) {
    return true;
  }
  if (now >= next_halving_) {
    forget_half(now);
  }
  const Duration limit = has_more_than_its_share(source) ? target_ : 10 * target_;
  if (delay > limit && (delay > 20 * target_ || !is_urgent())) {
    ++refused_;
    ++recently_refused_;
    return false;
  }
  charge(now, source);
  return true;
}

void LoadShedder::charge(TimePoint now, std::uint64_t source) {
  if (now < overload_ends_) {
    ++admitted_by_source_[source];
    ++recently_admitted_;
  }
}

unsigned LoadShedder::level(TimePoint now) const {
  if (now >= overload_ends_) {
    return 0;
  }
  return recently_refused_ > recently_admitted_ ? 2 : 1;
}

}  // namespace sipigw
