// Client transactions until a response comes: next hops, retransmission, loss and CANCEL.

#include "client.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "derived_messages.hpp"

namespace sipigw::sip {
namespace {

using sipmsg::ResponseOrigin;
using Loss = TransportUser::Loss;

constexpr Duration pause_after_tcp_failure = std::chrono::minutes(1);
constexpr std::size_t most_without_tcp = 4096;

bool is_fit_to_send(const Message& request) {
  const auto has = [&](const char* name) { return request.headers.has(name); };
  return request.method() != Method::ack && request.method() != Method::cancel && request.cseq() &&
         has("From") && has("To") && has("Call-ID");
}

Transport::Purpose purpose_of_request(bool is_in_dialog) {
  return is_in_dialog ? Transport::Purpose::request_in_dialog : Transport::Purpose::new_request;
}

/// Timers A and B, or E and F.
Backoff backoff_for(Method method, sipmsg::Transport transport, const TimerValues& values) {
  return is_reliable(transport)
             ? Backoff::without_copies(values)
             : Backoff(values, method == Method::invite ? values.patience() : values.t2);
}

}  // namespace

std::string text_of(Branch branch) {
  return fmt::format("z9hG4bK{:016x}", branch.value & ~std::uint64_t{1});
}

ClientTransactions::~ClientTransactions() {
  for (const auto& [branch, transaction] : transactions_) {
    timers_.stop(transaction.timer);
  }
}

Branch ClientTransactions::new_branch() {
  Branch branch(random_() << 1U);
  while (transactions_.contains(branch) || transactions_.contains(Branch(branch.value + 1))) {
    branch.value += 2;
  }
  return branch;
}

ClientTransactions::Transaction& ClientTransactions::add(Branch branch, Id id, sipmsg::Owner owner,
                                                         std::unique_ptr<Request> request) {
  Transaction& transaction = transactions_[branch];
  transaction = {.branch = branch,
                 .id = id,
                 .owner = owner,
                 .method = request->message.method(),
                 .is_in_dialog = !request->message.to_tag().empty()};
  transaction.request = std::move(request);
  if (id != Id{}) {
    open_.insert_or_assign(id, &transaction);
  }
  return transaction;
}

ClientTransactions::Id ClientTransactions::send_request(Message message,
                                                        const sipmsg::NextHops& hops,
                                                        sipmsg::Owner owner) {
  const Id id(++last_id_.value);
  const Branch branch = new_branch();
  const bool is_fit = is_fit_to_send(message);
  message.headers.remove("Via");
  add(branch, id, owner, std::make_unique<Request>(Request{std::move(message)}));
  if (is_fit && hops.named && locator_ != nullptr) {
    locator_->locate(*hops.named, [this, branch, hops](const auto& located) {
      on_located(branch, Itinerary(hops, located));
    });
  } else {
    on_located(branch, is_fit ? Itinerary(hops, {}) : Itinerary());
  }
  return id;
}

void ClientTransactions::on_located(Branch branch, Itinerary itinerary) {
  Transaction& transaction = transactions_.at(branch);
  transaction.request->itinerary = std::move(itinerary);
  take_next_hop(transaction);
}

void ClientTransactions::take_next_hop(Transaction& transaction) {
  Request& request = *transaction.request;
  while (const auto hop = request.itinerary.take(wire_.transport())) {
    request.hop = *hop;
    request.avoids_udp = false;
    if (hop->kind != Itinerary::Hop::Kind::connection) {
      request.tried.push_back(hop->address);
    }
    if (send_to(transaction, hop->address)) {
      return;
    }
  }
  transaction.state = State::failing;
  start_timer(transaction, Duration::zero(),
              [this, &transaction] { fail(transaction, ResponseOrigin::transport_failure); });
}

bool ClientTransactions::aim(Transaction& transaction, const TransportAddress& destination) {
  Request& request = *transaction.request;
  const auto local = wire_.transport().local_address(destination);
  if (!local) {
    return false;
  }
  request.local = *local;
  request.text = text_with_via(request.message, *local, text_of(transaction.branch));
  transaction.flow = {.remote = destination, .local = local->endpoint};
  return true;
}

bool ClientTransactions::send_to(Transaction& transaction, const TransportAddress& destination) {
  Request& request = *transaction.request;
  if (!aim(transaction, destination)) {
    return false;
  }
  if (udp_mtu_ && !is_reliable(destination.transport) && request.text.size() > *udp_mtu_ &&
      !request.avoids_udp) {  // RFC 3261 18.1.1
    const auto failed = without_tcp_.find(destination.endpoint);
    if (failed == without_tcp_.end() || failed->second <= timers_.now()) {
      request.avoids_udp = true;
      return send_to(transaction, {sipmsg::Transport::tcp, destination.endpoint}) ||
             send_to(transaction, destination);
    }
  }
  request.avoids_udp = request.avoids_udp && is_reliable(destination.transport);
  request.has_changed_connection = false;
  transaction.state = State::calling;
  if (!transmit(transaction)) {
    return false;
  }
  request.backoff = backoff_for(transaction.method, destination.transport, values_);
  repeat_later(transaction);
  return true;
}

bool ClientTransactions::transmit(Transaction& transaction) {
  const Message& message = transaction.request->message;
  const auto taken = wire_.send(transaction.flow, transaction.request->text,
                                purpose_of_request(transaction.is_in_dialog), message.call_id());
  if (taken && transaction.state <= State::persisting) {
    transaction.flow.connection = taken->connection;
    transaction.request->taken = *taken;
    unanswered_.emplace(*taken, transaction.branch);
  }
  return taken.has_value();
}

void ClientTransactions::repeat(Transaction& transaction) {
  auto& tried = transaction.request->tried;
  const bool is_lost = !unanswered_.contains({transaction.request->taken, transaction.branch});
  if (is_lost && transaction.state == State::persisting && !tried.empty()) {
    aim(transaction, tried.front());  // Each in turn, since any may be the one that comes back.
    std::ranges::rotate(tried, tried.begin() + 1);
  }
  if (is_lost || !is_reliable(transaction.flow.remote.transport)) {
    transmit(transaction);
  }
}

void ClientTransactions::repeat_later(Transaction& transaction) {
  start_timer(transaction, transaction.request->backoff.next_pause(), [this, &transaction] {
    if (!transaction.request->backoff.is_over()) {
      repeat(transaction);
      repeat_later(transaction);
    } else if (transaction.state == State::calling && tries_next_hop(transaction)) {
      forget(transaction);
    } else {
      fail(transaction, ResponseOrigin::timeout);
    }
  });
}

void ClientTransactions::cancel(Id id, sipmsg::Headers headers) {
  const auto found = open_.find(id);
  if (found == open_.end() || found->second->method != Method::invite ||
      found->second->request->cancel) {
    return;
  }
  Transaction& transaction = *found->second;
  transaction.request->cancel = std::move(headers);
  if (transaction.state == State::proceeding) {
    send_cancel(transaction);
  }
}

// RFC 3261 9.1
void ClientTransactions::send_cancel(Transaction& transaction) {
  const Request& invite = *transaction.request;
  auto request =
      std::make_unique<Request>(Request{cancel_for(invite.message, invite.cancel.value())});
  request->hop = invite.hop;
  request->text = text_with_via(request->message, invite.local, text_of(transaction.branch));
  request->backoff = backoff_for(Method::cancel, invite.local.transport, values_);
  Transaction& cancel = add(Branch(transaction.branch.value + 1), {}, 0, std::move(request));
  cancel.state = State::calling;
  cancel.flow = transaction.flow;
  transmit(cancel) ? repeat_later(cancel) : persist(cancel);

  transaction.state = State::cancelling;
  start_timer(transaction, values_.patience(),
              [this, &transaction] { fail(transaction, ResponseOrigin::timeout); });
}

void ClientTransactions::on_lost(const Flow& flow, Loss loss) {
  // The user may send more on that flow when it hears of a failure, and that is not lost yet.
  std::vector<Branch> lost;
  for (auto next = unanswered_.lower_bound({flow, {}});
       next != unanswered_.end() && next->first == flow; ++next) {
    lost.push_back(next->second);
  }
  for (const Branch branch : lost) {
    Transaction& transaction = transactions_.at(branch);
    if (!transaction.request) {
      if (loss == Loss::unreachable) {
        divert_acks(transaction, flow);
      }
    } else if (loss == Loss::unreachable || loss == Loss::closed) {
      on_lost(transaction, loss);
    } else if (transaction.request->avoids_udp) {
      on_lost(transaction, Loss::unreachable);
    } else if (loss == Loss::silent) {
      on_silent(transaction);
    }
  }
}

// The peer may only be slow, so the transaction goes on waiting. The copy on another connection has
// the same branch, and so does no harm.
void ClientTransactions::on_silent(const Transaction& transaction) {
  Request& request = *transaction.request;
  const auto hop = request.hop.kind == Itinerary::Hop::Kind::connection
                       ? request.itinerary.peek(wire_.transport())
                       : Itinerary::Hop{transaction.flow.remote};
  const auto local = hop ? wire_.transport().local_address(hop->address) : std::nullopt;
  if (local && !std::exchange(request.has_changed_connection, true)) {
    wire_.send({.remote = hop->address, .local = local->endpoint},
               text_with_via(request.message, *local, text_of(transaction.branch)),
               purpose_of_request(transaction.is_in_dialog), request.message.call_id());
  }
}

void ClientTransactions::on_lost(Transaction& transaction, Loss loss) {
  Request& request = *transaction.request;
  unanswered_.erase({request.taken, transaction.branch});
  transaction.flow.connection = {};
  if (transaction.state == State::persisting) {
    return;
  }
  if (loss != Loss::unreachable && request.hop.kind != Itinerary::Hop::Kind::connection &&
      !std::exchange(request.has_changed_connection, true) && transmit(transaction)) {
    return;
  }
  if (request.avoids_udp) {
    if (without_tcp_.size() == most_without_tcp) {
      without_tcp_.clear();
    }
    without_tcp_[request.hop.address.endpoint] = timers_.now() + pause_after_tcp_failure;
    if (send_to(transaction, request.hop.address)) {
      return;
    }
  }
  if (tries_next_hop(transaction)) {
    forget(transaction);
  } else {
    fail(transaction, ResponseOrigin::transport_failure);
  }
}

bool ClientTransactions::tries_next_hop(Transaction& transaction) {
  if (!transaction.request->itinerary.peek(wire_.transport()) || transaction.request->cancel) {
    return false;
  }
  unanswered_.erase({transaction.request->taken, transaction.branch});
  take_next_hop(
      add(new_branch(), transaction.id, transaction.owner, std::move(transaction.request)));
  return true;
}

void ClientTransactions::fail(Transaction& transaction, ResponseOrigin origin) {
  const Message response = local_response(transaction.request->message, origin);
  const Id id = transaction.id;
  const sipmsg::Owner owner = transaction.owner;
  const bool ends_a_call = transaction.method == Method::cancel ||
                           (transaction.method == Method::bye && transaction.is_in_dialog);
  if (ends_a_call && origin == ResponseOrigin::transport_failure &&
      transaction.state <= State::calling && !transaction.request->text.empty()) {
    persist(transaction);
  } else {
    if (ends_a_call && origin == ResponseOrigin::timeout) {
      unanswered_endings_.report(
          transaction.flow.remote.to_string(),
          fmt::format("the peer may still have the call with Call-ID {:.100}", response.call_id()));
    }
    forget(transaction);
  }
  if (id != Id{}) {
    user_->on_response(id, owner, response, origin);
  }
}

// A peer that restarts, or a network that is away for a moment, must not leave the call up there.
void ClientTransactions::persist(Transaction& transaction) {
  open_.erase(std::exchange(transaction.id, {}));
  transaction.state = State::persisting;
  transaction.request->backoff = Backoff(values_, values_.t2);
  repeat_later(transaction);
}

void ClientTransactions::start_timer(Transaction& transaction, Duration delay,
                                     TimerWheel::Action action) {
  timers_.stop(transaction.timer);
  transaction.timer = timers_.start(delay, std::move(action));
}

void ClientTransactions::forget(Transaction& transaction) {
  if (transaction.request) {
    unanswered_.erase({transaction.request->taken, transaction.branch});
    open_.erase(transaction.id);
  }
  for (const Final& final : transaction.finals) {
    if (final.detour) {
      unanswered_.erase({final.detour->first_flow, transaction.branch});
    }
  }
  if (const auto found = accepted_.find(transaction.ack_key);
      found != accepted_.end() && found->second == &transaction) {
    accepted_.erase(found);
  }
  timers_.stop(transaction.timer);
  transactions_.erase(Branch(transaction.branch));
}

}  // namespace sipigw::sip
