#include "incoming_call.hpp"

#include <algorithm>
#include <utility>

#include "session_changes.hpp"
#include "sip_messages.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/network.hpp"
#include "sipigw/mapping/attestation.hpp"
#include "sipigw/mapping/bearer.hpp"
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
  auto dialog = dialog::Dialog::as_uas(invite, core_.calls.make_tag(call_.id));
  if (!dialog) {
    core_.malformed_sip.report(sip_.interconnect().name, dialog.error().message);
    return release_.by_gateway(
        {Status::bad_request, Cause::invalid_message, dialog.error().message});
  }
  call_.sip.dialog = std::move(*dialog);
  if (!release_.unless_admitted(*call_.sip.interconnect)) {
    return;
  }
  const auto called = mapping::called_number(invite, core_.country_code);
  if (!called) {
    return release_.by_gateway(called.error());
  }
  call_.called = to_string(*called);
  Routing routing = core_.router.choose(*call_.sip.interconnect, *called);
  if (const auto refusal = refusal_for(routing, call_.called)) {
    return release_.by_gateway(*refusal);
  }
  call_.setup->targets = std::move(routing.targets);
  call_.setup->reroute_on = std::move(routing.reroute_on);
  call_.setup->invite = invite;
  call_.setup->dialled = *called;
  call_.setup->called = routing.rewritten.value_or(*called);
  if (sip_.interconnect().overlap == SipOverlap::invites) {
    core_.calls.index_by_caller(call_);
  }
  SessionTimer(core_, call_).on_request(invite);
  attempt();
}

void IncomingCall::attempt() {
  call_.phase = Phase::preparing;
  if (++call_.setup->attempts > max_attempts) {
    return refuse_for_congestion("the call lost each circuit that it took");
  }
  if (!circuit_.seize(call_.setup->targets)) {
    return refuse_for_congestion("no circuit is available");
  }
  auto reservation = prepare();
  if (!reservation) {
    return release_.by_gateway(reservation.error());
  }
  circuit_.reserve_bearer(std::move(*reservation));
}

// The IAM and the codec depend on the trunk, so each attempt works them out anew.
Result<media::Reservation, Refusal> IncomingCall::prepare() {
  Setup& setup = *call_.setup;
  const mapping::TrunkTraits& trunk = circuit_.trunk().traits;
  const mapping::Content content = sip_.content_of(setup.invite);
  if (content.fault) {
    return *content.fault;
  }
  const bool has_iam = content.isup && content.isup->type() == MessageType::iam;
  if (has_iam && mapping::codecs_to_offer(*content.isup, trunk.law).empty()) {
    return Refusal{Status::not_acceptable_here, Cause::bearer_capability_not_implemented,
                   "the IAM asks for more than one 64 kbit/s circuit"};
  }
  const auto acceptable =
      mapping::codecs_to_accept(!has_iam || mapping::is_audio_call(*content.isup), trunk.law);

  dialog::MediaSession& session = call_.sip.session;
  if (content.sdp) {
    auto choice = dialog::choose(*content.sdp, acceptable);
    if (!choice) {
      return Refusal{sip_.policy().rules.unusable_offer, Cause::bearer_capability_not_implemented,
                     choice.error().message};
    }
    session.remote = std::move(choice->remote);
    session.layout = std::move(choice->layout);
    if (knows(setup.invite, "precondition")) {
      session.preconditions.emplace();
      session.note_preconditions(*content.sdp);
    }
  }
  const bool needs_reliability = !session.peer_is_ready();
  setup.reliable.in_use =
      setup.invite.headers.lists("Require", "100rel") ||
      (knows(setup.invite, "100rel") &&
       (needs_reliability || !content.sdp || sip_.interconnect().prefers_reliable_responses ||
        sip_.interconnect().overlap == SipOverlap::info));
  if (needs_reliability && !setup.reliable.in_use) {
    return Refusal{Status::extension_required, Cause::interworking,
                   "preconditions need reliable provisional responses"};
  }

  const sdp::Codec& codec = content.sdp ? session.remote.codecs.front() : acceptable.front();
  auto iam =
      mapping::iam_for({setup.invite, setup.called, content.isup, codec}, sip_.policy(), trunk);
  if (!iam) {
    return iam.error();
  }
  setup.iam = std::move(*iam);
  if (sip_.interconnect().verifies_callers && !has_iam) {
    mapping::set_screening(setup.iam, setup.invite);
  }
  call_.caller = mapping::caller_of(setup.iam, trunk);
  call_.circuit.cancels_echo = call_.circuit.audio_call = mapping::is_audio_call(setup.iam);

  // 6.1.1: without an offer in the INVITE, ours goes in a reliable 183, or else in the 200.
  call_.sip.answer_is_due = !content.sdp;
  return media::Reservation{
      .local = {content.sdp ? session.remote.codecs
                            : mapping::codecs_to_offer(setup.iam, trunk.law),
                usual_ptime},
      .family =
          family_of((content.sdp ? session.remote.endpoint : call_.sip.peer.endpoint).address),
      .remote = content.sdp ? std::optional(session.remote) : std::nullopt,
      .through_connection = sip_.interconnect().through_connects_early
                                ? media::ThroughConnection::both
                                : media::ThroughConnection::towards_ip};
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
  if (rest == setup.targets.end() ||
      std::ranges::find(setup.reroute_on, mapping::cause_of(rel).cause) == setup.reroute_on.end()) {
    return false;
  }
  setup.targets.erase(setup.targets.begin(), rest);
  setup.attempts = 0;
  circuit_.release_bearer();
  circuit_.complete_release();
  attempt();
  return true;
}

// 6.1.1 and 6.1.2: where the IAM depends on the caller's next word, our SDP goes first.
void IncomingCall::on_bearer_reserved() {
  const bool offers_early = call_.sip.answer_is_due && call_.setup->reliable.in_use;
  if (offers_early || !call_.sip.session.peer_is_ready()) {
    provisionals_.send(Message::response(Status::session_progress), nullptr);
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
  Setup& setup = *call_.setup;
  const bool awaits_answer = call_.sip.answer_is_due && setup.reliable.in_use;
  if (!call_.bearer.reserved || call_.phase == Phase::releasing || awaits_answer) {
    return;
  }
  const bool is_ready = call_.sip.session.peer_is_ready();
  if (is_ready) {
    core_.timers.stop(call_.timer);
  }
  if (call_.phase == Phase::preparing &&
      (is_ready || circuit_.trunk().settings.iam_before_preconditions)) {
    call_.phase = Phase::calling;
    setup.awaits_continuity = !is_ready;
    send_forward(is_ready ? setup.iam : mapping::announcing_cot(setup.iam));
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
  if (!provisionals_.on_prack(prack)) {
    return sip_.refuse(id, Status::call_does_not_exist, "no response waits for this PRACK");
  }
  if (std::exchange(call_.sip.answer_is_due, false)) {
    core_.sip.respond(id, Message::response(Status::ok));
    SessionChanges(core_, call_).take_answer(prack);
  } else {
    SessionChanges(core_, call_).on_request(id, prack);
  }
  if (call_.phase != Phase::releasing) {
    provisionals_.send_next();
  }
}

void IncomingCall::on_isup(const isup::Message& message) {
  if (message.type() == MessageType::acm || message.type() == MessageType::cpg) {
    on_progress(with_echo_control_decided(message));
  } else if (message.type() == MessageType::anm || message.type() == MessageType::con) {
    on_answer(with_echo_control_decided(message));
  } else if (message.type() == MessageType::inr) {
    if (const Outcome sent = circuit_.send(mapping::inf_for(message, call_.setup->iam)); !sent) {
      core_.log.debug("call {}: INF could not be sent: {}", call_.id.value, sent.error().message);
    }
  } else if (sip_.policy().encapsulates() &&
             mapping::is_transparent(message.type(), *circuit_.trunk().traits.variant)) {
    provisionals_.send(Message::response(Status::session_progress), &message);  // 5.4.3.2
  }
}

// Q.764 2.7.2. Our canceller faces the called party, so it is an incoming half device.
isup::Message IncomingCall::with_echo_control_decided(isup::Message message) {
  auto indicators = message.get<isup::BackwardCallIndicators>();
  if (indicators && call_.circuit.cancels_echo &&
      circuit_.trunk().settings.echo_control_as_needed) {
    if (std::exchange(indicators->echo_control_included, true)) {
      call_.circuit.cancels_echo = false;
      circuit_.configure_bearer({.echo_cancelling = false});
    }
    message.set(*indicators);
  }
  return message;
}

// 6.5 and 6.6
void IncomingCall::on_progress(const isup::Message& message) {
  if (message.type() == MessageType::acm) {
    call_.phase = Phase::proceeding;
  }
  const auto dialogue = message.get<isup::UidActionIndicators>();
  const bool both_ways = dialogue && dialogue->through_connection;
  if (both_ways) {
    circuit_.configure_bearer({.through_connection = media::ThroughConnection::both});
  }

  const bool gates_early_media = call_.setup->invite.headers.has("P-Early-Media");
  const auto status = mapping::provisional_for(message, sip_.policy(), gates_early_media);
  if (!status) {
    return;
  }
  Message response = Message::response(*status);
  if (gates_early_media && call_.circuit.audio_call) {
    response.headers.add("P-Early-Media", both_ways ? "sendrecv" : "sendonly");
  }
  provisionals_.send(std::move(response), &message);
}

// 6.4 and 6.7
void IncomingCall::on_answer(const isup::Message& answer) {
  call_.phase = Phase::connecting;
  call_.setup->answer = answer;
  circuit_.configure_bearer({.through_connection = media::ThroughConnection::both});
}

void IncomingCall::complete_answer() {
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
  sip_.complete_response(response, std::move(sdp), &call_.setup->answer);
  core_.sip.respond(leg.received_invite, std::move(response));
  leg.state = SipState::awaiting_ack;
  core_.note_answer(call_);
  session_timer.start();
}

// Table 6-52
void IncomingCall::refuse_for_congestion(std::string explanation) {
  release_.by_gateway({sip_.policy().rules.own_release.congestion, Cause::no_circuit_available,
                       std::move(explanation)});
}

}  // namespace sipigw::call
