#pragma once

#include <memory>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/sipmsg/transactions.hpp"
#include "timer_values.hpp"
#include "wire.hpp"

namespace sipigw::sip {

/// The server transactions of RFC 3261 17.2 and RFC 6026 7.1. They also repeat the 2xx to an INVITE
/// (RFC 3261 13.3.1.4) and answer CANCEL (9.2), so that the user need not.
class ServerTransactions {
 public:
  using Id = sipmsg::ServerTransactionId;
  /// With one method, Call-ID, From tag and CSeq, as when a proxy forks to several numbers.
  static constexpr std::size_t max_alike = 64;

  ServerTransactions(Wire& wire, TimerWheel& timers, const TimerValues& values,
                     std::function<std::uint64_t()> random)
      : wire_(wire), timers_(timers), values_(values), random_(std::move(random)) {}
  ServerTransactions(const ServerTransactions&) = delete;
  ServerTransactions& operator=(const ServerTransactions&) = delete;
  ~ServerTransactions();

  void set_user(sipmsg::TransactionUser& user) { user_ = &user; }

  /// Takes a retransmission, or the ACK or CANCEL of an INVITE. False if it matches no transaction.
  bool absorb(const Incoming& request);
  /// For a request that matches none: whether it has already come by another path (8.2.2.2).
  bool is_merged(const Incoming& request) const;
  /// Begins its transaction and hands it to the user.
  void begin(const Incoming& request);

  void respond(Id id, Message response);
  /// The last response of each INVITE on it may not have arrived.
  void on_lost(ConnectionId connection, TransportUser::Loss loss);
  void refuse_open_invites();

  /// Those that await a final response or the ACK of a 2xx.
  std::size_t open_count() const { return open_count_; }
  std::size_t size() const { return transactions_.size(); }

 private:
  enum class State : std::uint8_t {
    proceeding,    ///< The user owes a final response.
    cancelled,     ///< Likewise, and a CANCEL has had its 200.
    completed,     ///< That response is sent, and is no 2xx to an INVITE. Timers G and H, or J.
    confirmed,     ///< Its ACK has come. Timer I.
    accepted,      ///< A 2xx to an INVITE is repeated until its ACK comes.
    acknowledged,  ///< That ACK has come. Timer L.
  };

  /// What is needed only until the final response.
  struct Unanswered {
    std::string repeated_lines;
    std::vector<std::string> record_route;
    bool needs_tag = false;
  };

  struct Transaction {
    Id id;
    State state = State::proceeding;
    bool is_invite = false;
    /// So that each copy of a CANCEL gets the same 200, even after a 2xx that crossed it.
    bool has_had_cancel = false;
    /// See key_of().
    std::string key;
    /// The branch and sent-by of the top Via.
    std::string path;
    /// The hash of the Request-URI's user.
    std::size_t called = 0;
    std::string to_tag;
    /// With the request's own connection, which each response tries first.
    Flow way_back;
    /// For an INVITE over a connection, as the user knows it.
    std::optional<TransportAddress> caller_listens;
    std::string last_response;
    /// The one that an INVITE's last response took.
    ConnectionId connection;
    /// Whether the last response has been on a connection that was lost.
    bool has_met_loss = false;
    std::unique_ptr<Unanswered> unanswered;
    Backoff backoff;
    /// When an INVITE got its final response; Timer L runs from then.
    TimePoint finished;
    TimerId timer;

    std::string_view call_id() const { return std::string_view(key).substr(0, key.find('\n')); }
    bool is_open() const { return unanswered || state == State::accepted; }
  };

  Transaction* find(const Incoming& request);
  void take_copy(Transaction& transaction, const Incoming& request);
  void take_ack(Transaction& transaction, const Incoming& ack);
  void take_cancel(Transaction& transaction, const Incoming& cancel);

  /// False if it is too large to be sent.
  bool write(Transaction& transaction, Message response);
  void give_tag(Transaction& transaction, std::string_view wanted);
  void transmit(Transaction& transaction);
  void use_connection(Transaction& transaction, ConnectionId connection);
  void ask_where_caller_listens(Id id);
  static bool turns_to_listener(Transaction& transaction);
  void bypass_connection_if_late(const Transaction& transaction);
  void finish(Transaction& transaction, Status status);
  void repeat_provisional_later(Transaction& transaction);
  void repeat_final_later(Transaction& transaction);
  void report_no_ack_later(Id id);
  /// Keeps it that long to absorb copies of the request.
  void linger(Transaction& transaction, Duration time);
  void forget(Transaction& transaction);

  Wire& wire_;
  TimerWheel& timers_;
  TimerValues values_;
  std::function<std::uint64_t()> random_;
  sipmsg::TransactionUser* user_ = nullptr;
  std::unordered_map<Id, Transaction> transactions_;
  std::unordered_multimap<std::string_view, Transaction*> by_key_;
  /// The INVITEs whose last response matters, by the connection that it took.
  std::set<std::pair<ConnectionId, Id>> by_connection_;
  /// Those whose 2xx was never sent, of which the user has yet to hear.
  std::vector<Id> without_ack_;
  Timer reporter_{timers_};
  std::size_t open_count_ = 0;
  Id last_id_;
};

}  // namespace sipigw::sip
