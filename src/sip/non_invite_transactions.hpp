#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "agent.hpp"
#include "crossing.hpp"
#include "sipigw/base/timer_wheel.hpp"

namespace sipigw::sip {

/// The server transactions of RFC 3261 17.2.2, on nta's stateless replies. nta's own would keep
/// both parsed messages, 10 KB for each BYE, until Timer J. These keep only what the core said,
/// because a retransmitted request brings all the rest.
class NonInviteTransactions {
 public:
  NonInviteTransactions(Agent& agent, TimerWheel& timers, Duration t1)
      : agent_(agent), timers_(timers), t1_(t1) {}

  /// Whether the request is a retransmission, which then gets the last response if there is one.
  bool absorb(msg_t* request);
  /// For the request that is being delivered.
  void open(ServerTransactionId id, MsgPtr request, const Path& path);
  void respond(ServerTransactionId id, Message response);

  std::size_t open_count() const { return open_count_; }
  std::size_t size() const { return transactions_.size(); }

 private:
  struct Transaction {
    std::string key;
    Path path;
    /// Both are null after the final response.
    MsgPtr request;
    Owned<tport_t, tport_unref> transport;
    std::string to_tag;
    /// Without a status until the core responds.
    Message response;
  };

  int send(const Transaction& transaction, msg_t* request);
  void forget(ServerTransactionId id);

  Agent& agent_;
  TimerWheel& timers_;
  Duration t1_;
  std::unordered_map<ServerTransactionId, Transaction> transactions_;
  std::unordered_map<std::string_view, const Transaction*> by_key_;
  std::size_t open_count_ = 0;
};

}  // namespace sipigw::sip
