#include "session_changes.hpp"

#include <algorithm>
#include <utility>

#include "authentication.hpp"
#include "bicc/association.hpp"
#include "bicc/direct_end.hpp"
#include "early_dialogs.hpp"
#include "media_changes.hpp"
#include "media_choice.hpp"
#include "services/hold.hpp"
#include "services/services.hpp"
#include "sip_messages.hpp"
#include "sipigw/mapping/bearer.hpp"
#include "treatments.hpp"

namespace sipigw::call {

using isup::Cause;
using sipmsg::Message;
using sipmsg::Method;
using sipmsg::ServerTransactionId;
using sipmsg::Status;

namespace {

constexpr std::uint8_t most_offers = 3;

/// These may come from a proxy, or from our own transport, in place of a peer that is dead.
bool says_nothing_of_peer(Status status) {
  return status == Status::temporarily_unavailable ||
         (status >= Status::server_internal_error && status != Status::not_implemented);
}

}  // namespace

void SessionChanges::on_request(ServerTransactionId id, const Message& request) {
  const bool is_invite = request.method() == Method::invite;
  const bool is_prack = request.method() == Method::prack;
  const mapping::Content content = sip_.content_of(request);
  if (content.fault && !is_prack) {  // RFC 3262 3: a PRACK gets its 2xx whatever it holds.
    return sip_.refuse(id, content.fault->status, content.fault->explanation);
  }
  auto refusal = response_if_busy(is_invite, content.sdp.has_value());
  if (!refusal && !is_prack) {
    refusal = SessionTimer::response_if_too_short(request);
  }
  if (refusal) {
    return SipSender(core_, call_).respond(id, std::move(*refusal));
  }
  PendingAnswer answer{.request = id,
                       .target_before = leg_.dialog.remote_target,
                       .refresh_before = leg_.refresh,
                       .is_for_prack = is_prack};
  if (call_.phase == Phase::answered && (content.sdp || is_invite)) {
    answer.session_before = leg_.session;
  }
  const auto configurations = call_.bearer.pending_configurations;
  if (const Outcome taken =
          content.sdp ? Association(core_, call_).take_offer(*content.sdp) : Done{};
      !taken) {
    return is_prack ? decline_offer_in_prack(id, *content.sdp)
                    : sip_.refuse(id, Status::not_acceptable_here, taken.error().message,
                                  dialog::warning_code_for(*content.sdp));
  }

  Services(core_, call_).on_session_change(content);
  answer.response = accept(request);
  if (is_invite) {
    core_.calls.set_received_invite(call_, id);
    leg_.answer_is_due = !content.sdp;
  }
  if (!content.sdp && (!is_invite || !widen_codecs())) {
    sip_.set_content(answer.response, is_invite ? leg_.session.write_offer() : "", nullptr);
    return SipSender(core_, call_).respond(id, std::move(answer.response));
  }
  // Another fork's session may be the call's by the time that this leaves.
  if (!answer.session_before) {
    sip_.set_content(answer.response, leg_.session.write_answer(), nullptr);
  }
  answer.changes_bearer = call_.bearer.pending_configurations != configurations;
  leg_.pending_answer = std::make_unique<PendingAnswer>(std::move(answer));
  if (call_.bearer.pending_configurations == 0) {
    on_bearer_configured();
  }
}

Message SessionChanges::accept(const Message& request) {
  Message response = Message::response(Status::ok);
  if (request.method() != Method::prack) {
    leg_.dialog.refresh_target(request);
    add_contact(response, leg_.local);
  }
  if (call_.phase == Phase::answered) {
    session_timer_.on_request(request);
    session_timer_.add_to_response(response);
    session_timer_.start();
  }
  return response;
}

// The call goes on with an offer of ours: at once if the caller takes UPDATE, or else after answer.
void SessionChanges::decline_offer_in_prack(ServerTransactionId id, const sdp::Session& offer) {
  Message response = Message::response(Status::ok);
  sip_.set_content(response, leg_.session.decline(offer), nullptr);
  leg_.owes_offer = leg_.awaits_activation = true;
  SipSender(core_, call_).respond(id, std::move(response));
  if (can_offer_early() && call_.setup->invite.headers.lists("Allow", "UPDATE")) {
    send_offer_in_update();
  }
}

void SessionChanges::note_early_agreement() {
  if (leg_.state == SipState::invited && std::exchange(leg_.awaits_activation, false)) {
    leg_.owes_offer = false;
  }
}

// RFC 3261 14.2: the answer may come from a new party, so the offer is that of a new call.
bool SessionChanges::widen_codecs() {
  if (call_.phase != Phase::answered || call_.is_direct() || !is_audio(call_.circuit.service) ||
      (leg_.session.is_fax() && call_.circuit.service == mapping::BearerService::fax)) {
    return false;
  }
  media::LocalCodecs local = leg_.session.local.wanted();
  std::erase_if(local.codecs, sdp::is_t38);
  // A fax or a modem gets G.711 first.
  const media::VoiceBandData& data = leg_.session.remote.voice_band;
  const auto service = data.is_marked || data.without_echo_cancelling ? mapping::BearerService::fax
                                                                      : call_.circuit.service;
  local.codecs =
      widened(local.codecs, circuit_.supported_among(mapping::codecs_to_offer(
                                service, circuit_.trunk().traits.law, without_t38(sip_.policy()))));
  if (local.codecs == leg_.session.local.codecs) {
    return false;
  }
  circuit_.configure_bearer({.local = std::move(local), .may_be_refused = true});
  return true;
}

void SessionChanges::take_deferred_offer(const sdp::Session& offer) {
  if (!leg_.pending_answer) {
    return;
  }
  const auto configurations = call_.bearer.pending_configurations;
  static_cast<void>(take_offer(offer));  // It has passed choose_from().
  leg_.pending_answer->changes_bearer = call_.bearer.pending_configurations != configurations;
  if (call_.bearer.pending_configurations == 0) {
    on_bearer_configured();
  }
}

void SessionChanges::on_bearer_configured() {
  if (call_.association && call_.association->codecs.deferred_offer) {
    return;
  }
  if (const auto answer = std::move(leg_.pending_answer)) {
    if (answer->session_before && leg_.answer_is_due) {
      sip_.set_content(answer->response, leg_.session.write_offer(), nullptr);
    } else if (answer->session_before) {
      leg_.owes_offer = leg_.awaits_activation = false;  // This answer says all that is new.
      leg_.media_switch.reset();
      sip_.set_content(answer->response, leg_.session.write_answer(), nullptr);
    }
    SipSender(core_, call_).respond(answer->request, std::move(answer->response));
    Treatments(core_, call_).follow_hold();
  }
}

// RFC 3261 14.2: the session goes on as it was.
void SessionChanges::on_bearer_refused(const media::Failure& failure) {
  // An offer of ours then has the codecs that the session has had.
  if (!leg_.pending_answer || !leg_.pending_answer->changes_bearer || leg_.answer_is_due) {
    return;
  }
  const auto answer = std::move(leg_.pending_answer);
  leg_.session = *answer->session_before;
  leg_.dialog.remote_target = answer->target_before;
  session_timer_.return_to(answer->refresh_before);
  call_.bearer.remote = leg_.session.remote;
  if (leg_.received_invite == answer->request) {
    core_.calls.set_received_invite(call_, {});
  }
  sip_.refuse(answer->request, Status::not_acceptable_here,
              sip_.if_trusted(fmt::format("the {} refuses the change: {}",
                                          call_.is_direct() ? "BICC node" : "media gateway",
                                          to_string(failure.kind))));
}

// RFC 3261 14.2, RFC 3311 5.2
std::optional<Message> SessionChanges::response_if_busy(bool is_invite, bool has_offer) const {
  if (!is_invite && !has_offer) {
    return std::nullopt;
  }
  const bool is_too_early = is_invite || !leg_.early_offers_allowed;
  if (leg_.pending_answer || (leg_.state == SipState::invited && is_too_early)) {
    Message response = refusing_response(Status::server_internal_error,
                                         "an earlier offer has no answer yet", sip_.policy());
    response.headers.add("Retry-After", std::to_string(core_.calls.random() % 10));
    return response;
  }
  const bool awaits_ack = leg_.received_invite != ServerTransactionId{};
  if ((leg_.state == SipState::inviting && is_too_early) || leg_.answer_is_due ||
      leg_.sent_change.has_offer || (is_invite && (awaits_ack || leg_.sent_change.is_invite)) ||
      (leg_.media_switch &&
       (!has_offer || leg_.media_switch->stage != MediaSwitch::Stage::offering))) {
    return Message::response(Status::request_pending);
  }
  return std::nullopt;
}

Result<dialog::Choice> SessionChanges::choose_from(const sdp::Session& offer) const {
  const dialog::MediaSession& session = leg_.session;
  auto choice = choose_media(offer, call_, sip_.policy(), circuit_);
  if (!choice) {
    return choice.error();
  }
  const IpAddress& address = choice->remote.endpoint.address;
  if (!address.is_unspecified() && address.is_v6() != session.local.endpoint.address.is_v6()) {
    return Error{"the IP version of the media cannot change during a call"};
  }
  if (call_.phase != Phase::answered &&
      sdp::is_t38(choice->remote.codecs.front()) != session.is_fax()) {
    return Error{"the media cannot change between audio and T.38 before the answer"};
  }
  return choice;
}

Outcome SessionChanges::take_offer(const sdp::Session& offer) {
  dialog::MediaSession& session = leg_.session;
  auto choice = choose_from(offer);
  if (!choice) {
    return choice.error();
  }
  media::Configuration configuration{
      .local = local_change_for(choice->remote, session, call_.phase == Phase::answered),
      .may_be_refused = call_.phase == Phase::answered};
  if (configuration.local) {
    session.local.codecs = configuration.local->codecs;
  }
  if (call_.phase == Phase::answered) {
    session.is_inactive = false;
  }
  session.note_hold(choice->remote);
  session.remote = std::move(choice->remote);
  session.layout = std::move(choice->layout);
  session.note_preconditions(offer);
  note_early_agreement();
  circuit_.update_bearer(std::move(configuration));
  return Done{};
}

void SessionChanges::take_answer(const Message& message) {
  const auto answer = sip_.content_of(message).sdp;
  const Outcome taken =
      answer ? leg_.session.take_answer(*answer) : Error{"our offer has no answer"};
  if (taken) {
    note_early_agreement();
    leg_.media_switch.reset();
    circuit_.update_bearer({});
    Treatments(core_, call_).follow_hold();
  } else if (leg_.media_switch) {
    MediaChanges(core_, call_).revert(true);
  } else {
    release_.by_gateway({Status::not_acceptable_here, Cause::interworking, taken.error().message});
  }
}

void SessionChanges::send_refresh() {
  if (leg_.received_invite != ServerTransactionId{} || leg_.pending_answer ||
      leg_.sent_change.id != sipmsg::ClientTransactionId{} ||
      (leg_.media_switch && leg_.media_switch->stage != MediaSwitch::Stage::offering)) {
    session_timer_.retry_soon();
  } else if (leg_.owes_offer) {
    if (!leg_.media_switch) {
      keep_agreed_codecs(leg_.session);
    }
    leg_.session.is_inactive = false;
    send(Method::invite, true);
  } else if (leg_.refresh.interval != Duration::zero()) {
    send(leg_.refresh.by_update ? Method::update : Method::invite, !leg_.refresh.by_update);
  }
}

void SessionChanges::send_owed_offer() {
  if (leg_.owes_offer && call_.phase == Phase::answered) {
    core_.timers.stop(call_.timer);
    send_refresh();
  }
}

void SessionChanges::send_offer_in_update() {
  send(Method::update, true);
}

bool SessionChanges::is_idle() const {
  return leg_.received_invite == ServerTransactionId{} && !leg_.pending_answer &&
         leg_.sent_change.id == sipmsg::ClientTransactionId{} && !leg_.media_switch &&
         !leg_.owes_offer && call_.bearer.pending_configurations == 0;
}

bool SessionChanges::can_offer_early() const {
  return (leg_.state == SipState::invited || leg_.state == SipState::inviting) &&
         leg_.early_offers_allowed && !leg_.answer_is_due && !leg_.pending_answer &&
         leg_.sent_change.id == sipmsg::ClientTransactionId{} &&
         call_.setup->reliable.queue.empty() && call_.setup->fork.open_pracks == 0;
}

void SessionChanges::send(Method method, bool with_offer) {
  std::string offer;
  if (with_offer) {
    // Each refresh repeats our last description, so that it ends no hold (RFC 4028 7.4).
    const bool repeats = method == Method::invite && !leg_.owes_offer;
    leg_.session.remote.has_ice_mismatch = false;  // Only an answer may say so.
    offer = repeats ? leg_.session.write_answer() : leg_.session.write_offer();
  }
  send(leg_.dialog.make_request(method), std::move(offer), nullptr);
}

void SessionChanges::send(Message request, std::string offer, const isup::Message* isup) {
  const bool with_offer = !offer.empty();
  const bool is_invite = request.method() == Method::invite;
  add_contact(request, leg_.local);
  request.headers.add("Supported", extensions_without_preconditions);
  if (with_offer && leg_.session.preconditions) {
    request.headers.add("Require", "precondition");
  }
  if (call_.phase == Phase::answered) {
    session_timer_.add_to_request(request);
  }
  sip_.set_content(request, std::move(offer), isup);
  leg_.sent_change = {.id = sip_.send_in_dialog(std::move(request)),
                      .has_offer = with_offer,
                      .is_invite = is_invite,
                      .is_refresh = call_.phase == Phase::answered,
                      .changes_media = is_invite && leg_.owes_offer};
}

// RFC 3262 4, RFC 6141 3
void SessionChanges::on_provisional(const Message& response) {
  SentChange& sent = leg_.sent_change;
  if (call_.phase != Phase::releasing && !core_.timers.is_running(sent.deadline)) {
    core_.start_timer(call_, sent.deadline, 64 * core_.sip_t1, [](Core& core, Call& call) {
      SipSender(core, call).cancel(call.sip.sent_change.id, {});
    });
  }
  const auto rseq = reliable_sequence_of(response);
  if (rseq && sent.rseq && *rseq != *sent.rseq + 1) {
    return;
  }
  if (rseq) {
    sent.rseq = rseq;
    leg_.dialog.refresh_target(response);
    sip_.send_repeatable(prack_for(response, *rseq, leg_.dialog));
  }
  const auto answer = sent.has_offer && call_.phase != Phase::releasing
                          ? sip_.content_of(response).sdp
                          : std::nullopt;
  if (answer && rseq && leg_.session.read_answer(*answer)) {
    // The change is made, whatever the final response will be.
    leg_.owes_offer = leg_.owes_offer && !sent.changes_media;
    leg_.awaits_activation = leg_.awaits_activation && !sent.changes_media;
    sent.has_offer = sent.changes_media = sent.changes_hold = false;
    sent.is_answered = true;
    take_answer(response);
  } else if (answer) {
    sent.preview = response;
  }
}

void SessionChanges::on_response(const Message& response) {
  const SentChange sent = std::exchange(leg_.sent_change, {});
  if (sent.is_invite) {
    leg_.reinvite_ended = core_.timers.now();
  }
  core_.timers.stop(sent.deadline);
  // Only these lead to a repeat.
  const bool is_challenge = response.status == Status::unauthorized ||
                            response.status == Status::proxy_authentication_required;
  if (sent.changes_media && !is_challenge && response.status != Status::request_pending) {
    leg_.owes_offer = says_nothing_of_peer(response.status) && !leg_.media_switch &&
                      ++leg_.refused_offers < most_offers;
  }
  if (!is_challenge) {
    Authentication(core_, call_).on_success();
  }
  if (is_success(response.status)) {
    leg_.dialog.refresh_target(response);
    if (response.method() == Method::invite) {
      sip_.send_ack(response);
    }
  }
  if (call_.phase == Phase::releasing) {
    return;
  }
  if (sent.changes_media && !leg_.owes_offer) {
    leg_.refused_offers = 0;
    if (is_success(response.status)) {
      leg_.awaits_activation = false;
    } else if (!give_up_offer()) {
      return;
    }
  }
  if (!is_success(response.status)) {
    return on_refusal(sent, response);
  }
  if (sent.is_refresh) {
    session_timer_.on_success(response);
    session_timer_.start();
  }
  if (sent.has_offer) {
    take_answer(sent.preview && !sip_.content_of(response).sdp ? *sent.preview : response);
  }
}

void SessionChanges::on_refusal(const SentChange& sent, const Message& response) {
  const bool has_lost_the_call =
      response.status == Status::call_does_not_exist || response.status == Status::request_timeout;
  // RFC 6141 3.4: the peer may have undone the change, or not.
  if (sent.is_answered && !has_lost_the_call && ++leg_.refused_offers < most_offers) {
    leg_.owes_offer = true;
    return session_timer_.retry_soon();
  }
  if (call_.is_direct()) {
    DirectEnd(core_, call_).on_refused_offer();
  }
  if (sent.changes_hold) {
    Hold(core_, call_).on_refusal(response);
  } else if (sent.is_refresh) {
    on_refused_refresh(response);
  } else {
    EarlyDialogs(core_, call_).on_refused_update(response);
  }
}

bool SessionChanges::give_up_offer() {
  leg_.owes_offer = false;
  if (leg_.awaits_activation) {
    release_.by_gateway({.explanation = "the peer refuses the offer that the media depend on"});
  } else if (leg_.media_switch) {
    MediaChanges(core_, call_).revert(false);
  }
  return call_.phase != Phase::releasing;
}

void SessionChanges::on_refused_refresh(const Message& response) {
  if (response.status == Status::call_does_not_exist ||
      response.status == Status::request_timeout) {
    release_.by_gateway({.explanation = "the peer has lost the call"});  // RFC 3261 12.2.1.2
  } else if (says_nothing_of_peer(response.status)) {
    leg_.owes_offer ? session_timer_.retry_soon() : session_timer_.retry_later();
  } else if (response.status == Status::request_pending || session_timer_.lengthen_for(response)) {
    session_timer_.retry_soon();
  } else if (Authentication(core_, call_).take_challenge(response) ||
             (response.method() == Method::update &&
              std::exchange(leg_.refresh.by_update, false))) {
    send_refresh();
  } else {
    if (response.method() == Method::invite && leg_.owes_offer && !give_up_offer()) {
      return;
    }
    session_timer_.start();  // The peer is alive, which is all that we wanted to know.
  }
}

}  // namespace sipigw::call
