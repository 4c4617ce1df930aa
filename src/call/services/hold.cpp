#include "hold.hpp"

#include <utility>

#include "../authentication.hpp"
#include "../session_changes.hpp"
#include "sipigw/services/notifications.hpp"

namespace sipigw::call {

bool Hold::take(const isup::Message& message) {
  const bool is_answered = call_.phase == Phase::answered;
  // Before answer, only the caller can hold.
  if (call_.phase < Phase::connecting && call_.is_from_sip()) {
    return false;
  }
  const auto holds = services::hold_asked_by(message, sip_.policy().services);
  const bool goes_with_offer =
      sip_.policy().encapsulates() && services::is_hold_notification(message);
  // SIP-I leaves the other services to the exchanges, but must not stay held when they end a hold.
  if (!holds || (*holds && sip_.policy().encapsulates() && !goes_with_offer)) {
    return false;
  }
  state_.by_exchange = *holds;
  state_.is_refused = false;
  state_.failures = 0;
  send_alone(state_.waiting);
  if (!goes_with_offer || !(is_answered || call_.sip.early_offers_allowed)) {
    return false;
  }
  state_.waiting = message;
  return true;
}

void Hold::note_passed_on(const isup::Message& message) {
  state_.is_known_to_exchange =
      services::hold_asked_by(message, {}).value_or(state_.is_known_to_exchange);
}

void Hold::proceed() {
  follow_peer();
  follow_exchange();
}

// TS 29.163 7.4.10.1
void Hold::follow_peer() {
  const bool is_held = call_.sip.session.is_held;
  const bool may_be_told =
      call_.phase == Phase::answered || (call_.is_from_sip() && call_.phase == Phase::proceeding);
  if (is_held == state_.by_peer || !may_be_told || call_.sip.pending_answer) {
    return;
  }
  state_.by_peer = is_held;
  if (sip_.policy().services.hold &&
      std::exchange(state_.is_known_to_exchange, is_held) != is_held) {
    tell_exchange(services::notifying_message(
        is_held ? isup::Notification::remote_hold : isup::Notification::remote_retrieval,
        *circuit_.trunk().traits.variant));
  }
}

// 7.4.10.2
void Hold::follow_exchange() {
  SipLeg& leg = call_.sip;
  if (call_.phase == Phase::answered && std::exchange(state_.has_failed_early, false)) {
    state_.is_refused = false;
    state_.failures = 0;
  }
  // Neither a conference nor an application server is to hear the exchange's music.
  const bool mutes = state_.by_exchange && call_.phase == Phase::answered &&
                     (call_.services.peer_is_focus || leg.is_ics);
  if (mutes != state_.is_muted && call_.bearer.pending_configurations == 0) {
    state_.is_muted = mutes;
    circuit_.configure_bearer({.through_connection = mutes
                                                         ? media::ThroughConnection::towards_circuit
                                                         : media::ThroughConnection::both});
  }
  if (state_.by_exchange == leg.session.is_holding || state_.is_refused) {
    return send_alone(state_.waiting);
  }
  if (!can_offer()) {
    return;
  }
  leg.session.is_holding = state_.by_exchange;
  state_.sent = std::exchange(state_.waiting, {});
  const auto method =
      call_.phase == Phase::answered ? sipmsg::Method::invite : sipmsg::Method::update;
  SessionChanges(core_, call_)
      .send(leg.dialog.make_request(method), leg.session.write_hold_offer(),
            state_.sent ? &*state_.sent : nullptr);
  leg.sent_change.changes_hold = true;
}

bool Hold::can_offer() const {
  const SipLeg& leg = call_.sip;
  if (!SessionChanges(core_, call_).is_idle() || core_.timers.is_running(state_.pause)) {
    return false;
  }
  const auto& preconditions = leg.session.preconditions;
  return call_.phase == Phase::answered ||
         (leg.state == SipState::inviting && leg.early_offers_allowed &&
          call_.setup->fork.open_pracks == 0 && !leg.sent_change.is_owed &&
          (!preconditions || preconditions->local_met));
}

void Hold::on_refusal(const sipmsg::Message& response) {
  using sipmsg::Status;
  constexpr unsigned most_failures = 3;
  const bool was_retrieval = !call_.sip.session.is_holding;
  call_.sip.session.is_holding = was_retrieval;
  state_.has_failed_early = call_.phase != Phase::answered;
  if (response.status == Status::call_does_not_exist ||
      response.status == Status::request_timeout) {
    state_.is_refused = true;
    if (call_.phase == Phase::answered) {  // RFC 3261 12.2.1.2
      Release(core_, call_).by_gateway({.explanation = "the peer has lost the call"});
    }
    return;
  }
  const bool is_challenge = Authentication(core_, call_).take_challenge(response);
  const bool is_glare = response.status == Status::request_pending;
  const bool may_pass = was_retrieval || response.status == Status::server_internal_error ||
                        call_.phase != Phase::answered;
  if (is_challenge || is_glare || (may_pass && ++state_.failures < most_failures)) {
    state_.waiting ? send_alone(state_.sent)
                   : void(state_.waiting = std::exchange(state_.sent, {}));
    if (!is_challenge) {
      core_.start_timer(call_, state_.pause, sip_.pause_after_glare(), [](Core&, Call&) {});
    }
  } else if (was_retrieval && !state_.by_exchange && call_.phase == Phase::answered) {
    Release(core_, call_).by_gateway({.explanation = "the peer refuses to be taken off hold"});
  } else {
    send_alone(state_.sent);
    state_.is_refused = state_.by_exchange != call_.sip.session.is_holding;
    state_.failures = 0;
  }
}

void Hold::send_alone(Rare<isup::Message>& notification) {
  if (const Rare<isup::Message> message = std::exchange(notification, {});
      message && !call_.sip.dialog.remote_tag.empty() && call_.sip.state != SipState::none) {
    sip_.send_info(*message);
  }
}

}  // namespace sipigw::call
