#include "mid_call.hpp"

#include <utility>

#include "sip_messages.hpp"
#include "sipigw/mapping/bearer.hpp"

namespace sipigw::call {
namespace {

using isup::Cause;
using sipmsg::Message;
using sipmsg::Method;
using sipmsg::ServerTransactionId;
using sipmsg::Status;

}  // namespace

void MidCall::on_request(ServerTransactionId id, const Message& request) {
  if (!leg_.dialog.accept_cseq(request)) {
    refuse(id, Status::server_internal_error, "the CSeq is out of order");
  } else if (request.method() == Method::bye) {
    on_bye(id, request);
  } else if (call_.phase == Phase::releasing) {
    refuse(id, Status::call_does_not_exist, "the call is being released");
  } else if (request.method() == Method::info) {
    on_info(id, request);
  } else if (request.method() == Method::options) {
    Message response = Message::response(Status::ok);
    add_capabilities(response, sip_.policy());
    core_.sip.respond(id, std::move(response));
  } else {
    on_session_change(id, request);
  }
}

// Q.1912.5 6.11.1 and 7.7.2. No fault in its body may keep a BYE from ending the call.
void MidCall::on_bye(ServerTransactionId id, const Message& bye) {
  const auto encapsulated = sip_.content_of(bye).isup;
  Message response = Message::response(Status::ok);
  if (encapsulated && encapsulated->type() == isup::MessageType::rel) {
    // 5.4.3.4. An RLC concerns one link, so this one need not wait for the exchange's.
    const isup::Message rlc(isup::MessageType::rlc);
    sip_.set_content(response, {}, &rlc);
  }
  core_.sip.respond(id, std::move(response));
  sip_.on_dialog_ended();
  release_.by_peer(mapping::rel_for(bye, encapsulated, sip_.policy().rules));
}

// Q.1912.5 5.4.3: what is not transparent is discarded.
void MidCall::on_info(ServerTransactionId id, const Message& info) {
  const mapping::Content content = sip_.content_of(info);
  if (content.fault) {
    return refuse(id, content.fault->status, content.fault->explanation);
  }
  if (content.isup &&
      mapping::is_transparent(content.isup->type(), *circuit_.trunk().traits.variant)) {
    if (const Outcome sent = circuit_.send(*content.isup); !sent) {
      return refuse(id, Status::server_internal_error, sent.error().message);
    }
  }
  core_.sip.respond(id, Message::response(Status::ok));
}

void MidCall::on_isup(const isup::Message& message) {
  if (mapping::is_transparent(message.type(), *circuit_.trunk().traits.variant)) {
    sip_.send_info(message);
  }
}

// A re-INVITE or an UPDATE (RFC 3261 14.2, RFC 3311 5.2).
void MidCall::on_session_change(ServerTransactionId id, const Message& request) {
  const bool is_invite = request.method() == Method::invite;
  const mapping::Content content = sip_.content_of(request);
  if (content.fault) {
    return refuse(id, content.fault->status, content.fault->explanation);
  }
  if (auto busy = response_if_busy(is_invite, content.sdp.has_value())) {
    return core_.sip.respond(id, std::move(*busy));
  }
  if (content.sdp) {
    if (const Outcome taken = take_offer(*content.sdp); !taken) {
      return refuse(id, Status::not_acceptable_here, taken.error().message);
    }
  }
  leg_.dialog.refresh_target(request);
  if (is_invite) {
    core_.calls.set_received_invite(call_, id);
    leg_.answer_is_due_in_ack = !content.sdp;
  }
  if (!content.sdp) {
    return accept(id, is_invite ? leg_.session.write_offer() : "");
  }
  leg_.pending_offer = id;
  if (call_.bearer.pending_configurations == 0) {
    on_bearer_configured();
  }
}

std::optional<Message> MidCall::response_if_busy(bool is_invite, bool has_offer) const {
  if (!is_invite && !has_offer) {
    return std::nullopt;
  }
  if (leg_.state == SipState::invited || leg_.pending_offer != ServerTransactionId{}) {
    Message response = refusing_response(Status::server_internal_error,
                                         "an earlier offer has no answer yet", sip_.policy());
    response.headers.add("Retry-After", std::to_string(core_.calls.random() % 10));
    return response;
  }
  const bool awaits_ack = leg_.received_invite != ServerTransactionId{};
  if (leg_.state == SipState::inviting || leg_.answer_is_due_in_ack || (is_invite && awaits_ack)) {
    return Message::response(Status::request_pending);
  }
  return std::nullopt;
}

Outcome MidCall::take_offer(const sdp::Session& offer) {
  dialog::MediaSession& session = leg_.session;
  auto choice = dialog::choose(
      offer, mapping::codecs_to_accept(call_.circuit.audio_call, circuit_.trunk().traits.law));
  if (!choice) {
    return choice.error();
  }
  const IpAddress& address = choice->remote.endpoint.address;
  if (!address.is_unspecified() && address.is_v6() != session.local.endpoint.address.is_v6()) {
    return Error{"the IP version of the media cannot change during a call"};
  }
  media::Configuration configuration;
  if (choice->remote.codecs != session.local.codecs) {
    session.local.codecs = choice->remote.codecs;
    configuration.local = {session.local.codecs, session.local.ptime};
  }
  if (choice->remote != session.remote) {
    configuration.remote = session.remote = std::move(choice->remote);
  }
  session.layout = std::move(choice->layout);
  if (configuration.local || configuration.remote) {
    circuit_.configure_bearer(std::move(configuration));
  }
  return Done{};
}

void MidCall::on_bearer_configured() {
  if (const auto id = std::exchange(leg_.pending_offer, {}); id != ServerTransactionId{}) {
    accept(id, leg_.session.write_answer());
  }
}

void MidCall::on_ack(const Message& ack) {
  sip_.stop_awaiting_ack();
  if (!std::exchange(leg_.answer_is_due_in_ack, false) || call_.phase == Phase::releasing) {
    return;
  }
  const auto answer = sip_.content_of(ack).sdp;
  auto remote = answer ? leg_.session.read_answer(*answer) : Error{"the ACK has no SDP answer"};
  if (!remote) {
    release_.by_gateway({.cause = Cause::interworking, .explanation = remote.error().message});
  } else if (*remote != leg_.session.remote) {
    leg_.session.remote = std::move(*remote);
    circuit_.configure_bearer({.remote = leg_.session.remote});
  }
}

// RFC 3261 13.3.1.4, and Q.1912.5 Table 6-52 for the cause.
void MidCall::on_ack_timeout() {
  sip_.stop_awaiting_ack();
  release_.by_gateway({.cause = Cause::interworking, .explanation = "our 200 had no ACK"});
}

void MidCall::on_response(const Message& response) {
  if (response.method() == Method::bye) {
    leg_.state = SipState::none;
    return;
  }
  // RFC 3261 12.2.1.2
  const bool dialog_is_gone =
      response.status == Status::call_does_not_exist || response.status == Status::request_timeout;
  if (dialog_is_gone && call_.phase == Phase::answered && leg_.dialog.matches(response)) {
    release_.by_gateway(
        {.cause = Cause::interworking, .explanation = "the peer has lost the call"});
  }
}

void MidCall::accept(ServerTransactionId id, std::string sdp) {
  Message response = Message::response(Status::ok);
  add_contact(response, leg_.local);
  sip_.set_content(response, std::move(sdp), nullptr);
  core_.sip.respond(id, std::move(response));
}

void MidCall::refuse(ServerTransactionId id, Status status, std::string_view explanation) {
  core_.sip.respond(id, refusing_response(status, explanation, sip_.policy()));
}

}  // namespace sipigw::call
