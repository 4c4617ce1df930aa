#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>

#include "call.hpp"
#include "sipigw/call/live_calls.hpp"

namespace sipigw::call {

/// Owns the calls, and finds the one that an event is for.
class CallTable {
 public:
  explicit CallTable(std::uint64_t seed) : random_state_(seed) {}

  CallId next_id() { return CallId(++last_id_); }
  CallId last_id() const { return CallId(last_id_); }
  Call& add(CallId id, Direction direction, TimePoint now);
  /// Both are for the calls of an earlier run.
  Call& add(Call call) {
    const CallId id = call.id;
    live_->add(id);
    return calls_[id] = std::move(call);
  }
  void skip_past(CallId id) { last_id_ = std::max(last_id_, id.value); }
  void remove(Call& call);

  /// Each is null if the call has ended.
  Call* find(CallId id);
  Call* find(sipmsg::ServerTransactionId invite);
  Call* find_by_tag(std::string_view local_tag);

  /// Only a call that has been indexed, by the Call-ID and From tag of its caller.
  Call* find_by_caller(InterconnectId from, const sipmsg::Message& invite);
  void index_by_caller(Call& call);

  /// Our tag in the call's dialog. It holds the call's id, which saves an index of dialogs.
  std::string make_tag(CallId id);
  std::string make_sip_call_id();
  std::uint64_t random();

  /// Sets the INVITE whose CANCEL and ACK are the call's; the default id stands for none.
  void set_received_invite(Call& call, sipmsg::ServerTransactionId invite);

  std::shared_ptr<const LiveCalls> live() const { return live_; }
  std::size_t size() const { return calls_.size(); }
  template <typename Visit>
  void for_each(Visit visit) const {
    for (const auto& [id, call] : calls_) {
      visit(call);
    }
  }
  /// Oldest first.
  std::vector<CallId> ids(std::size_t limit,
                          const std::function<bool(const Call&)>& is_wanted = {}) const;

 private:
  std::unordered_map<CallId, Call> calls_;
  std::unordered_map<sipmsg::ServerTransactionId, Call*> by_invite_;
  std::unordered_map<std::string, Call*> by_caller_;
  std::shared_ptr<LiveCalls> live_ = std::make_shared<LiveCalls>();
  std::uint64_t last_id_ = 0;
  std::uint64_t random_state_;
};

}  // namespace sipigw::call
