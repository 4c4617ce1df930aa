#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "itinerary.hpp"
#include "sipigw/base/fault_log.hpp"
#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/sip/locator.hpp"
#include "timer_values.hpp"
#include "wire.hpp"

namespace sipigw::sip {

/// The number in one of our branches. It is random, so that one peer cannot guess another's, and
/// even: a CANCEL, which shares its INVITE's branch, is known by the odd number after it.
using Branch = StrongId<struct BranchTag, std::uint64_t>;

std::string text_of(Branch branch);

/// The client transactions of RFC 3261 17.1 and RFC 6026 7.2. A request of the user's has one for
/// each next hop that it tries.
class ClientTransactions {
 public:
  using Id = sipmsg::ClientTransactionId;
  static constexpr std::size_t max_forks = 16;

  ClientTransactions(Wire& wire, TimerWheel& timers, const TimerValues& values,
                     std::function<std::uint64_t()> random, Log& log)
      : wire_(wire),
        timers_(timers),
        values_(values),
        random_(std::move(random)),
        unanswered_endings_(log, timers.clock(), "no response to our BYE or CANCEL") {}
  ClientTransactions(const ClientTransactions&) = delete;
  ClientTransactions& operator=(const ClientTransactions&) = delete;
  ~ClientTransactions();

  void set_user(sipmsg::TransactionUser& user) { user_ = &user; }
  void set_locator(Locator* locator) { locator_ = locator; }
  void set_udp_mtu(std::optional<std::size_t> mtu) { udp_mtu_ = mtu; }

  Id send_request(Message message, const sipmsg::NextHops& hops, sipmsg::Owner owner);
  void send_ack(Message ack, const sipmsg::NextHops& hops);
  void cancel(Id id, sipmsg::Headers headers);

  /// False if it matches no transaction.
  bool receive(const Incoming& response);
  /// Ends the transaction of a final response that cannot be handed to the user.
  void give_up(const Incoming& response);
  void on_lost(const Flow& flow, TransportUser::Loss loss);

  /// The user's requests that have no final response.
  std::size_t open_count() const { return open_.size(); }
  std::size_t size() const { return transactions_.size(); }
  std::uint64_t unanswered_endings() const { return unanswered_endings_.count(); }

 private:
  enum class State : std::uint8_t {
    locating,    ///< Not sent yet: the next hop's name is being looked up.
    failing,     ///< It cannot be sent, and the user is about to hear so.
    calling,     ///< No response has come. Timers A and B, or E and F.
    persisting,  ///< Likewise, for a BYE or CANCEL whose last hop has failed.
    proceeding,  ///< A provisional response has come. Other requests than INVITE keep Timers E and
                 ///< F.
    cancelling,  ///< The INVITE's CANCEL is sent.
    completed,   ///< The INVITE has failed. Timer D.
    accepted,    ///< The INVITE has had a 2xx, and may get those of other forks. Timer M.
  };

  /// What is needed only until the final response, and moves on to the next hop's transaction.
  struct Request {
    /// Without Via.
    Message message;
    Itinerary itinerary;
    /// The headers of a CANCEL that the user has asked for.
    std::optional<sipmsg::Headers> cancel;

    /// Those that it has been sent to, but for a connection of the peer's.
    std::vector<TransportAddress> tried;
    Itinerary::Hop hop;
    TransportAddress local;
    std::string text;
    /// As the transport returned it; its key in `unanswered_`.
    Flow taken;
    Backoff backoff;
    /// While TCP is tried in place of `hop`, because of the request's size.
    bool avoids_udp = false;
    bool has_changed_connection = false;
  };

  /// A final response to an INVITE, and the ACK that answers its retransmissions.
  struct Final {
    /// For an ACK that has a choice of next hops.
    struct Detour {
      Message ack;
      Itinerary itinerary;
      /// As the transport returned it; a key in `unanswered_`.
      Flow first_flow;
      unsigned copies = 0;
    };

    std::string to_tag;
    std::string ack;
    Flow flow;
    std::unique_ptr<Detour> detour;
  };

  struct Transaction {
    Branch branch;
    /// 0 if the user hears no more of it: for a CANCEL, and when it persists.
    Id id;
    sipmsg::Owner owner = 0;
    Method method = Method::other;
    bool is_in_dialog = false;
    State state = State::locating;
    Flow flow;
    TimerId timer;
    std::unique_ptr<Request> request;
    std::vector<Final> finals;
    /// Its key in `accepted_`.
    std::string ack_key;
  };

  // client.cpp
  Branch new_branch();
  Transaction& add(Branch branch, Id id, sipmsg::Owner owner, std::unique_ptr<Request> request);
  void on_located(Branch branch, Itinerary itinerary);
  void take_next_hop(Transaction& transaction);
  /// False without a listener for it.
  bool aim(Transaction& transaction, const TransportAddress& destination);
  bool send_to(Transaction& transaction, const TransportAddress& destination);
  bool transmit(Transaction& transaction);
  void repeat(Transaction& transaction);
  void repeat_later(Transaction& transaction);
  void send_cancel(Transaction& transaction);
  void on_lost(Transaction& transaction, TransportUser::Loss loss);
  void on_silent(const Transaction& transaction);
  /// With a new transaction. False if there is no other hop, or the user has cancelled.
  bool tries_next_hop(Transaction& transaction);
  void fail(Transaction& transaction, sipmsg::ResponseOrigin origin);
  void persist(Transaction& transaction);
  void start_timer(Transaction& transaction, Duration delay, TimerWheel::Action action);
  void forget(Transaction& transaction);

  // client_responses.cpp
  Transaction* find(const Incoming& response);
  void take_provisional(Transaction& transaction, const Incoming& response);
  void take_final(Transaction& transaction, const Incoming& response);
  void take_further_final(Transaction& transaction, const Incoming& response);
  void acknowledge(Message ack, Itinerary itinerary);
  void aim_ack(Final& final, const Message& ack, Itinerary& itinerary);
  void divert_acks(Transaction& transaction, const Flow& unreachable);
  std::optional<Flow> transmit_ack(Final& final, std::string_view call_id);

  Wire& wire_;
  TimerWheel& timers_;
  TimerValues values_;
  std::function<std::uint64_t()> random_;
  FaultLog unanswered_endings_;
  sipmsg::TransactionUser* user_ = nullptr;
  Locator* locator_ = nullptr;
  std::optional<std::size_t> udp_mtu_;
  std::unordered_map<Branch, Transaction> transactions_;
  std::unordered_map<Id, Transaction*> open_;
  /// Those that await a first response, or whose ACK has a detour, by the flow that this took.
  std::set<std::pair<Flow, Branch>> unanswered_;
  /// The answered INVITEs, by what their ACK repeats.
  std::unordered_map<std::string_view, Transaction*> accepted_;
  /// The UDP addresses at which TCP has failed, and until when it is not tried again.
  std::unordered_map<Endpoint, TimePoint> without_tcp_;
  Id last_id_;
};

}  // namespace sipigw::sip
