// Client transactions from their first response on, and our ACKs.

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "client.hpp"
#include "derived_messages.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::sip {
namespace {

std::string ack_key_of(const Message& request) {
  const auto cseq = request.cseq();
  return fmt::format("{} {} {}", cseq ? cseq->number : 0, request.from_tag(), request.call_id());
}

std::optional<Branch> branch_in(std::string_view text) {
  constexpr std::size_t cookie_size = 7;
  Branch branch;
  std::from_chars(text.data() + std::min(cookie_size, text.size()), text.data() + text.size(),
                  branch.value, 16);
  return equals_ignoring_case(text, text_of(branch)) ? std::optional(branch) : std::nullopt;
}

}  // namespace

// RFC 3261 17.1.3
ClientTransactions::Transaction* ClientTransactions::find(const Incoming& response) {
  const auto branch = response.via ? branch_in(response.via->branch()) : std::nullopt;
  if (!branch) {
    return nullptr;
  }
  const auto found =
      transactions_.find(Branch(branch->value + (response.method == Method::cancel ? 1 : 0)));
  const bool matches = found != transactions_.end() && found->second.method == response.method &&
                       found->second.state >= State::calling;
  return matches ? &found->second : nullptr;
}

bool ClientTransactions::receive(const Incoming& response) {
  Transaction* const transaction = find(response);
  if (transaction == nullptr) {
    return false;
  }
  // Only the branch vouches for a response in the clear, but within TLS the peer must too.
  if (transaction->flow.remote.transport == sipmsg::Transport::tls &&
      (response.source().transport != sipmsg::Transport::tls ||
       (response.origin.standing == Origin::Standing::stranger &&
        response.source().endpoint.address != transaction->flow.remote.endpoint.address))) {
    return true;
  }
  if (!transaction->request) {
    take_further_final(*transaction, response);
    return true;
  }
  unanswered_.erase({transaction->request->taken, transaction->branch});
  if (is_final(response.message.status)) {
    take_final(*transaction, response);
  } else {
    take_provisional(*transaction, response);
  }
  return true;
}

void ClientTransactions::give_up(const Incoming& response) {
  if (Transaction* const transaction = find(response);
      transaction != nullptr && transaction->request &&
      transaction->flow.remote.transport == response.source().transport) {
    transaction->state = std::max(transaction->state, State::proceeding);  // It has arrived.
    fail(*transaction, sipmsg::ResponseOrigin::transport_failure);
  }
}

void ClientTransactions::take_provisional(Transaction& transaction, const Incoming& response) {
  Request& request = *transaction.request;
  if (transaction.state < State::proceeding) {
    transaction.state = State::proceeding;
    request.backoff.slow_down();
    if (transaction.method == Method::invite) {
      timers_.stop(transaction.timer);
      std::string().swap(request.text);
    }
    if (request.cancel) {
      send_cancel(transaction);
    }
  }
  if (transaction.id != Id{}) {
    user_->on_response(transaction.id, transaction.owner, response.message,
                       sipmsg::ResponseOrigin::peer);
  }
}

void ClientTransactions::take_final(Transaction& transaction, const Incoming& response) {
  const Id id = transaction.id;
  const sipmsg::Owner owner = transaction.owner;
  const Status status = response.message.status;
  const bool is_invite = transaction.method == Method::invite;
  if (is_invite) {
    const Request& invite = *transaction.request;
    Final& final = transaction.finals.emplace_back(
        Final{.to_tag = std::string(response.to_tag), .flow = transaction.flow});
    transaction.state = is_success(status) ? State::accepted : State::completed;
    if (is_success(status)) {
      transaction.ack_key = ack_key_of(invite.message);
      accepted_.emplace(transaction.ack_key, &transaction);
    } else {
      final.ack = text_with_via(ack_for_failure(invite.message, response.message), invite.local,
                                text_of(transaction.branch));
      transmit_ack(final, response.call_id);
    }
  }
  // That a second choice does not know the dialog says nothing of the first, which was only away.
  const bool is_from_a_bystander = status == Status::call_does_not_exist &&
                                   transaction.method != Method::bye &&
                                   transaction.request->tried.size() > 1;
  const auto origin = is_from_a_bystander ? sipmsg::ResponseOrigin::transport_failure
                                          : sipmsg::ResponseOrigin::peer;
  const Message local =
      is_from_a_bystander ? local_response(transaction.request->message, origin) : Message{};
  const bool goes_on = status == Status::service_unavailable && tries_next_hop(transaction);
  if (!goes_on) {
    open_.erase(id);
    transaction.request.reset();
  }
  // Copies of the response to another request match nothing, and so need no Timer K.
  if (is_invite && (is_success(status) || !is_reliable(transaction.flow.remote.transport))) {
    start_timer(transaction, is_success(status) ? values_.patience() : values_.timer_d(),
                [this, &transaction] { forget(transaction); });
  } else {
    forget(transaction);
  }
  if (!goes_on && id != Id{}) {
    user_->on_response(id, owner, is_from_a_bystander ? local : response.message, origin);
  }
}

void ClientTransactions::take_further_final(Transaction& transaction, const Incoming& response) {
  const Status status = response.message.status;
  const bool is_accepted = transaction.state == State::accepted;
  if (is_success(status) && !is_accepted) {
    // RFC 3261 16.7: a proxy passes on the 2xx of a fork even after its own final response.
    return user_->on_stray_answer(response.message);
  }
  if (!is_final(status) || is_success(status) != is_accepted) {
    return;
  }
  auto& finals = transaction.finals;
  const auto known =
      is_accepted ? std::ranges::find(finals, response.to_tag, &Final::to_tag) : finals.begin();
  if (known == finals.end()) {
    if (finals.size() < max_forks) {
      finals.push_back({.to_tag = std::string(response.to_tag)});
      user_->on_response(transaction.id, transaction.owner, response.message,
                         sipmsg::ResponseOrigin::peer);
    }
    return;
  }
  // Unless its next hop refuses it, nothing else tells that an ACK goes astray.
  constexpr unsigned copies_for_a_hop = 3;
  if (known->detour && ++known->detour->copies % copies_for_a_hop == 0) {
    aim_ack(*known, known->detour->ack, known->detour->itinerary);
  }
  transmit_ack(*known, response.call_id);
}

void ClientTransactions::send_ack(Message ack, const sipmsg::NextHops& hops) {
  ack.headers.remove("Via");
  if (!hops.named || locator_ == nullptr) {
    return acknowledge(std::move(ack), Itinerary(hops, {}));
  }
  locator_->locate(*hops.named, [this, ack = std::move(ack), hops](const auto& located) {
    acknowledge(ack, Itinerary(hops, located));
  });
}

void ClientTransactions::acknowledge(Message ack, Itinerary itinerary) {
  Final of_no_transaction;
  Final* final = &of_no_transaction;
  const auto found = accepted_.find(ack_key_of(ack));
  if (found != accepted_.end()) {
    auto& finals = found->second->finals;
    if (const auto own = std::ranges::find(finals, ack.to_tag(), &Final::to_tag);
        own != finals.end()) {
      final = &*own;
    }
    // A first INVITE went to a peer, which may be a proxy that has not stayed in the dialog.
    itinerary.put_first(found->second->flow.remote, found->second->is_in_dialog);
  }
  aim_ack(*final, ack, itinerary);
  const auto taken = transmit_ack(*final, ack.call_id());
  if (final != &of_no_transaction && !final->detour && itinerary.size() > 1) {
    final->detour =
        std::make_unique<Final::Detour>(Final::Detour{std::move(ack), std::move(itinerary)});
    if (taken) {
      final->detour->first_flow = *taken;
      unanswered_.emplace(*taken, found->second->branch);
    }
  }
}

void ClientTransactions::divert_acks(Transaction& transaction, const Flow& unreachable) {
  unanswered_.erase({unreachable, transaction.branch});
  for (Final& final : transaction.finals) {
    if (final.detour && final.detour->first_flow == unreachable) {
      aim_ack(final, final.detour->ack, final.detour->itinerary);
      transmit_ack(final, final.detour->ack.call_id());
    }
  }
}

void ClientTransactions::aim_ack(Final& final, const Message& ack, Itinerary& itinerary) {
  if (const auto hop = itinerary.rotate(wire_.transport())) {
    const TransportAddress local = wire_.transport().local_address(hop->address).value();
    final.flow = {.remote = hop->address, .local = local.endpoint};
    final.ack = text_with_via(ack, local, text_of(new_branch()));
  }
}

std::optional<Flow> ClientTransactions::transmit_ack(Final& final, std::string_view call_id) {
  final.ack.shrink_to_fit();
  return final.ack.empty()
             ? std::nullopt
             : wire_.send(final.flow, final.ack, Transport::Purpose::ack_or_response, call_id);
}

}  // namespace sipigw::sip
