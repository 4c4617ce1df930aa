#include "invite_memory.hpp"

namespace sipigw::sip {
namespace {

std::uint32_t second_of(TimePoint time) {
  return static_cast<std::uint32_t>(time.time_since_epoch() / std::chrono::seconds(1));
}

}  // namespace

void AdmittedCalls::note(std::size_t hash) {
  by_age_.push_back({clock_.now() + memory_, hash});
  ++counts_[hash];
}

unsigned AdmittedCalls::count(std::size_t hash) {
  for (const TimePoint now = clock_.now(); !by_age_.empty() && by_age_.front().expiry <= now;
       by_age_.pop_front()) {
    if (const auto oldest = counts_.find(by_age_.front().hash); --oldest->second == 0) {
      counts_.erase(oldest);
    }
  }
  const auto found = counts_.find(hash);
  return found == counts_.end() ? 0 : found->second;
}

void RefusedInvites::note(std::size_t hash) {
  entries_.resize(slots);
  entries_[hash % slots] = {static_cast<std::uint32_t>(hash / slots),
                            second_of(clock_.now() + memory_)};
}

bool RefusedInvites::has(std::size_t hash) const {
  if (entries_.empty()) {
    return false;
  }
  const Entry& entry = entries_[hash % slots];
  return entry.rest_of_hash == static_cast<std::uint32_t>(hash / slots) &&
         second_of(clock_.now()) <= entry.last_second;
}

}  // namespace sipigw::sip
