#include "sip_events.hpp"

#include <utility>

#include "early_dialogs.hpp"
#include "incoming_call.hpp"
#include "media_changes.hpp"
#include "mid_call.hpp"
#include "outgoing_call.hpp"
#include "outgoing_progress.hpp"
#include "overlap_receiving.hpp"
#include "refused_attempts.hpp"
#include "services/services.hpp"
#include "session_changes.hpp"
#include "session_timer.hpp"
#include "sip_messages.hpp"
#include "sip_sender.hpp"

namespace sipigw::call {

using sipmsg::Message;
using sipmsg::Method;
using sipmsg::ServerTransactionId;
using sipmsg::Status;

std::optional<InterconnectId> SipEvents::sender_of(const Message& request,
                                                   const Endpoint& source) const {
  const std::string_view tag = request.to_tag();
  const Call* const call = tag.empty() ? nullptr : core_.calls.find_by_tag(tag);
  const auto own = call != nullptr ? call->sip.interconnect : std::nullopt;
  // A call outlives the configuration that gave the source to its interconnect.
  return own && core_.peers.sources().belonged_to(source, own->value)
             ? own
             : core_.peers.interconnect_of(source, !tag.empty());
}

void SipEvents::on_request(ServerTransactionId id, const Message& request,
                           const sipmsg::TransportAddress& source,
                           const sipmsg::TransportAddress& local) {
  const auto from = sender_of(request, source.endpoint);
  if (!from ||
      (core_.interconnects.sip(*from).mutual_tls && source.transport != sipmsg::Transport::tls)) {
    core_.unknown_sources.report(source.to_string(), "no interconnect has this peer");
    return core_.sip.respond(id, Message::response(Status::forbidden));
  }
  if (Services::take(core_, id, request, *from)) {
    return;
  }
  const mapping::Policy& policy = core_.interconnects.sip(*from).policy;
  auto response = response_if_unsupported(request, policy);
  const bool begins_call = request.method() == Method::invite && request.to_tag().empty();
  if (!response && begins_call) {
    response = SessionTimer::response_if_too_short(request);
  }
  if (response) {
    if (begins_call) {
      report_refused_invite(core_, *from, source, request, response->status);
    }
    SipSender(core_, from).respond(id, std::move(*response));
  } else if (begins_call) {
    if (continues_a_call(id, request, *from)) {
      return;
    }
    Call& call = core_.begin_call(core_.calls.next_id(), Direction::sip_to_isup);
    call.sip.interconnect = from;
    call.sip.peer = source;
    call.sip.local = core_.interconnects.sip(*from).as_advertised(local);
    core_.calls.set_received_invite(call, id);
    IncomingCall(core_, call).on_invite(request);
    core_.settle(call);
  } else if (request.method() == Method::options && request.to_tag().empty()) {
    // RFC 3261 11.2: the status says whether an INVITE would be taken.
    Message answer = Message::response(core_.is_ready() ? Status::ok : Status::service_unavailable);
    add_capabilities(answer, policy);
    SipSender(core_, from).respond(id, std::move(answer));
  } else {
    on_request_in_dialog(id, request, *from, source);
  }
}

bool SipEvents::continues_a_call(ServerTransactionId id, const Message& invite,
                                 InterconnectId from) {
  Call* const call = core_.interconnects.sip(from).overlap == SipOverlap::invites
                         ? core_.calls.find_by_caller(from, invite)
                         : nullptr;
  if (call == nullptr || call->phase == Phase::releasing) {
    return false;
  }
  const bool is_taken = OverlapReceiving(core_, *call).on_invite(id, invite);
  core_.settle(*call);
  return is_taken;
}

void SipEvents::on_request_in_dialog(ServerTransactionId id, const Message& request,
                                     InterconnectId from, const sipmsg::TransportAddress& source) {
  Call* const call = core_.calls.find_by_tag(request.to_tag());
  if (call != nullptr && call->sip.interconnect == from && call->sip.state == SipState::inviting) {
    EarlyDialogs(core_, *call).select(request.from_tag());
  }
  if (call == nullptr || call->sip.interconnect != from || call->sip.state == SipState::none ||
      !call->sip.dialog.matches(request)) {
    return SipSender(core_, from).respond(id, Message::response(Status::call_does_not_exist));
  }
  Services(core_, *call).on_request(request);
  if (!call->is_from_sip() && call->phase == Phase::connecting) {
    OutgoingCall(core_, *call).complete_answer();
  }
  MidCall(core_, *call).on_request(id, request);
  if (call->is_from_sip() &&
      (request.method() == Method::invite || request.method() == Method::update)) {
    DialogHops::follow_connection(call->sip, source);
  }
  if (call->sip.state == SipState::invited) {
    IncomingCall(core_, *call).proceed();
  } else if (call->sip.state == SipState::inviting) {
    OutgoingProgress(core_, *call).on_message_in_dialog(request);
  }
  MediaChanges(core_, *call).proceed();
  core_.settle(*call);
}

void SipEvents::on_ack(ServerTransactionId id, const Message& ack) {
  core_.with_call(id, [&](Call& call) { MidCall(core_, call).on_ack(ack); });
}

void SipEvents::on_ack_timeout(ServerTransactionId id) {
  core_.with_call(id, [&](Call& call) { MidCall(core_, call).on_ack_timeout(); });
}

// Q.1912.5 6.11.1. Once a final response has left, or for a re-INVITE, a CANCEL has no effect.
void SipEvents::on_cancel(ServerTransactionId id, const Message& cancel) {
  core_.with_call(id, [&](Call& call) {
    if (call.sip.state == SipState::invited) {
      const SipSide sip(core_, call);
      Release(core_, call).by_peer(sip.rel_for(cancel, {.pstn = sip.content_of(cancel).pstn}));
    }
  });
}

void SipEvents::on_stray_answer(const Message& response) {
  strays_.take(response);
}

std::optional<sipmsg::TransportAddress> SipEvents::where_caller_listens(ServerTransactionId id) {
  const Call* const call = core_.calls.find(id);
  return call != nullptr ? std::optional(core_.hops.peer_of(*call).listening) : std::nullopt;
}

void SipEvents::on_stray_ack(const Message& ack) {
  core_.keeper.answers.on_stray_ack(ack);
}

void SipEvents::on_response_in_dialog(Call& call, sipmsg::ClientTransactionId id,
                                      const Message& response) {
  if (call.sip.state == SipState::inviting) {
    EarlyDialogs(core_, call).select(response.to_tag());
  }
  if (SipSide(core_, call).repeat_if_challenged(id, response)) {
    return;
  }
  Services(core_, call).on_response(id, response);
  MidCall(core_, call).on_response(id, response);
  if (call.sip.state == SipState::inviting) {
    OverlapSending(core_, call).on_info_response(id, response);
    OutgoingProgress(core_, call).on_message_in_dialog(response);
  }
  MediaChanges(core_, call).proceed();
  // An UPDATE must not overtake the PRACK that completes the first offer and answer.
  if (call.sip.state == SipState::inviting && response.method() == Method::prack) {
    EarlyDialogs(core_, call).confirm_preconditions();
  }
}

void SipEvents::on_response(sipmsg::ClientTransactionId id, sipmsg::Owner owner,
                            const Message& response, sipmsg::ResponseOrigin origin) {
  if (owner >= PeerProbes::first_owner) {
    return core_.probes.on_response(owner, response, origin);
  }
  Call* const call = core_.calls.find(CallId(owner));
  const bool is_for_invite = response.method() == Method::invite;
  if (call != nullptr && call->sip.state == SipState::inviting) {
    OverlapSending(core_, *call).on_response_to_other(id, response);
  }
  const bool is_awaited =
      call != nullptr && call->sip.sent_request == id &&
      (call->sip.state == SipState::inviting || call->sip.state == SipState::cancelling);
  if (is_awaited) {
    OutgoingCall(core_, *call).on_response(response, origin);
  } else if (is_for_invite && is_success(response.status) &&
             (call == nullptr || call->sip.sent_change.id != id)) {
    end_unwanted_dialog(core_, CallId(owner), response);
  } else if (call != nullptr && is_final(response.status)) {
    on_response_in_dialog(*call, id, response);
  } else if (call != nullptr && is_for_invite && call->sip.sent_change.id == id) {
    SessionChanges(core_, *call).on_provisional(response);
  }
  if (call != nullptr) {
    core_.settle(*call);
  }
}

}  // namespace sipigw::call
