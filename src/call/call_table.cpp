#include "call_table.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace sipigw::call {

namespace {

std::string caller_key(InterconnectId from, std::string_view call_id, std::string_view tag) {
  return fmt::format("{} {} {}", from.value, call_id, tag);
}

std::string caller_key(const SipLeg& leg) {
  return caller_key(*leg.interconnect, leg.dialog.call_id, leg.dialog.remote_tag);
}

}  // namespace

Call& CallTable::add(CallId id, Direction direction, TimePoint now) {
  live_->add(id);
  Call& call = calls_[id];
  call.id = id;
  call.direction = direction;
  call.started = now;
  call.setup = std::make_unique<Setup>();
  call.sip.session.id = random() >> 2U;  // RFC 3264 5: it fits a signed 64-bit integer.
  return call;
}

void CallTable::remove(Call& call) {
  set_received_invite(call, {});
  if (call.is_from_sip() && !by_caller_.empty()) {
    // A later call may have taken the key over.
    if (const auto found = by_caller_.find(caller_key(call.sip));
        found != by_caller_.end() && found->second == &call) {
      by_caller_.erase(found);
    }
  }
  live_->remove(call.id);
  calls_.erase(CallId(call.id));
}

Call* CallTable::find(CallId id) {
  const auto found = calls_.find(id);
  return found == calls_.end() ? nullptr : &found->second;
}

Call* CallTable::find(sipmsg::ServerTransactionId invite) {
  const auto found = by_invite_.find(invite);
  return found == by_invite_.end() ? nullptr : found->second;
}

Call* CallTable::find_by_tag(std::string_view local_tag) {
  const auto id = call_in_tag(local_tag);
  return id ? find(*id) : nullptr;
}

Call* CallTable::find_by_caller(InterconnectId from, const sipmsg::Message& invite) {
  const auto found = by_caller_.find(caller_key(from, invite.call_id(), invite.from_tag()));
  return found == by_caller_.end() ? nullptr : found->second;
}

void CallTable::index_by_caller(Call& call) {
  by_caller_[caller_key(call.sip)] = &call;
}

std::string CallTable::make_tag(CallId id) {
  return fmt::format("{}-{:08x}", id.value, random() >> 32U);
}

std::string CallTable::make_sip_call_id() {
  return fmt::format("{:012x}{:012x}", random() >> 16U, random() >> 16U);
}

// SplitMix64
std::uint64_t CallTable::random() {
  std::uint64_t mixed = random_state_ += 0x9E3779B97F4A7C15U;
  mixed = (mixed ^ (mixed >> 30U)) * 0xBF58476D1CE4E5B9U;
  mixed = (mixed ^ (mixed >> 27U)) * 0x94D049BB133111EBU;
  return mixed ^ (mixed >> 31U);
}

void CallTable::set_received_invite(Call& call, sipmsg::ServerTransactionId invite) {
  by_invite_.erase(call.sip.received_invite);
  call.sip.received_invite = invite;
  if (invite != sipmsg::ServerTransactionId{}) {
    by_invite_[invite] = &call;
  }
}

std::vector<CallId> CallTable::ids(std::size_t limit,
                                   const std::function<bool(const Call&)>& is_wanted) const {
  std::vector<CallId> ids;
  ids.reserve(calls_.size());
  for (const auto& [id, call] : calls_) {
    if (!is_wanted || is_wanted(call)) {
      ids.push_back(id);
    }
  }
  const auto kept = static_cast<std::ptrdiff_t>(std::min(limit, ids.size()));
  std::partial_sort(ids.begin(), ids.begin() + kept, ids.end());
  ids.erase(ids.begin() + kept, ids.end());
  return ids;
}

}  // namespace sipigw::call
