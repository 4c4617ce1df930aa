// What the gateway tells of a bearer by itself, or to an audit.

#include <algorithm>

#include "bearers.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::media {
namespace {

std::optional<Observation> observation_in(const h248::Event& observed) {
  const std::string name = to_lower(observed.name);
  // T.38 Annex E: only the flags of V.21 tell a fax from a modem.
  if (name == event::modem_tone && parameter_of(observed, "dtt") == "v21flag") {
    return Observation::fax_began;
  }
  if (const std::string state = parameter_of(observed, "faxconnchng");
      name == event::fax_state && (state == "eof" || state == "disconnect")) {
    return Observation::fax_ended;
  }
  if (name == event::signal_completion && parameter_of(observed, "meth") == "to") {
    return Observation::announcement_ended;
  }
  if (equals_ignoring_case(name, event::bearer_change) && parameter_of(observed, "type") == "est") {
    return Observation::network_end_established;
  }
  return name == event::ecn_failure ? std::optional(Observation::ecn_failed) : std::nullopt;
}

}  // namespace

void Bearers::on_notify(h248::ContextId context, const h248::Command& notify) {
  const auto found = contexts_.find(context);
  if (found == contexts_.end() || !notify.observed_events) {
    return;
  }
  const BearerId id = found->second;
  const auto is_named = [&](const std::string& own) {
    return equals_ignoring_case(own, notify.termination);
  };
  for (const h248::Event& observed : notify.observed_events->events) {
    // A late report may be about an earlier context with this id.
    Bearer* const bearer = find(id);
    if (bearer == nullptr || bearer->phase != Phase::active || bearer->is_for_test ||
        std::ranges::none_of(bearer->context->terminations, is_named)) {
      return;
    }
    on_event(*bearer, observed);
  }
}

void Bearers::on_event(Bearer& bearer, const h248::Event& observed) {
  if (equals_ignoring_case(observed.name, event::bearer_lost)) {  // TS 29.163 9.2.7.2
    fail(bearer, {FailureKind::gateway_lost, 0, "the gateway has released the bearer"});
  } else if (equals_ignoring_case(observed.name, event::tunnel_up) && bearer.setup.network) {
    const auto pdu = from_hex(parameter_of(observed, "bit"));
    pdu && !pdu->empty()
        ? user_->on_tunnelled(bearer.owner, *pdu)
        : fail(bearer, {FailureKind::refused, 0, "the gateway's tunnelled data are unreadable"});
  } else if (const auto digit = digit_in(observed)) {
    user_->on_digit(bearer.owner, *digit);
  } else if (const auto observation = observation_in(observed)) {
    user_->on_observed(bearer.owner, *observation);
  }
}

void Bearers::on_statistics(const CircuitKey& circuit, const Statistics& statistics) {
  packets_sent_ += statistics.packets_sent.value_or(0);
  packets_received_ += statistics.packets_received.value_or(0);
  if (Bearer* const holder = holder_of(circuit);
      holder != nullptr && holder->phase == Phase::releasing) {
    holder->statistics = statistics;
  }
}

std::vector<Bearers::Holding> Bearers::holdings() const {
  std::vector<Holding> all;
  all.reserve(contexts_.size());
  for (const auto& [context, id] : contexts_) {
    all.push_back({id, context, bearers_.at(id).setup.termination()});
  }
  return all;
}

void Bearers::on_orphan(const std::string& circuit) {
  if (const CircuitKey key = to_lower(circuit);
      !circuits_.contains(key) && !cleaner_.has_job(key)) {
    cleaner_.clear(circuit, std::nullopt);
  }
}

void Bearers::on_context_lost(const Holding& holding) {
  if (Bearer* const bearer = find(holding.bearer); bearer != nullptr && bearer->context) {
    fail(*bearer, {FailureKind::gateway_lost, 0, "the gateway has lost the context"});
  }
}

}  // namespace sipigw::media
