#include "server.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "sipigw/sipmsg/replies.hpp"

namespace sipigw::sip {
namespace {

/// What the copies of a request share whatever their path, and what an INVITE shares with its ACK
/// and CANCEL. Some peers repeat all of it in each OPTIONS, so there the branch counts too.
std::string key_of(const Incoming& request) {
  const bool is_of_an_invite = request.method == Method::ack || request.method == Method::cancel;
  return fmt::format("{}\n{} {} {} {}", request.call_id, request.from_tag, request.cseq.number,
                     is_of_an_invite ? "INVITE" : std::string_view(request.cseq.method_text),
                     request.method == Method::options ? request.via.value().branch() : "");
}

// RFC 3261 17.2.3
std::string path_of(const Incoming& request) {
  const sipmsg::Via& via = request.via.value();
  return fmt::format("{} {}:{}", via.branch(), via.host, via.port.value_or(0));
}

/// Of "sip:+4930123;npdi@host" or "tel:+4930123", the number.
std::size_t hash_of_called(std::string_view uri) {
  const std::string_view rest = uri.substr(uri.find(':') + 1);
  const bool has_user = !uri.starts_with("sip") || rest.find('@') != std::string_view::npos;
  return std::hash<std::string_view>{}(has_user ? rest.substr(0, rest.find_first_of(";@")) : "");
}

}  // namespace

ServerTransactions::~ServerTransactions() {
  for (const auto& [id, transaction] : transactions_) {
    timers_.stop(transaction.timer);
  }
}

ServerTransactions::Transaction* ServerTransactions::find(const Incoming& request) {
  const auto [first, end] = by_key_.equal_range(key_of(request));
  const std::string path = first == end ? "" : path_of(request);
  Transaction* with_same_tag = nullptr;
  for (const auto& [key, each] : std::ranges::subrange(first, end)) {
    const TransportAddress& source = each->way_back.remote;
    // Nothing in the clear acts on a transaction within TLS, and a stranger acts only on its own.
    if ((source.transport == sipmsg::Transport::tls) !=
            (request.source().transport == sipmsg::Transport::tls) ||
        (request.origin.standing == Origin::Standing::stranger &&
         source.endpoint.address != request.source().endpoint.address)) {
      continue;
    }
    const bool has_2xx = each->state == State::accepted || each->state == State::acknowledged;
    if (each->path == path && (request.method != Method::ack || !has_2xx)) {
      return each;
    }
    // The ACK of a 2xx has a branch of its own, and some peers give one to every ACK.
    if (request.method == Method::ack && !each->unanswered && each->to_tag == request.to_tag &&
        (has_2xx || with_same_tag == nullptr)) {
      with_same_tag = each;
    }
  }
  return with_same_tag;
}

bool ServerTransactions::absorb(const Incoming& request) {
  Transaction* const transaction = find(request);
  if (transaction == nullptr) {
    return false;
  }
  wire_.show(request);
  if (request.method == Method::ack) {
    take_ack(*transaction, request);
  } else if (request.method == Method::cancel) {
    take_cancel(*transaction, request);
  } else {
    take_copy(*transaction, request);
  }
  return true;
}

// A proxy may fork to several numbers behind us, and may try again after a failure that it has
// acknowledged. Neither is the same call twice.
bool ServerTransactions::is_merged(const Incoming& request) const {
  const auto [first, end] = by_key_.equal_range(key_of(request));
  if (std::cmp_greater_equal(std::distance(first, end), max_alike)) {
    return true;
  }
  return request.to_tag.empty() && std::any_of(first, end, [&](const auto& entry) {
           return entry.second->state != State::confirmed &&
                  entry.second->called == hash_of_called(request.message.request_uri);
         });
}

void ServerTransactions::begin(const Incoming& request) {
  const Id id(++last_id_.value);
  Transaction& transaction = transactions_[id];
  transaction = {.id = id,
                 .is_invite = request.method == Method::invite,
                 .key = key_of(request),
                 .path = path_of(request),
                 .called = hash_of_called(request.message.request_uri),
                 .to_tag = std::string(request.to_tag),
                 .way_back = request.way_back(),
                 .unanswered = std::make_unique<Unanswered>(
                     Unanswered{repeated_lines(request.message), {}, request.to_tag.empty()})};
  by_key_.emplace(transaction.key, &transaction);
  ++open_count_;
  wire_.show(request);
  if (transaction.is_invite) {
    for (const std::string_view route : request.message.headers.get_all("Record-Route")) {
      transaction.unanswered->record_route.emplace_back(route);
    }
    respond(id, Message::response(Status::trying));
  }
  user_->on_request(id, request.message, request.source(),
                    {request.source().transport, request.origin.flow.local});
  if (request.method == Method::invite && is_reliable(request.source().transport)) {
    ask_where_caller_listens(id);
  }
}

void ServerTransactions::take_copy(Transaction& transaction, const Incoming& request) {
  // Its sender may have lost the first connection, or have fallen back to UDP (RFC 3261 18.1.1).
  if (request.source().endpoint.address == transaction.way_back.remote.endpoint.address) {
    transaction.way_back = request.way_back();
  }
  transmit(transaction);
}

void ServerTransactions::take_ack(Transaction& transaction, const Incoming& ack) {
  if (transaction.state != State::completed && transaction.state != State::accepted) {
    return;
  }
  use_connection(transaction, {});
  std::string().swap(transaction.last_response);
  if (transaction.state == State::completed) {
    transaction.state = State::confirmed;
    const bool may_repeat = !is_reliable(transaction.way_back.remote.transport);
    return linger(transaction, may_repeat ? values_.t4 : Duration::zero());
  }
  transaction.state = State::acknowledged;
  --open_count_;
  const Id id = transaction.id;
  const auto waited = std::chrono::floor<Duration>(timers_.now() - transaction.finished);
  linger(transaction, values_.patience() - std::min(waited, values_.patience()));
  user_->on_ack(id, ack.message);
}

void ServerTransactions::take_cancel(Transaction& transaction, const Incoming& cancel) {
  const bool is_too_late =
      !transaction.has_had_cancel &&
      (transaction.state == State::accepted || transaction.state == State::acknowledged);
  give_tag(transaction, "");  // RFC 3261 9.2: the same for both responses
  wire_.send(
      cancel.way_back(),
      reply_text(Message::response(is_too_late ? Status::call_does_not_exist : Status::ok),
                 repeated_lines(cancel.message), cancel.to_tag.empty() ? transaction.to_tag : ""),
      Transport::Purpose::ack_or_response, cancel.call_id);
  if (transaction.state == State::proceeding) {
    transaction.state = State::cancelled;
    transaction.has_had_cancel = true;
    user_->on_cancel(transaction.id, cancel.message);
  }
}

void ServerTransactions::respond(Id id, Message response) {
  const auto found = transactions_.find(id);
  if (found == transactions_.end() || !found->second.unanswered) {
    return;
  }
  Transaction& transaction = found->second;
  if (code(response.status) < 100 || code(response.status) > 699) {
    response = Message::response(Status::server_internal_error);
  }
  const bool is_answer = transaction.is_invite && is_success(response.status);
  if (response.status != Status::trying) {
    give_tag(transaction, response.to_tag());
  }
  // The 200 to the CANCEL had a tag that the user does not know, so no dialog can come of this.
  if (is_answer && transaction.state == State::cancelled && transaction.unanswered->needs_tag &&
      !response.to_tag().empty() && response.to_tag() != transaction.to_tag) {
    response = Message::response(Status::request_terminated);
  }
  Status status = response.status;
  if (!write(transaction, std::move(response))) {
    if (!is_final(status)) {
      return;
    }
    status = Status::server_internal_error;
    write(transaction, Message::response(status));
  }
  transmit(transaction);
  if (is_answer && !is_success(status)) {
    report_no_ack_later(id);
  }
  if (is_final(status)) {
    finish(transaction, status);
  } else if (transaction.is_invite && status != Status::trying) {
    repeat_provisional_later(transaction);
  }
}

void ServerTransactions::give_tag(Transaction& transaction, std::string_view wanted) {
  if (transaction.to_tag.empty()) {
    transaction.to_tag = wanted.empty() ? fmt::format("{:x}", random_()) : std::string(wanted);
  }
}

bool ServerTransactions::write(Transaction& transaction, Message response) {
  const Unanswered& request = *transaction.unanswered;
  const bool is_trying = response.status == Status::trying;
  if (!is_trying && code(response.status) < 300) {  // RFC 3261 12.1.1
    for (const std::string& route : request.record_route) {
      response.headers.add("Record-Route", route);
    }
  }
  std::string text = reply_text(response, request.repeated_lines,
                                request.needs_tag && !is_trying ? transaction.to_tag : "");
  const bool fits = text.size() <= largest_message(transaction.way_back.remote.transport);
  if (fits) {
    transaction.last_response = std::move(text);
    transaction.has_met_loss = false;
  } else if (is_final(response.status)) {
    transaction.last_response.clear();
  }
  return fits;
}

void ServerTransactions::transmit(Transaction& transaction) {
  if (transaction.last_response.empty()) {
    return;
  }
  const auto taken = wire_.send(transaction.way_back, transaction.last_response,
                                Transport::Purpose::ack_or_response, transaction.call_id());
  use_connection(transaction, taken ? taken->connection : ConnectionId{});
}

void ServerTransactions::use_connection(Transaction& transaction, ConnectionId connection) {
  if (transaction.is_invite && transaction.connection != connection) {
    by_connection_.erase({std::exchange(transaction.connection, connection), transaction.id});
    if (connection != ConnectionId{}) {
      by_connection_.emplace(connection, transaction.id);
    }
  }
}

// Only once for each response, or a peer that closes each new connection would keep us connecting.
void ServerTransactions::on_lost(ConnectionId connection, TransportUser::Loss loss) {
  std::vector<Id> lost;
  for (auto next = by_connection_.lower_bound({connection, {}});
       next != by_connection_.end() && next->first == connection; ++next) {
    lost.push_back(next->second);
  }
  for (const Id id : lost) {
    Transaction& transaction = transactions_.at(id);
    if (loss == TransportUser::Loss::unreachable && turns_to_listener(transaction)) {
      transmit(transaction);
    }
    if (std::exchange(transaction.has_met_loss, true)) {
      continue;
    }
    if (loss != TransportUser::Loss::unreachable) {
      transmit(transaction);
    }
    if (transaction.state == State::completed) {  // The peer may be back before Timer H.
      transaction.backoff = Backoff(values_, values_.t2);
      repeat_final_later(transaction);
    }
  }
}

// While the user still has the call, which it may drop as soon as it has refused it.
void ServerTransactions::ask_where_caller_listens(Id id) {
  const auto listener = user_->where_caller_listens(id);
  if (const auto found = transactions_.find(id); listener && found != transactions_.end()) {
    const TransportAddress& source = found->second.way_back.remote;
    if (listener->transport == source.transport &&
        listener->endpoint.address == source.endpoint.address) {
      found->second.caller_listens = listener;
    }
  }
}

// Many write into Via the port that they have connected from, on which nothing listens.
bool ServerTransactions::turns_to_listener(Transaction& transaction) {
  TransportAddress& remote = transaction.way_back.remote;
  const TransportAddress before =
      std::exchange(remote, transaction.caller_listens.value_or(remote));
  return remote != before;
}

void ServerTransactions::finish(Transaction& transaction, Status status) {
  const bool is_lossy = !is_reliable(transaction.way_back.remote.transport);
  transaction.unanswered.reset();
  transaction.state =
      transaction.is_invite && is_success(status) ? State::accepted : State::completed;
  if (transaction.state == State::completed) {
    --open_count_;
  }
  if (!transaction.is_invite) {
    transaction.last_response.shrink_to_fit();
    return linger(transaction, is_lossy ? values_.patience() : Duration::zero());
  }
  transaction.finished = timers_.now();
  // A 2xx is repeated on every transport, since a later hop may lose it.
  transaction.backoff = is_lossy || transaction.state == State::accepted
                            ? Backoff(values_, values_.t2)
                            : Backoff::without_copies(values_);
  repeat_final_later(transaction);
}

// RFC 3261 13.3.1.1: once a minute with the default T1, or proxies cancel the call.
void ServerTransactions::repeat_provisional_later(Transaction& transaction) {
  timers_.stop(transaction.timer);
  transaction.timer = timers_.start(120 * values_.t1, [this, &transaction] {
    transmit(transaction);
    repeat_provisional_later(transaction);
  });
}

void ServerTransactions::repeat_final_later(Transaction& transaction) {
  timers_.stop(transaction.timer);
  transaction.timer = timers_.start(transaction.backoff.next_pause(), [this, &transaction] {
    if (!transaction.backoff.is_over()) {
      transmit(transaction);
      bypass_connection_if_late(transaction);
      return repeat_final_later(transaction);
    }
    const Id id = transaction.id;
    const bool is_accepted = transaction.state == State::accepted;
    forget(transaction);
    if (is_accepted) {
      user_->on_ack_timeout(id);
    }
  });
}

// The caller is being charged, and its connection may have fallen silent. So the fourth copy
// also goes to where it listens.
void ServerTransactions::bypass_connection_if_late(const Transaction& transaction) {
  const Flow& back = transaction.way_back;
  if (transaction.state == State::accepted && transaction.backoff.pauses() == 4 &&
      back.connection != ConnectionId{} && transaction.connection == back.connection) {
    wire_.send({.remote = transaction.caller_listens.value_or(back.remote), .local = back.local},
               transaction.last_response, Transport::Purpose::ack_or_response,
               transaction.call_id());
  }
}

void ServerTransactions::report_no_ack_later(Id id) {
  without_ack_.push_back(id);
  reporter_.start(Duration::zero(), [this] {
    for (const Id each : std::exchange(without_ack_, {})) {
      user_->on_ack_timeout(each);
    }
  });
}

void ServerTransactions::linger(Transaction& transaction, Duration time) {
  if (time == Duration::zero()) {
    return forget(transaction);
  }
  timers_.stop(transaction.timer);
  transaction.timer = timers_.start(time, [this, &transaction] { forget(transaction); });
}

void ServerTransactions::forget(Transaction& transaction) {
  open_count_ -= transaction.is_open() ? 1U : 0U;
  timers_.stop(transaction.timer);
  use_connection(transaction, {});
  const auto [first, end] = by_key_.equal_range(transaction.key);
  by_key_.erase(
      std::find_if(first, end, [&](const auto& entry) { return entry.second == &transaction; }));
  transactions_.erase(Id(transaction.id));
}

void ServerTransactions::refuse_open_invites() {
  for (auto& [id, transaction] : transactions_) {
    if (transaction.is_invite) {
      respond(id, Message::response(Status::service_unavailable));
    }
  }
}

}  // namespace sipigw::sip
