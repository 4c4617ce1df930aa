#include "sip_side.hpp"

#include <algorithm>
#include <utility>

#include "authentication.hpp"
#include "services/services.hpp"
#include "sip_messages.hpp"
#include "sipigw/mapping/caller_details.hpp"
#include "sipigw/mapping/isdn_information.hpp"

namespace sipigw::call {
namespace {

void guard_private_from(const Call& call, sipmsg::Message& request) {
  if (call.services.has_private_from && !request.headers.has("Privacy")) {
    request.headers.add("Privacy", "user");
  }
}

using sipmsg::Message;
using sipmsg::Method;
using sipmsg::Status;

/// Whether it only says what is wrong with the peer's own message.
bool is_of_the_request(const mapping::Refusal& refusal) {
  return refusal.warning != mapping::miscellaneous_warning ||
         refusal.status == Status::bad_request ||
         refusal.status == Status::unsupported_media_type ||
         refusal.status == Status::unsupported_uri_scheme ||
         refusal.status == Status::extension_required;
}

}  // namespace

std::string SipSide::reason_header(const isup::Message& rel) const {
  return mapping::reason_for(mapping::cause_of(rel), policy().rules.reason_has_location)
      .to_string();
}

sipmsg::NextHops SipSide::next_hops() const {
  return core_.hops.towards(core_.hops.peer_of(call_), leg_.dialog);
}

mapping::Content SipSide::content_of(const Message& message) const {
  return checked(mapping::read_content(message, policy(), variant()));
}

mapping::Content SipSide::content_of_invite() const {
  ReadContent read = std::exchange(call_.setup->content, {});
  return read.variant == &variant() && !leg_.without_isup ? checked(std::move(read.content))
                                                          : content_of(call_.setup->invite);
}

mapping::Content SipSide::checked(mapping::Content content) const {
  if (content.isup) {
    routing::Numbering(policy().numbers.format, core_.routes.planner().country())
        .read_all(*content.isup, variant());
  }
  if (call_.urgency == mapping::Urgency::emergency && !content.has_unusable_sdp) {
    content.fault.reset();
  }
  if (!content.defect.empty()) {
    core_.malformed_sip.report(interconnect().name,
                               fmt::format("call {}: {}", call_.id.value, content.defect));
  }
  return content;
}

isup::Message SipSide::rel_for(const Message& message, const mapping::Content& content) const {
  isup::Message rel = mapping::rel_for(message, content.isup, policy().rules);
  if (content.pstn) {
    mapping::set_release_information(rel, *content.pstn);
  }
  Services(core_, call_).complete_rel(message, content, rel);
  return rel;
}

void SipSide::set_content(Message& message, std::string sdp, const isup::Message* isup) const {
  mapping::set_content(message, std::move(sdp), isup, policy(), variant());
}

void SipSide::complete_response(Message& response, std::string sdp,
                                const isup::Message* isup) const {
  response.set_to_tag(leg_.dialog.local_tag);
  // RFC 3261 12.1.1
  add_contact(response, leg_.local, call_.setup->invite.request_uri.starts_with("sips:"));
  set_content(response, std::move(sdp), isup);
}

void SipSide::refuse(sipmsg::ServerTransactionId id, Status status, std::string_view explanation,
                     std::uint16_t warning_code) {
  SipSender(core_, call_)
      .respond(id, refusing_response(status, explanation, policy(), warning_code));
}

sipmsg::ClientTransactionId SipSide::send_in_dialog(Message request) {
  guard_private_from(call_, request);
  Authentication(core_, call_).sign(request);
  return SipSender(core_, call_).send_request(std::move(request), next_hops(), call_.id.value);
}

void SipSide::send_repeatable(Message request) {
  if (!interconnect().credentials) {
    send_in_dialog(std::move(request));
    return;
  }
  const auto id = send_in_dialog(request);
  leg_.repeatable.push_back({id, std::move(request), Authentication(core_, call_).nonces()});
}

bool SipSide::repeat_if_challenged(sipmsg::ClientTransactionId id, const Message& response) {
  const auto sent = std::ranges::find(leg_.repeatable, id, &RepeatableRequest::id);
  if (sent == leg_.repeatable.end()) {
    return false;
  }
  Message request = std::move(sent->request);
  Authentication authentication(core_, call_);
  // Another request has been challenged since this one left, so the password is not in doubt.
  const bool is_outdated =
      sent->nonces != authentication.nonces() && sipmsg::Challenge::in(response);
  leg_.repeatable.erase(sent);
  if (is_success(response.status)) {
    authentication.on_success();
  }
  if (call_.phase == Phase::releasing || !leg_.dialog.matches(response) ||
      (!is_outdated && !authentication.take_challenge(response))) {
    return false;
  }
  request.headers.set("CSeq",
                      sipmsg::CSeq{++leg_.dialog.local_cseq, request.method_text}.to_string());
  send_repeatable(std::move(request));
  return true;
}

void SipSide::send_info(const isup::Message& isup) {
  if (!policy().encapsulates()) {
    return;
  }
  Message info = leg_.dialog.make_request(Method::info);
  set_content(info, {}, &isup);
  if (!info.body.empty()) {
    send_repeatable(std::move(info));
  }
}

void SipSide::end_early_dialog() {
  terminate_pending_offer();
  Message bye = leg_.dialog.make_request(Method::bye);
  Authentication(core_, call_).sign(bye);
  SipSender(core_, call_).send_request(std::move(bye), next_hops(), 0);
}

void SipSide::send_ack(const Message& response, std::string sdp) {
  Message ack = leg_.dialog.make_ack(response.cseq()->number);
  if (!sdp.empty()) {
    set_content(ack, std::move(sdp), nullptr);
  }
  guard_private_from(call_, ack);
  Authentication(core_, call_).sign_ack(ack);
  SipSender(core_, call_).send_ack(std::move(ack), next_hops());
}

Duration SipSide::pause_after_glare() {
  // Whoever made the Call-ID waits longer.
  const auto steps = static_cast<Duration::rep>(core_.calls.random() % 190);
  return Duration(call_.is_from_sip() ? 10 : 2100) + Duration(10 * steps);
}

void SipSide::stop_awaiting_ack() {
  core_.calls.set_received_invite(call_, {});
  if (leg_.state == SipState::awaiting_ack) {
    leg_.state = SipState::confirmed;
    send_held_bye();
  }
}

void SipSide::hang_up(const isup::Message& rel, const mapping::Refusal& refusal) {
  // After a provisional response, nothing else would end its transaction.
  if (leg_.sent_change.is_invite) {
    SipSender(core_, call_).cancel(leg_.sent_change.id, {});
  }
  cancel_superseded_invites();
  switch (leg_.state) {
    case SipState::invited:
      refuse_invite(rel, refusal);
      break;
    case SipState::inviting:  // Q.1912.5 7.7.1
      terminate_pending_offer();
      SipSender(core_, call_).cancel(leg_.sent_request, {{"Reason", reason_header(rel)}});
      leg_.state = SipState::cancelling;
      leg_.held_rel = rel;
      break;
    case SipState::awaiting_ack:
      leg_.held_rel = rel;
      break;
    case SipState::confirmed:
      send_bye(rel);
      break;
    case SipState::none:  // The INVITE has failed, and its early dialogs have gone with it.
      terminate_pending_offer();
      break;
    case SipState::cancelling:
    case SipState::closing:
      break;
  }
}

Message SipSide::final_response_for(const isup::Message& rel,
                                    const mapping::Refusal& refusal) const {
  const isup::CauseIndicators cause = mapping::cause_of(rel);
  Status status =
      refusal.status != Status::none ? refusal.status : mapping::status_for(cause, policy().rules);
  // TS 29.163 Table 9, note 4
  if ((cause.cause == isup::Cause::no_user_responding ||
       cause.cause == isup::Cause::subscriber_absent) &&
      mapping::is_ics_call(call_.setup->invite, policy())) {
    status = Status::request_timeout;
  }
  const auto changed = status == Status::gone && policy().rules.redirects_to_changed_number
                           ? mapping::changed_number(cause)
                           : std::nullopt;
  if (!changed) {
    return refusing_response(
        status, is_of_the_request(refusal) ? refusal.explanation : if_trusted(refusal.explanation),
        policy(), refusal.warning);
  }
  sipmsg::Uri target = mapping::sip_uri_of(
      mapping::number_of(*changed, core_.country_code), mapping::NumberRole::redirection,
      leg_.local.endpoint.address.to_host(), policy(), core_.home_traits(variant()));
  target.port = leg_.local.endpoint.port;
  for (const sipmsg::Parameter& transport : leg_.local.to_uri().parameters) {
    target.parameters.add(transport);
  }
  Message response = Message::response(Status::moved_permanently);
  response.headers.add("Contact", sipmsg::NameAddress{.uri = std::move(target)}.to_string());
  return response;
}

// Q.1912.5 6.11.2 and 6.11.3
void SipSide::refuse_invite(const isup::Message& rel, const mapping::Refusal& refusal) {
  terminate_pending_offer();
  Message response = final_response_for(rel, refusal);
  if (response.status != Status::request_terminated) {
    response.headers.add("Reason", reason_header(rel));
    set_content(response, {}, &rel);
    Services(core_, call_).complete_release(rel, response);
  }
  if (!leg_.dialog.local_tag.empty()) {
    response.set_to_tag(leg_.dialog.local_tag);
  }
  leg_.final_status = response.status;
  SipSender(core_, call_).respond(leg_.received_invite, std::move(response));
  core_.calls.set_received_invite(call_, {});
  leg_.state = SipState::none;
}

void SipSide::send_held_bye() {
  if (const auto rel = std::exchange(leg_.held_rel, std::nullopt)) {
    send_bye(*rel);
  }
}

void SipSide::send_bye(const isup::Message& rel) {
  terminate_pending_offer();
  Message bye = leg_.dialog.make_request(Method::bye);
  bye.headers.add("Reason", reason_header(rel));
  set_content(bye, {}, &rel);
  Services(core_, call_).complete_release(rel, bye);
  leg_.sent_request = send_in_dialog(std::move(bye));
  leg_.state = SipState::closing;
  leg_.held_rel = rel;
}

void SipSide::cancel_superseded_invites() {
  if (call_.setup) {
    for (const SupersededInvite& earlier : std::exchange(call_.setup->superseded, {})) {
      SipSender(core_, call_).cancel(earlier.id, {});
    }
  }
}

void SipSide::on_dialog_ended() {
  terminate_pending_offer();
  // An INVITE of the early dialog is still to be ended, and a BYE of ours to be answered.
  if (leg_.state == SipState::awaiting_ack || leg_.state == SipState::confirmed) {
    leg_.state = SipState::none;
  }
}

// RFC 3261 15.1.2, RFC 3262 3
void SipSide::terminate_pending_offer() {
  if (const auto answer = std::move(leg_.pending_answer)) {
    SipSender(core_, call_)
        .respond(answer->request, answer->is_for_prack
                                      ? std::move(answer->response)
                                      : Message::response(Status::request_terminated));
  }
}

void end_lost_dialog(Core& core, Call& call, isup::Cause cause) {
  Message bye = call.sip.dialog.make_request(Method::bye);
  bye.headers.add("Reason", mapping::reason_for({.cause = cause}, false).to_string());
  guard_private_from(call, bye);
  if (call.sip.interconnect) {
    const isup::Message rel = mapping::rel_with(cause);
    SipSide(core, call).set_content(bye, {}, &rel);
    Authentication(core, call).sign(bye);
  }
  SipSender(core, call)
      .send_request(std::move(bye), core.hops.towards(core.hops.peer_of(call), call.sip.dialog), 0);
}

}  // namespace sipigw::call
