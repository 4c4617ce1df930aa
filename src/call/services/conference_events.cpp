#include "conference_events.hpp"

#include "../authentication.hpp"
#include "../sip_messages.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/services/notifications.hpp"

namespace sipigw::call {
namespace {

constexpr std::string_view conference_package = "conference";
constexpr std::string_view conference_type = "application/conference-info+xml";
constexpr unsigned subscription_seconds = 3600;

sipmsg::TokenValue token_in(const sipmsg::Message& message, std::string_view header) {
  const auto value = sipmsg::TokenValue::parse(message.headers.get(header).value_or(""));
  return value ? *value : sipmsg::TokenValue{};
}

}  // namespace

// B.12.2.2
void ConferenceEvents::prepare(const sipmsg::Message& peers, const sipmsg::Message& ours) {
  call_.services.peer_is_focus = services::is_from_focus(peers);
  if (!call_.services.peer_is_focus || !sip_.policy().services.conference_events ||
      sip_.policy().encapsulates()) {
    return;
  }
  const dialog::Dialog& call_dialog = call_.sip.dialog;
  auto from = sipmsg::NameAddress::parse(call_dialog.local_party);
  if (!from) {
    return;
  }
  const std::string tag = core_.calls.make_tag(call_.id);
  from->parameters.set("tag", tag);
  subscription_ = std::make_unique<Subscription>(
      Subscription{.dialog = {.call_id = core_.calls.make_sip_call_id(),
                              .local_tag = tag,
                              .local_party = from->to_string(),
                              .remote_party = "<" + call_dialog.remote_target + ">",
                              .remote_target = call_dialog.remote_target},
                   .conference = {.our_contact = call_.sip.local.to_uri().to_string(),
                                  .served_number = mapping::number_in(from->uri)}});
  for (const std::string_view name : {"P-Asserted-Identity", "Privacy"}) {
    if (const auto value = ours.headers.get(name)) {
      subscription_->identity.add(name, *value);
    }
  }
}

void ConferenceEvents::proceed() {
  if (subscription_ && subscription_->dialog.local_cseq == 0 && call_.phase == Phase::answered &&
      call_.sip.state == SipState::confirmed) {
    subscription_->request = subscribe(subscription_seconds, call_.id.value);
  }
}

sipmsg::ClientTransactionId ConferenceEvents::subscribe(unsigned seconds, sipmsg::Owner owner) {
  sipmsg::Message request = subscription_->dialog.make_request(sipmsg::Method::subscribe);
  add_contact(request, call_.sip.local);
  for (const auto& [name, value] : subscription_->identity) {
    request.headers.add(name, value);
  }
  request.headers.add("Event", conference_package);
  request.headers.add("Accept", conference_type);
  request.headers.add("Expires", std::to_string(seconds));
  Authentication(core_, call_).sign(request);
  const CallPeer peer = core_.hops.peer_of(call_);
  const dialog::Dialog& dialog = subscription_->dialog;
  return SipSender(core_, call_)
      .send_request(
          std::move(request),
          dialog.remote_tag.empty() ? DialogHops::towards(peer) : core_.hops.towards(peer, dialog),
          owner);
}

void ConferenceEvents::on_response(sipmsg::ClientTransactionId id,
                                   const sipmsg::Message& response) {
  if (!subscription_ || id != subscription_->request) {
    return;
  }
  Authentication authentication(core_, call_);
  if (is_success(response.status)) {
    authentication.on_success();
    refresh_within(response.headers.get("Expires").value_or(""));
  } else if (authentication.take_challenge(response)) {
    subscription_->request = subscribe(subscription_seconds, call_.id.value);
  } else {
    core_.log.debug("call {}: the conference refuses our subscription with {}", call_.id.value,
                    code(response.status));
    forget();
  }
}

void ConferenceEvents::refresh_within(std::string_view seconds) {
  constexpr unsigned shortest = 10;
  const unsigned granted =
      std::clamp(parse_number<unsigned>(seconds).value_or(subscription_seconds), shortest,
                 subscription_seconds);
  core_.start_timer(call_, subscription_->refresh, Duration(std::chrono::seconds(granted)) / 2,
                    [](Core& core, Call& call) {
                      ConferenceEvents events(core, call);
                      if (events.subscription_->dialog.remote_tag.empty()) {
                        return events.forget();  // No NOTIFY has ever come.
                      }
                      events.subscription_->request =
                          events.subscribe(subscription_seconds, call.id.value);
                    });
}

bool ConferenceEvents::take_notify(Core& core, sipmsg::ServerTransactionId id,
                                   const sipmsg::Message& request, InterconnectId from) {
  if (request.method() != sipmsg::Method::notify ||
      !core.interconnects.sip(from).policy.services.conference_events) {
    return false;
  }
  Call* const call = core.calls.find_by_tag(request.to_tag());
  const Subscription* const ours = call != nullptr ? call->services.subscription.get() : nullptr;
  // The last one follows our own end of the subscription, when the call is gone.
  auto status = token_in(request, "Subscription-State").is("terminated")
                    ? sipmsg::Status::ok
                    : sipmsg::Status::call_does_not_exist;
  if (ours != nullptr && call->sip.interconnect == from &&
      ours->dialog.call_id == request.call_id() && ours->dialog.local_tag == request.to_tag() &&
      token_in(request, "Event").is(conference_package)) {
    status = ConferenceEvents(core, *call).on_notify(request);
    core.settle(*call);
  }
  SipSender(core, from).respond(id, sipmsg::Message::response(status));
  return true;
}

// RFC 6665 4.4.1: the first NOTIFY makes the dialog.
sipmsg::Status ConferenceEvents::on_notify(const sipmsg::Message& notify) {
  dialog::Dialog& ours = subscription_->dialog;
  if (ours.remote_tag.empty()) {
    auto made = dialog::Dialog::as_uas(notify, ours.local_tag);
    if (!made) {
      report("NOTIFY: " + made.error().message);
      return sipmsg::Status::bad_request;
    }
    made->local_cseq = ours.local_cseq;
    ours = std::move(*made);
  } else if (!ours.matches(notify)) {
    return sipmsg::Status::call_does_not_exist;
  } else if (!ours.accept_cseq(notify)) {
    return sipmsg::Status::server_internal_error;
  }
  ours.refresh_target(notify);
  pass_on(notify);
  const sipmsg::TokenValue state = token_in(notify, "Subscription-State");
  if (state.is("terminated")) {
    forget();
  } else if (const auto seconds = state.parameters.get("expires")) {
    refresh_within(*seconds);
  }
  return sipmsg::Status::ok;
}

void ConferenceEvents::pass_on(const sipmsg::Message& notify) {
  if (!token_in(notify, "Content-Type").is(conference_type)) {
    return;
  }
  const auto news = subscription_->conference.follow(notify.body);
  if (!news) {
    return report("conference XML: " + news.error().message);
  }
  for (const isup::Notification notification : *news) {
    tell_exchange(services::notifying_message(notification, *circuit_.trunk().traits.variant));
  }
}

void ConferenceEvents::end() {
  if (subscription_ && !subscription_->dialog.remote_tag.empty()) {
    subscribe(0, 0);
  }
  forget();
}

void ConferenceEvents::forget() {
  if (subscription_) {
    core_.timers.stop(subscription_->refresh);
    subscription_.reset();
  }
}

}  // namespace sipigw::call
