#pragma once

#include <deque>
#include <unordered_map>

#include "link.hpp"

namespace sipigw::h248 {

/// The peer's requests: has each executed at most once (RFC 3525 D.1.1, D.1.2). Old replies are
/// dropped as requests come, so an idle association needs no timer.
class Responder {
 public:
  explicit Responder(Link& link) : link_(link) {}

  void receive(const Request& request, unsigned version);
  void receive(const ResponseAck& ack);

  void reply(Reply reply);
  void send_pending(TransactionId id);
  void forget_replies();

 private:
  static constexpr std::size_t max_kept_octets = std::size_t{64} << 20U;
  /// An acknowledgement only frees memory early, so a vast range need not be walked.
  static constexpr unsigned max_ids_per_ack = 1024;

  struct Incoming {
    unsigned version = 0;
    unsigned pendings = 0;
    std::size_t fingerprint = 0;
    TimePoint expiry;
    bool is_answered = false;
    /// Empty again once acknowledged.
    std::string reply;
  };

  std::size_t fingerprint_of(const Request& request) const;
  Incoming* find_unanswered(TransactionId id);
  void repeat_answer(TransactionId id, const Incoming& incoming);
  void drop_reply(Incoming& incoming);
  void drop_old();

  Link& link_;
  std::unordered_map<TransactionId, Incoming> incoming_;
  std::deque<TransactionId> arrival_order_;
  std::size_t kept_octets_ = 0;
};

}  // namespace sipigw::h248
