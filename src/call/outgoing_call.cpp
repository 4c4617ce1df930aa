#include "outgoing_call.hpp"

#include <algorithm>
#include <utility>

#include "authentication.hpp"
#include "session_timer.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/mapping/bearer.hpp"
#include "sipigw/mapping/setup.hpp"

namespace sipigw::call {
namespace {

using isup::Cause;
using isup::MessageType;
using sipmsg::Message;
using sipmsg::ResponseOrigin;
using sipmsg::Status;

constexpr std::size_t max_held_messages = 8;

}  // namespace

void OutgoingCall::on_address_complete() {
  Setup& setup = *call_.setup;
  const isup::Message& iam = setup.iam;
  const mapping::TrunkTraits& trunk = circuit_.trunk().traits;
  core_.timers.stop(call_.timer);
  call_.phase = Phase::preparing;
  call_.caller = mapping::caller_of(iam, trunk);
  const auto called = mapping::called_number(iam, trunk);
  if (!called) {
    return release_.by_gateway(called.error());
  }
  call_.called = to_string(*called);

  Routing routing = core_.router.choose(*call_.circuit.trunk, *called);
  if (const auto refusal = refusal_for(routing, call_.called)) {
    return release_.by_gateway(*refusal);
  }
  if (routing.rewritten) {
    if (const Outcome set = mapping::set_called_number(setup.iam, *routing.rewritten, trunk);
        !set) {
      return release_.by_gateway(
          {.cause = Cause::invalid_number_format, .explanation = set.error().message});
    }
  }
  setup.targets = std::move(routing.targets);
  setup.reroute_on = std::move(routing.reroute_on);
  auto codecs = mapping::codecs_to_offer(iam, trunk.law);
  if (codecs.empty()) {
    return release_.by_gateway({.cause = Cause::bearer_capability_not_implemented,
                                .explanation = "only calls on one 64 kbit/s circuit are carried"});
  }
  call_.sip.interconnect = setup.targets.front();
  setup.progress = mapping::BackwardProgress::of(iam, sip_.policy(), trunk);
  call_.circuit.audio_call = setup.progress.audio_call;
  decide_echo_control();
  circuit_.reserve_bearer({.local = {std::move(codecs), usual_ptime},
                           .family = family_of(sip_.interconnect().peers.front().endpoint.address),
                           .through_connection = media::ThroughConnection::towards_circuit});
}

// Q.764 2.7.2. Our canceller faces the caller, so it is an outgoing half device.
void OutgoingCall::decide_echo_control() {
  call_.circuit.cancels_echo = call_.circuit.audio_call;
  auto connection = call_.setup->iam.get<isup::NatureOfConnectionIndicators>();
  if (call_.circuit.audio_call && connection && circuit_.trunk().settings.echo_control_as_needed) {
    call_.circuit.cancels_echo = !std::exchange(connection->echo_control_included, true);
    call_.setup->iam.set(*connection);
  }
}

void OutgoingCall::on_isup(const isup::Message& message) {
  Setup& setup = *call_.setup;
  if (message.type() == MessageType::cot) {
    on_continuity();
  } else if (message.type() == MessageType::sam) {
    if (overlap_.on_sam(message)) {
      start_timer(sip_.interconnect().t_oiw2);
    }
  } else if (mapping::is_transparent(message.type(), *circuit_.trunk().traits.variant)) {
    // 5.4.3.2: an INFO needs a dialog.
    if (!call_.sip.dialog.remote_tag.empty()) {
      sip_.send_info(message);
    } else if (setup.held_messages.size() < max_held_messages) {
      setup.held_messages.push_back(message);
    }
  }
}

void OutgoingCall::on_continuity() {
  call_.setup->awaits_continuity = false;
  if (call_.phase == Phase::collecting || call_.phase == Phase::preparing) {
    return invite_when_ready();
  }
  if (call_.sip.state != SipState::none) {
    dialogs_.confirm_preconditions();
  }
  for (const isup::Message& message : std::exchange(call_.setup->held_backward, {})) {
    send_backward(message);
  }
  if (call_.phase == Phase::connecting && call_.bearer.pending_configurations == 0) {
    complete_answer();
  }
}

// 7.1 A and B
void OutgoingCall::invite_when_ready() {
  // Any of the route's interconnects may come to get the call.
  const bool can_leave_early = std::ranges::all_of(call_.setup->targets, [&](InterconnectId id) {
    return core_.interconnects.sip(id).offers_preconditions;
  });
  if (!call_.bearer.reserved || (call_.setup->awaits_continuity && !can_leave_early)) {
    return;
  }
  call_.phase = Phase::calling;
  start_timer(sip_.interconnect().t_oiw2);
  if (!invitation_.send_to_next_peer()) {
    release_.by_gateway({.cause = Cause::no_circuit_available,
                         .explanation = "no peer of the route has room, or can be reached"});
  } else if (call_.setup->early_acm_is_due && call_.phase == Phase::calling) {
    on_timer_expiry();
  }
}

void OutgoingCall::on_response(const Message& response, ResponseOrigin origin) {
  if (is_success(response.status)) {
    on_success(response);
  } else if (is_final(response.status)) {
    on_failure(response, origin);
  } else if (response.status != Status::trying) {
    on_provisional(response);
  }
}

// 7.3
void OutgoingCall::on_provisional(const Message& response) {
  Setup& setup = *call_.setup;
  dialogs_.join(response);
  if (!dialogs_.acknowledge(response) || call_.phase == Phase::releasing) {
    return;
  }
  setup.peer_has_responded = true;
  mapping::Content content = sip_.content_of(response);
  if (content.isup && content.isup == std::exchange(setup.last_encapsulated, content.isup)) {
    content.isup.reset();
  }
  if (!take_sdp_answer(content)) {
    content.sdp.reset();  // The final response may yet bring one that we can use.
  } else if (content.sdp && response.headers.lists("Require", "100rel")) {
    call_.sip.early_offers_allowed = true;
  }
  if (content.isup && content.isup->type() != MessageType::cpg &&
      mapping::is_transparent(content.isup->type(), *circuit_.trunk().traits.variant)) {
    send_backward(*content.isup);
  }
  if (!overlap_.only_opens_dialog(response, content)) {
    for (const isup::Message& message :
         mapping::messages_for(response, content, sip_.policy(), setup.progress)) {
      send_backward(message);
    }
  }
  if (call_.phase == Phase::releasing) {
    return;
  }
  overlap_.send_waiting_digits();
  media::Configuration configuration;
  if (setup.ring_tone != setup.progress.needs_ring_tone()) {
    configuration.ring_tone = setup.ring_tone = setup.progress.needs_ring_tone();
  }
  if (sip_.interconnect().through_connects_early && call_.sip.session.knows_remote() &&
      call_.sip.session.peer_is_ready() && !std::exchange(setup.is_through_connected, true)) {
    configuration.through_connection = media::ThroughConnection::both;
  }
  circuit_.update_bearer(std::move(configuration));
}

// 7.5
void OutgoingCall::on_success(const Message& response) {
  dialogs_.join(response);
  call_.sip.state = SipState::confirmed;
  sip_.send_ack(response);
  Authentication(core_, call_).on_success();
  if (call_.phase == Phase::releasing) {
    return sip_.send_held_bye();  // 7.7.1: it crossed our CANCEL.
  }
  Setup& setup = *call_.setup;
  setup.parked_forks.clear();
  sip_.cancel_superseded_invites();
  const mapping::Content content = sip_.content_of(response);
  if (const Outcome taken = take_sdp_answer(content); !taken) {
    return release_.by_gateway(
        {.cause = Cause::incompatible_destination, .explanation = taken.error().message});
  }
  SessionTimer(core_, call_).on_success(response);
  core_.timers.stop(call_.timer);
  call_.phase = Phase::connecting;
  setup.answer = mapping::answer_for(content.isup, setup.progress);
  circuit_.update_bearer({.through_connection = media::ThroughConnection::both,
                          .ring_tone = setup.ring_tone ? std::optional(false) : std::nullopt});
}

void OutgoingCall::complete_answer() {
  if (call_.setup->awaits_continuity) {
    return;
  }
  if (const Outcome sent = circuit_.send(call_.setup->answer); !sent) {
    return release_.by_gateway(
        {.cause = Cause::temporary_failure,
         .explanation = "the answer could not be sent: " + sent.error().message});
  }
  core_.note_answer(call_);
  SessionTimer(core_, call_).start();
}

// 7.7.6
void OutgoingCall::on_failure(const Message& response, ResponseOrigin origin) {
  call_.sip.state = SipState::none;
  if (call_.phase == Phase::releasing || invitation_.retry_after(response)) {
    return;
  }
  if (const auto fate = overlap_.on_failure(response); fate != OverlapSending::Fate::failed) {
    if (fate == OverlapSending::Fate::awaits_digits) {
      start_timer(sip_.interconnect().t_oiw3);
    }
    return;
  }
  if (origin != ResponseOrigin::peer) {
    core_.failed_calls.report(
        circuit_.trunk().settings.name,
        fmt::format("call {}: SIP peer {} {}", call_.id.value, call_.sip.peer.to_string(),
                    origin == ResponseOrigin::timeout ? "does not respond" : "cannot be reached"));
  }
  const isup::Message rel =
      mapping::rel_for(response, sip_.content_of(response).isup, sip_.policy().rules);
  // RFC 3263 4.3: these say nothing of the called party, so another peer may succeed.
  const bool peer_has_failed =
      origin != ResponseOrigin::peer || response.status == Status::service_unavailable;
  Setup& setup = *call_.setup;
  const bool reroutes =
      std::ranges::find(setup.reroute_on, mapping::cause_of(rel).cause) != setup.reroute_on.end();
  if (reroutes && !peer_has_failed && std::exchange(setup.peer, 0) != 0) {
    ++setup.target;  // The interconnect's other peers would say the same.
  }
  if ((!peer_has_failed && !reroutes) || setup.peer_has_responded ||
      !invitation_.send_to_next_peer()) {
    release_.by_peer(rel);
  }
}

// 7.4
void OutgoingCall::on_timer_expiry() {
  if (call_.phase != Phase::calling) {
    release_.by_gateway({.cause = Cause::no_answer, .explanation = "no answer from SIP"});
  } else if (call_.sip.state == SipState::none) {  // 7.7.6.1
    release_.by_gateway({.cause = Cause::invalid_number_format,
                         .explanation = "the peer wants more digits, and none came within T_OIW3"});
  } else if (!call_.setup->progress.acm_sent) {
    send_backward(mapping::early_acm(call_.setup->progress));
  }
}

/// Only the first answer of a dialog counts, unless it came unreliably (RFC 6337 3.1).
Outcome OutgoingCall::take_sdp_answer(const mapping::Content& content) {
  dialog::MediaSession& session = call_.sip.session;
  if (content.sdp && !call_.sip.early_offers_allowed) {
    return session.take_answer(*content.sdp);
  }
  return session.knows_remote() ? Outcome(Done{}) : Error{"the response has no SDP answer"};
}

void OutgoingCall::send_backward(const isup::Message& message) {
  // 7.4: nothing goes back before the COT.
  if (auto& held = call_.setup->held_backward; call_.setup->awaits_continuity) {
    if (held.size() < max_held_messages || message.type() == MessageType::acm) {
      held.push_back(message);
    }
  } else if (const Outcome sent = circuit_.send(message); !sent) {
    std::string explanation =
        fmt::format("{} could not be sent: {}", name(message.type()), sent.error().message);
    if (message.type() == MessageType::acm) {
      release_.by_gateway(
          {.cause = Cause::temporary_failure, .explanation = std::move(explanation)});
    } else {
      core_.log.debug("call {}: {}", call_.id.value, explanation);
    }
  } else if (message.type() == MessageType::acm && call_.phase == Phase::calling) {
    call_.phase = Phase::proceeding;
    start_timer(sip_.interconnect().no_answer);
  }
}

void OutgoingCall::start_timer(Duration delay) {
  core_.start_timer(call_, call_.timer, delay,
                    [](Core& core, Call& call) { OutgoingCall(core, call).on_timer_expiry(); });
}

}  // namespace sipigw::call
