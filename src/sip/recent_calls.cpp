#include "recent_calls.hpp"

namespace sipigw::sip {
namespace {

std::size_t hash_of_call(const IpAddress& source, std::string_view call_id) {
  return std::hash<IpAddress>{}(source) * 31 + std::hash<std::string_view>{}(call_id);
}

}  // namespace

void RecentCalls::note_invite(const IpAddress& source, std::string_view call_id) {
  by_age_.push_back({clock_.now() + memory_, hash_of_call(source, call_id)});
  ++counts_[by_age_.back().call];
}

unsigned RecentCalls::invites_of(const IpAddress& source, std::string_view call_id) {
  for (const TimePoint now = clock_.now(); !by_age_.empty() && by_age_.front().expiry <= now;
       by_age_.pop_front()) {
    if (const auto oldest = counts_.find(by_age_.front().call); --oldest->second == 0) {
      counts_.erase(oldest);
    }
  }
  const auto found = counts_.find(hash_of_call(source, call_id));
  return found == counts_.end() ? 0 : found->second;
}

}  // namespace sipigw::sip
