#include "incoming_call.hpp"

#include <algorithm>
#include <utility>

#include "bicc/association.hpp"
#include "duration_limit.hpp"
#include "iam_preparation.hpp"
#include "incoming_progress.hpp"
#include "routing/call_routing.hpp"
#include "services/services.hpp"
#include "session_changes.hpp"
#include "sip_messages.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/mapping/setup.hpp"

namespace sipigw::call {
namespace {

using isup::Cause;
using isup::MessageType;
using mapping::Refusal;
using sipmsg::Message;
using sipmsg::Status;

constexpr unsigned max_attempts = 3;

}  // namespace

void IncomingCall::on_invite(const Message& invite) {
  call_.sip.state = SipState::invited;
  CallRouting routing(core_, call_);
  const auto lacks_number = routing.take(invite);
  auto dialog = dialog::Dialog::as_uas(invite, core_.calls.make_tag(call_.id));
  if (!dialog) {
    call_.sip.dialog.call_id = invite.call_id();
    core_.malformed_sip.report(sip_.interconnect().name, dialog.error().message);
    return release_.by_gateway(
        {Status::bad_request, Cause::invalid_message, dialog.error().message});
  }
  call_.sip.dialog = std::move(*dialog);
  call_.sip.listening = core_.hops.where_caller_listens(call_.sip, &invite);
  call_.sip.without_isup = sip_.policy().encapsulates() &&
                           sip_.policy().rules.mirrors_encapsulation &&
                           !mapping::has_isup_body(invite);

  const routing::Plan plan = routing.plan();
  call_.urgency =
      plan.is_emergency ? mapping::Urgency::emergency : mapping::urgency_of(invite, sip_.policy());
  if (!lacks_number && needs_more_digits(plan)) {
    return release_.by_gateway({Status::address_incomplete, Cause::invalid_number_format,
                                "more digits must show what kind of number this is"});
  }
  if (!release_.unless_draining() || !release_.unless_admitted(*call_.sip.interconnect)) {
    return;
  }
  if (const auto refusal = lacks_number ? lacks_number : routing.follow(plan)) {
    return release_.by_gateway(*refusal);
  }
  if (sip_.interconnect().overlap == SipOverlap::invites) {
    core_.calls.index_by_caller(call_);
  }
  SessionTimer(core_, call_).on_request(invite);
  start_invite_expiry(core_, call_);
  attempt();
}

// The first digits of a peer that dials in overlap.
bool IncomingCall::needs_more_digits(const routing::Plan& plan) const {
  if (sip_.interconnect().overlap == SipOverlap::none) {
    return false;
  }
  // Were "11" sent on, it would get an area code, or lose its calling number, and then become 112.
  const bool would_spoil_short_code =
      sip_.policy().numbers.format.has_dial_plan() || !sip_.interconnect().screening.empty() ||
      !core_.routes.planner().country().short_codes.empty() || core_.counters.is_draining;
  const bool may_escape_its_bar = plan.is_rejected() && plan.may_change;
  return (plan.may_become_short_code && would_spoil_short_code) || may_escape_its_bar;
}

void IncomingCall::attempt() {
  call_.phase = Phase::preparing;
  if (++call_.setup->attempts > max_attempts) {
    return refuse_for_congestion("the call lost each circuit that it took");
  }
  if (!circuit_.seize(call_.setup->targets)) {
    return refuse_for_congestion("no circuit is available");
  }
  reserve_bearer();
}

void IncomingCall::reserve_bearer() {
  call_.sip.session.local = {};
  Association(core_, call_).begin_as_caller();
  if (call_.phase == Phase::releasing) {
    return;
  }
  auto reservation = IamPreparation(core_, call_).prepare();
  if (!reservation) {
    return release_.by_gateway(reservation.error());
  }
  circuit_.reserve_bearer(std::move(*reservation));
}

void IncomingCall::on_repeat_attempt() {
  core_.log.debug("call {}: repeat attempt, leaving CIC {}", call_.id.value,
                  call_.circuit.cic.value);
  if (call_.setup->sdp_has_left) {
    return refuse_for_congestion("the call lost its circuit after its media were agreed");
  }
  circuit_.release_bearer();
  attempt();
}

bool IncomingCall::reroute_after(const isup::Message& rel) {
  if (call_.phase != Phase::calling || call_.setup->sdp_has_left) {
    return false;
  }
  Setup& setup = *call_.setup;
  const auto rest = std::next(std::ranges::find(setup.targets, *call_.circuit.trunk));
  const bool repeats = sip_.policy().rules.repeats_for_unavailable_circuit &&
                       mapping::cause_of(rel).cause == Cause::requested_circuit_not_available;
  if (rest != setup.targets.end() && setup.reroutes_after(rel)) {
    setup.targets.erase(setup.targets.begin(), rest);
    setup.attempts = 0;
  } else if (!repeats) {
    return false;
  }
  // The circuit that has failed is let go last, so that it is not the one that is taken.
  const CircuitLeg failed = call_.circuit;
  circuit_.release_bearer();
  attempt();
  circuit_.complete_release(failed);
  return true;
}

// 6.1.1 and 6.1.2: where the IAM depends on the caller's next word, our SDP goes first.
void IncomingCall::on_bearer_reserved() {
  const bool offers_early = call_.sip.answer_is_due && call_.setup->reliable.in_use;
  if (offers_early || !call_.sip.session.peer_is_ready()) {
    if (!call_.withholds_sdp()) {
      provisionals_.send(Message::response(Status::session_progress), nullptr);
    }
    core_.start_timer(call_, call_.timer, sip_.interconnect().preconditions_timer,
                      [](Core& core, Call& call) {
                        Release(core, call)
                            .by_gateway({Status::precondition_failure, Cause::resource_unavailable,
                                         "the caller's preconditions were not met in time"});
                      });
  } else if (call_.setup->reliable.in_use && sip_.interconnect().overlap == SipOverlap::info) {
    provisionals_.open_dialog();  // TS 29.163 7.2.3.1.4C: an INFO needs one.
  }
  proceed();
}

// A.2.2.1.2, TS 29.163 B.2.1.2
void IncomingCall::on_sdp_known() {
  if (call_.is_direct() || call_.phase == Phase::proceeding || !call_.sip.session.peer_is_ready()) {
    provisionals_.send(Message::response(Status::session_progress), nullptr);
  }
}

void IncomingCall::on_further_invite() {
  if (call_.phase == Phase::releasing) {
    return;
  }
  if (!call_.sip.session.peer_is_ready()) {
    provisionals_.send(Message::response(Status::session_progress), nullptr);
  }
  proceed();
}

void IncomingCall::proceed() {
  if (!call_.bearer.reserved || !call_.setup ||
      (call_.sip.answer_is_due && call_.setup->reliable.in_use && !call_.withholds_sdp())) {
    return;
  }
  Setup& setup = *call_.setup;
  const bool is_ready = call_.sip.session.peer_is_ready();
  if (is_ready && !setup.hears_announcement) {
    core_.timers.stop(call_.timer);
  }
  if (call_.phase == Phase::preparing &&
      (is_ready || circuit_.trunk().settings.iam_before_preconditions || call_.withholds_sdp())) {
    Association association(core_, call_);
    if (!association.prepare_iam()) {
      return;
    }
    call_.phase = Phase::calling;
    core_.note_passing_on(call_);
    CallRouting(core_, call_).note_sent(setup.iam, circuit_.trunk().settings);
    setup.awaits_continuity = !is_ready;
    send_forward(
        association.complete_iam(is_ready ? setup.iam : mapping::announcing_cot(setup.iam)));
  } else if (is_ready && std::exchange(setup.awaits_continuity, false)) {
    send_forward(isup::Message(MessageType::cot).set(isup::ContinuityIndicators{true}));  // 6.3
  } else if (call_.phase == Phase::connecting && call_.bearer.pending_configurations == 0) {
    complete_answer();
  }
}

void IncomingCall::send_forward(const isup::Message& message) {
  if (const Outcome sent = circuit_.send(message); !sent) {
    release_.by_gateway(
        {sip_.policy().rules.own_release.other, Cause::temporary_failure,
         fmt::format("the {} could not be sent: {}", name(message.type()), sent.error().message)});
  }
}

void IncomingCall::on_prack(sipmsg::ServerTransactionId id, const Message& prack) {
  const bool has_sdp = provisionals_.first_has_sdp();
  if (!provisionals_.on_prack(prack)) {
    return sip_.refuse(id, Status::call_does_not_exist, "no response waits for this PRACK");
  }
  if (has_sdp && std::exchange(call_.sip.answer_is_due, false)) {
    SipSender(core_, call_).respond(id, Message::response(Status::ok));
    SessionChanges(core_, call_).take_answer(prack);
  } else {
    SessionChanges(core_, call_).on_request(id, prack);
  }
  if (call_.phase != Phase::releasing) {
    provisionals_.send_next();
  }
}

void IncomingCall::on_isup(const isup::Message& message) {
  IncomingProgress progress(core_, call_);
  if (message.type() == MessageType::acm || message.type() == MessageType::cpg) {
    progress.pass_on(progress.take(message));
  } else if (message.type() == MessageType::anm || message.type() == MessageType::con) {
    on_answer(progress.take(message));
  } else if (message.type() == MessageType::inr) {
    if (const Outcome sent = circuit_.send(mapping::inf_for(message, call_.setup->iam)); !sent) {
      core_.log.debug("call {}: INF could not be sent: {}", call_.id.value, sent.error().message);
    }
  } else if (sip_.policy().encapsulates() &&
             mapping::is_transparent(message.type(), *circuit_.trunk().traits.variant)) {
    provisionals_.send(Message::response(Status::session_progress), &message);  // 5.4.3.2
  }
}

// 6.4 and 6.7
void IncomingCall::on_answer(const isup::Message& answer) {
  call_.phase = Phase::connecting;
  call_.setup->answer = answer;
  if (std::exchange(call_.setup->hears_announcement, false)) {
    core_.timers.stop(call_.timer);
  }
  circuit_.configure_bearer({.through_connection = media::ThroughConnection::both});
}

void IncomingCall::complete_answer() {
  if (call_.lacks_bicc_bearer() || call_.withholds_sdp()) {
    return;
  }
  if (!provisionals_.is_idle()) {
    return;  // RFC 3262 3, and the order of the ISUP messages that they hold.
  }
  SipLeg& leg = call_.sip;
  std::string sdp;
  if (!leg.early_offers_allowed) {
    sdp = leg.answer_is_due ? leg.session.write_offer() : leg.session.write_answer();
  }
  Message response = Message::response(Status::ok);
  SessionTimer session_timer(core_, call_);
  session_timer.add_to_response(response);
  Services(core_, call_).complete_success(response);
  sip_.complete_response(response, std::move(sdp), &call_.setup->answer);
  core_.keeper.note_answer(call_, response);
  SipSender(core_, call_).respond(leg.received_invite, std::move(response));
  leg.state = SipState::awaiting_ack;
  leg.final_status = Status::ok;
  core_.note_answer(call_);
  session_timer.start();
}

// Table 6-52
void IncomingCall::refuse_for_congestion(std::string explanation) {
  release_.by_gateway({sip_.policy().rules.own_release.congestion, Cause::no_circuit_available,
                       std::move(explanation)});
}

}  // namespace sipigw::call
