#pragma once

#include <map>

#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/sipmsg/transactions.hpp"

namespace sipigw::simulation {

struct Datagram {
  /// Of the transaction; 0 for the ACK of a 2xx.
  std::uint64_t branch = 0;
  sipmsg::Message message;
};

/// The transactions of RFC 3261 17 in virtual time, over a path that may do anything.
class LossySip final : public sipmsg::TransactionLayer {
 public:
  using Message = sipmsg::Message;
  using Address = sipmsg::TransportAddress;

  /// `timers` must not fire once it is gone. Branches count on from `last_branch`.
  LossySip(Address own, Address peer, TimerWheel& timers, std::uint64_t last_branch,
           std::function<void(const Datagram&)> send)
      : own_(own), peer_(peer), timers_(timers), send_(std::move(send)), last_id_(last_branch) {}

  void receive(const Datagram& datagram);
  /// Those that have ended count until they are forgotten.
  std::size_t transactions() const { return clients_.size() + servers_.size(); }

  void respond(sipmsg::ServerTransactionId id, Message response) override;
  sipmsg::ClientTransactionId send_request(Message request, const Address& next_hop,
                                           sipmsg::Owner owner) override;
  void send_ack(Message ack, const Address& next_hop) override;
  void cancel(sipmsg::ClientTransactionId id, sipmsg::Headers headers) override;
  std::optional<Address> local_address(const Address& /*next_hop*/) const override { return own_; }

  sipmsg::TransactionUser* user = nullptr;

 private:
  struct Client {
    Message request;
    sipmsg::Owner owner = 0;
    bool is_proceeding = false;
    bool is_cancelled = false;
    bool has_final = false;
    std::optional<Message> ack;
  };
  struct Server {
    Message request;
    Message response;
    std::string tag;
    bool is_cancelled = false;
    bool awaits_ack = false;
  };

  void on_request(std::uint64_t branch, const Message& request);
  void on_response(std::uint64_t branch, const Message& response);
  void repeat_request(std::uint64_t branch, Duration interval, Duration left);
  void forget_client(std::uint64_t branch);
  void repeat_final(std::uint64_t branch, Duration interval, Duration left);

  Address own_;
  Address peer_;
  TimerWheel& timers_;
  std::function<void(const Datagram&)> send_;
  std::uint64_t last_id_;
  std::map<std::uint64_t, Client> clients_;
  std::map<std::uint64_t, Server> servers_;
  /// The branches of INVITEs by Call-ID and CSeq, for their ACKs.
  std::map<std::string, std::uint64_t> sent_invites_;
  std::map<std::string, std::uint64_t> received_invites_;
};

}  // namespace sipigw::simulation
