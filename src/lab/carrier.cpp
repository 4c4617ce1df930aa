#include "sipigw/lab/carrier.hpp"

#include <fmt/core.h>

#include <utility>

#include "isup_messages.hpp"
#include "sip_messages.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::lab {

using isup::Cause;
using isup::MessageType;
using sipmsg::Message;
using sipmsg::Method;
using sipmsg::ServerTransactionId;
using sipmsg::Status;

Carrier::Carrier(CarrierSettings settings, sipmsg::TransactionLayer& sip, TimerWheel& timers,
                 Trace* trace)
    : settings_(std::move(settings)),
      contact_(sipmsg::NameAddress{.uri = settings_.local.to_uri()}.to_string()),
      sip_(sip),
      timers_(timers),
      trace_(trace) {}

Carrier::~Carrier() {
  for (const auto& [id, call] : calls_) {
    timers_.stop(call.timer);
  }
}

void Carrier::call(std::string_view number) {
  const CallId id = 2 * placed_tally.started++ + 1;
  Call& call = calls_[id];
  call.id = id;
  call.invite = invite_for(number, tag_of(id), settings_);
  call.invite.headers.add("Contact", contact_);
  const isup::Message iam = settings_.variant != nullptr
                                ? iam_for(number, settings_.calls, *settings_.variant)
                                : isup::Message();
  call.transaction = send(call, with_body(call.invite, sdp_offer(settings_), iam, settings_));
  call.timer =
      timers_.start(settings_.calls.patience, [this, &call] { cancel(call, "no answer"); });
}

void Carrier::hang_up_all() {
  for (auto next = calls_.begin(); next != calls_.end();) {
    Call& call = next++->second;
    if (call.state == State::answered) {
      hang_up(call);
    } else if (call.state == State::ringing && !call.is_ours()) {
      refuse(call, Status::decline, Cause::call_rejected);
    } else if (call.state == State::ringing && call.failure.empty()) {
      cancel(call, "given up");
    }
  }
}

void Carrier::cancel(Call& call, std::string_view failure) {
  timers_.stop(call.timer);
  call.failure = failure;
  record(Flow::sent, Message::request(Method::cancel, {}));
  sip_.cancel(call.transaction, {});
}

void Carrier::on_response(sipmsg::ClientTransactionId /*id*/, sipmsg::Owner owner,
                          const Message& response, sipmsg::ResponseOrigin origin) {
  const bool is_from_peer = origin == sipmsg::ResponseOrigin::peer;
  if (is_from_peer) {
    record(Flow::received, response);
  }
  Call* const call = find(owner);
  if (call == nullptr || !is_final(response.status)) {
    return;
  }
  const bool is_for_invite = response.method() == Method::invite;
  if (!is_success(response.status)) {
    end(*call, is_from_peer ? fmt::format("{} to the {}", code(response.status),
                                          to_string(response.method()))
                            : "the gateway does not respond");
  } else if (!is_for_invite) {
    end(*call, {});
  } else if (call->state == State::ringing) {
    on_answer(*call, response);
  }
}

void Carrier::on_answer(Call& call, const Message& response) {
  call.dialog = *dialog::Dialog::as_uac(std::exchange(call.invite, {}), response);
  call.state = State::answered;
  Message ack = call.dialog.make_ack(call.dialog.local_cseq);
  record(Flow::sent, ack);
  sip_.send_ack(std::move(ack), settings_.gateway);
  timers_.stop(call.timer);
  call.timer = timers_.start(call.failure.empty() ? settings_.calls.hold : Duration(0),
                             [this, &call] { hang_up(call); });
}

void Carrier::on_request(ServerTransactionId id, const Message& request,
                         const sipmsg::TransportAddress& /*source*/,
                         const sipmsg::TransportAddress& /*local*/) {
  record(Flow::received, request);
  const Method method = request.method();
  Call* const call = find_by_tag(request.to_tag());
  if (method == Method::invite && request.to_tag().empty()) {
    on_invite(id, request);
  } else if (call == nullptr && !request.to_tag().empty()) {
    respond(id, Message::response(Status::call_does_not_exist));
  } else if (call != nullptr && method == Method::bye) {
    on_bye(*call, id, request);
  } else {
    const bool is_harmless = method == Method::options || method == Method::info;
    respond(id, Message::response(is_harmless ? Status::ok : Status::not_implemented));
  }
}

void Carrier::on_invite(ServerTransactionId id, const Message& invite) {
  ++received_tally.started;
  Call& call = calls_[2 * id.value];
  call.id = 2 * id.value;
  auto dialog = dialog::Dialog::as_uas(invite, tag_of(call.id));
  const auto target = sipmsg::Uri::parse(invite.request_uri);
  if (!dialog || !target) {
    return refuse(call, Status::bad_request, Cause::invalid_message);
  }
  auto sdp = sdp_answer(invite, settings_);
  if (!sdp) {
    return refuse(call, Status::not_acceptable_here, Cause::bearer_capability_not_implemented);
  }
  call.dialog = std::move(*dialog);
  call.sdp = std::move(*sdp);

  switch (called_party_of(target->user)) {
    case CalledParty::unallocated:
      return refuse(call, Status::not_found, Cause::unallocated_number);
    case CalledParty::busy:
      return refuse(call, Status::busy_here, Cause::user_busy);
    case CalledParty::answers_at_once:
      return answer(call, settings_.variant != nullptr ? immediate_answer(*settings_.variant)
                                                       : isup::Message());
    case CalledParty::plays_tone:
    case CalledParty::announces:
    case CalledParty::answers:
      call.timer = timers_.start(settings_.calls.answer_delay,
                                 [this, &call] { answer(call, isup::Message(MessageType::anm)); });
      break;
    case CalledParty::never_answers:
      break;
  }
  respond_to_invite(
      call, with_body(Message::response(Status::ringing), {}, acm_for_ringing(), settings_));
}

void Carrier::answer(Call& call, const isup::Message& encapsulated) {
  call.state = State::answered;
  respond_to_invite(
      call, with_body(Message::response(Status::ok), std::move(call.sdp), encapsulated, settings_));
}

void Carrier::refuse(Call& call, Status status, Cause cause) {
  respond_to_invite(call, with_cause(Message::response(status), cause, settings_));
  end(call, failure_of(cause, false));
}

void Carrier::on_ack(ServerTransactionId id, const Message& ack) {
  record(Flow::received, ack);
  if (Call* const call = find(2 * id.value); call != nullptr && settings_.calls.hang_up_after) {
    call->timer = timers_.start(*settings_.calls.hang_up_after, [this, call] { hang_up(*call); });
  }
}

void Carrier::on_ack_timeout(ServerTransactionId id) {
  if (Call* const call = find(2 * id.value)) {
    call->failure = "no ACK came";
    hang_up(*call);
  }
}

void Carrier::on_cancel(ServerTransactionId id, const Message& cancel) {
  record(Flow::received, cancel);
  if (Call* const call = find(2 * id.value); call != nullptr && call->state == State::ringing) {
    respond_to_invite(*call, Message::response(Status::request_terminated));
    end(*call, "cancelled");
  }
}

void Carrier::on_bye(Call& call, ServerTransactionId id, const Message& bye) {
  respond(id,
          with_body(Message::response(Status::ok), {}, isup::Message(MessageType::rlc), settings_));
  if (call.state == State::ringing && !call.is_ours()) {
    respond_to_invite(call, Message::response(Status::request_terminated));
  } else if (call.state == State::ringing) {
    sip_.cancel(call.transaction, {});  // Its 200 is lost, and only this ends the transaction.
  }
  end(call, failure_of(cause_in(bye).value_or(Cause::normal_call_clearing),
                       call.state != State::ringing));
}

void Carrier::hang_up(Call& call) {
  if (std::exchange(call.state, State::releasing) == State::releasing) {
    return;
  }
  send(call,
       with_cause(call.dialog.make_request(Method::bye), Cause::normal_call_clearing, settings_));
}

void Carrier::end(Call& call, std::string_view failure) {
  (call.is_ours() ? placed_tally : received_tally)
      .end(call.failure.empty() ? failure : call.failure);
  timers_.stop(call.timer);
  calls_.erase(CallId{call.id});
}

Carrier::Call* Carrier::find(CallId id) {
  const auto found = calls_.find(id);
  return found == calls_.end() ? nullptr : &found->second;
}

Carrier::Call* Carrier::find_by_tag(std::string_view tag) {
  const auto id = parse_number<CallId>(tag.substr(tag.rfind('-') + 1));
  return id && tag.starts_with(settings_.instance) ? find(*id) : nullptr;
}

std::string Carrier::tag_of(CallId id) const {
  return fmt::format("{}-{}", settings_.instance, id);
}

void Carrier::respond_to_invite(const Call& call, Message response) {
  response.set_to_tag(tag_of(call.id));
  if (is_provisional(response.status) || is_success(response.status)) {
    response.headers.add("Contact", contact_);
  }
  respond(ServerTransactionId(call.id / 2), std::move(response));
}

void Carrier::respond(ServerTransactionId id, Message response) {
  record(Flow::sent, response);
  sip_.respond(id, std::move(response));
}

sipmsg::ClientTransactionId Carrier::send(const Call& call, Message request) {
  record(Flow::sent, request);
  return sip_.send_request(std::move(request), settings_.gateway, call.id);
}

void Carrier::record(Flow flow, const Message& message) {
  if (trace_ != nullptr) {
    trace_->record(flow, summary_of(message));
  }
}

}  // namespace sipigw::lab
