#pragma once

#include <deque>
#include <map>
#include <optional>
#include <utility>

#include "dialog_hops.hpp"

namespace sipigw::call {

/// A 2xx can still come when its call has ended or has turned to another peer. This keeps what it
/// takes to answer one, for as long as that can happen.
class PastDialogs {
 public:
  struct Entry {
    CallPeer peer;
    /// The highest of our requests.
    std::uint32_t cseq = 0;
    TimePoint left;
  };

  /// A cancelled INVITE may be answered for 64*T1, and by other forks for as long again.
  static Duration life(Duration t1) { return 128 * t1; }
  /// Of the dialog that the call has now.
  static Entry entry_of(const Call& call, const DialogHops& hops, TimePoint now);

  void remember(const Call& call, const DialogHops& hops, TimePoint now, Duration t1);
  std::optional<Entry> recall(CallId call, std::string_view sip_call_id, TimePoint now,
                              Duration t1) const;

 private:
  /// By the call's id and a hash of the Call-ID.
  using Entries = std::map<std::pair<std::uint64_t, std::size_t>, Entry>;
  /// 5,000 calls a second, each to two peers, with the usual T1.
  static constexpr std::size_t most_entries = 640'000;

  Entries entries_;
  std::deque<Entries::iterator> by_age_;
};

}  // namespace sipigw::call
