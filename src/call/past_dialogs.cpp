#include "past_dialogs.hpp"

#include <algorithm>

namespace sipigw::call {
namespace {

std::size_t hash_of(std::string_view sip_call_id) {
  return std::hash<std::string_view>()(sip_call_id);
}

bool has_had_invite_since(const Call& call, TimePoint since) {
  return (!call.is_from_sip() && call.answered.value_or(since) >= since) ||
         call.sip.sent_change.is_invite || call.sip.reinvite_ended >= since;
}

}  // namespace

PastDialogs::Entry PastDialogs::entry_of(const Call& call, const DialogHops& hops, TimePoint now) {
  std::uint32_t cseq = call.sip.dialog.local_cseq;
  if (call.setup) {
    cseq = std::max(cseq, call.setup->last_cseq);
    for (const auto& fork : call.setup->parked_forks) {
      cseq = std::max(cseq, fork.dialog.local_cseq);
    }
  }
  return {hops.peer_of(call), cseq, now};
}

void PastDialogs::remember(const Call& call, const DialogHops& hops, TimePoint now, Duration t1) {
  const TimePoint since = now - life(t1);
  while (!by_age_.empty() &&
         (by_age_.size() > most_entries || by_age_.front()->second.left < since)) {
    entries_.erase(by_age_.front());
    by_age_.pop_front();
  }
  const std::string& sip_call_id = call.sip.dialog.call_id;
  if (sip_call_id.empty() || !has_had_invite_since(call, since)) {
    return;
  }
  const auto [entry, is_new] =
      entries_.try_emplace({call.id.value, hash_of(sip_call_id)}, entry_of(call, hops, now));
  if (is_new) {
    by_age_.push_back(entry);
  }
}

std::optional<PastDialogs::Entry> PastDialogs::recall(CallId call, std::string_view sip_call_id,
                                                      TimePoint now, Duration t1) const {
  const auto found = entries_.find({call.value, hash_of(sip_call_id)});
  if (found == entries_.end() || found->second.left + life(t1) < now) {
    return std::nullopt;
  }
  return found->second;
}

}  // namespace sipigw::call
