#pragma once

#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "agent.hpp"
#include "crossing.hpp"
#include "sipigw/base/timer_wheel.hpp"

namespace sipigw::sip {

/// Our requests. nta retransmits each one and times it out. An INVITE leaves nta with its first
/// response, and the rest of RFC 3261 17.1.1 and RFC 6026 runs here: nta would hide forks, time a
/// CANCEL without regard to T1, and hold both whole messages for 32 s after every answer.
class ClientTransactions {
 public:
  static constexpr std::size_t max_forks = 16;

  ClientTransactions(Agent& agent, Crossing& crossing, TimerWheel& timers, Duration t1)
      : agent_(agent), crossing_(crossing), timers_(timers), t1_(t1) {}

  void send_request(command::SendRequest& order);
  void send_ack(command::SendAck& order);
  void cancel(command::Cancel& order);
  /// A response that matches no transaction of nta's.
  void receive(msg_t* msg);

  /// Those without a final response.
  std::size_t open_count() const { return open_count_; }
  std::size_t size() const { return transactions_.size(); }

 private:
  enum class State : std::uint8_t { calling, proceeding, cancelling, accepted, completed };

  /// A final response to an INVITE, and the ACK that answers its retransmissions.
  struct Final {
    std::string to_tag;
    std::string ack;
    Path path;
  };

  struct Transaction {
    ClientTransactions* table = nullptr;
    ClientTransactionId id;
    sipmsg::Owner owner = 0;
    Path path;
    std::uint64_t nonce = 0;
    State state = State::calling;
    /// Null once nta's part is over.
    nta_outgoing_t* outgoing = nullptr;
    /// Null after the final response.
    std::unique_ptr<Message> outline;
    std::optional<sipmsg::Headers> held_cancel;
    std::vector<Final> finals;
    /// Its key in `accepted_`.
    std::string ack_key;
    TimerId timer;
  };

  static int on_nta_response(void* context, nta_outgoing_t* outgoing, const sip_t* sip);

  void take_response(Transaction& transaction, msg_t* msg, bool through_nta);
  void take_provisional(Transaction& transaction);
  void take_invite_final(Transaction& transaction, const Message& response, bool acknowledged);
  void take_further_final(Transaction& transaction, msg_t* msg);
  void send_cancel(Transaction& transaction, const sipmsg::Headers& headers);
  void deliver(const Transaction& transaction, Message response);
  void fail(Transaction& transaction, sipmsg::ResponseOrigin origin);
  void forget(Transaction& transaction);
  std::optional<Message> read(msg_t* msg);

  Agent& agent_;
  Crossing& crossing_;
  TimerWheel& timers_;
  Duration t1_;
  std::unordered_map<ClientTransactionId, Transaction> transactions_;
  /// The answered INVITEs, by what their ACK repeats.
  std::unordered_map<std::string_view, Transaction*> accepted_;
  std::size_t open_count_ = 0;
};

}  // namespace sipigw::sip
