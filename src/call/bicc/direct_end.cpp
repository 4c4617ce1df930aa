#include "direct_end.hpp"

#include <utility>

#include "../bearer_progress.hpp"
#include "../media_changes.hpp"
#include "../session_changes.hpp"
#include "offerless_invite.hpp"
#include "set_up.hpp"

namespace sipigw::call {

using bicc::Ipbcp;

namespace {

media::LocalMedia media_of(const Ipbcp& message) {
  return {message.endpoint, {message.codecs.front()}, message.ptime};
}

}  // namespace

// Q.1970 6: one payload format.
Ipbcp DirectEnd::for_sip_peer(Ipbcp::Type type) const {
  const media::RemoteMedia& peer = call_.bearer.remote;
  return {type, peer.endpoint, {peer.codecs.front()}, peer.ptime};
}

bool DirectEnd::sip_peer_can_receive() const {
  const media::RemoteMedia& peer = call_.bearer.remote;
  return !peer.codecs.empty() && !peer.endpoint.address.is_unspecified();
}

// IPBCP has no direction, so a hold alone is none.
bool DirectEnd::has_news() const {
  const media::RemoteMedia& peer = call_.bearer.remote;
  return state_.end_is_up && sip_peer_can_receive() &&
         (peer.endpoint != end_.told.endpoint || peer.codecs.front() != end_.told.codecs.front());
}

// A.2.2.1.1
void DirectEnd::reserve() {
  end_.is_wanted = true;
  if (call_.is_from_sip() && call_.bearer.remote.codecs.empty()) {
    state_.procedure = bicc::Procedure::backward;
  }
  state_.withholds_sdp = call_.is_from_sip() || state_.procedure == bicc::Procedure::backward;
  BearerSetUp(core_, call_).on_end_prepared();
}

void DirectEnd::announce_reservation() {
  if (!end_.is_wanted || call_.bearer.reserved || (!state_.withholds_sdp && !end_.peer_request)) {
    return;
  }
  end_.is_offered = end_.peer_request.has_value();
  BearerProgress(core_, call_)
      .on_reserved(end_.peer_request ? media_of(*end_.peer_request) : media::LocalMedia{});
}

void DirectEnd::configure(const media::Configuration& configuration) {
  if (configuration.remote) {
    end_.may_be_refused = configuration.may_be_refused;
  }
  if (leg_.media_switch && leg_.media_switch->stage == MediaSwitch::Stage::reverting) {
    leg_.session.local = leg_.media_switch->before;
  }
  wake_up();
}

// proceed() runs after each event, and may have run already for this one.
void DirectEnd::wake_up() {
  core_.start_timer(call_, end_.wake_up, Duration::zero(), [](Core&, Call&) {});
}

void DirectEnd::send_request() {
  end_.own_request = for_sip_peer(Ipbcp::Type::request);
  BearerSetUp(core_, call_).send_tunnelled(encode(*end_.own_request));
}

void DirectEnd::reject() {
  if (auto request = std::exchange(end_.peer_request, std::nullopt)) {
    request->type = Ipbcp::Type::rejected;
    BearerSetUp(core_, call_).send_tunnelled(encode(*request));
  }
}

void DirectEnd::take(const Ipbcp& message) {
  if (message.type == Ipbcp::Type::request) {
    take_request(message);
  } else if (!end_.own_request) {
    report("an IPBCP answer has no request");
  } else if (message.is_refusal() ||
             !sdp::same_encoding(message.codecs.front(), end_.own_request->codecs.front())) {
    take_refusal();
  } else {
    take_acceptance(message);
  }
}

void DirectEnd::take_request(const Ipbcp& request) {
  if (request == end_.peer_request) {
    return;
  }
  const bool is_its_turn = call_.is_from_sip() == (state_.procedure == bicc::Procedure::backward);
  const bool is_too_early = !call_.answered && !leg_.early_offers_allowed;
  if (end_.own_request || end_.peer_request || (state_.end_is_up ? is_too_early : !is_its_turn)) {
    Ipbcp refusal = request;
    refusal.type = Ipbcp::Type::rejected;
    return send({.tunnelled = encode(refusal)});
  }
  end_.peer_request = request;
  end_.is_offered = false;
  if (call_.is_from_sip() && !state_.end_is_up) {
    take_first_request(request);
  }
}

// A.2.2.1.2. If the caller has made an offer all the same, the request serves as its answer.
void DirectEnd::take_first_request(const Ipbcp& request) {
  end_.is_offered = true;
  leg_.session.local = media_of(request);
  if (const auto offer = sip_.content_of(call_.setup->invite).sdp) {
    auto choice = dialog::choose(*offer, std::span(request.codecs).first(1));
    if (!choice || choice->layout != leg_.session.layout ||
        choice->remote.endpoint.address.is_v6() != request.endpoint.address.is_v6()) {
      return fail(isup::Cause::resource_unavailable, "the BICC bearer does not suit the offer",
                  sipmsg::Status::not_acceptable_here);
    }
    call_.bearer.remote = leg_.session.remote = std::move(choice->remote);
  }
  BearerSetUp(core_, call_).reveal_sdp();
}

// A.3.1.2.2
void DirectEnd::take_acceptance(const Ipbcp& accepted) {
  if (accepted.endpoint.address.is_v6() != end_.own_request->endpoint.address.is_v6()) {
    return fail(isup::Cause::protocol_error, "IPBCP has accepted with another IP version");
  }
  end_.told = *std::exchange(end_.own_request, std::nullopt);
  const Endpoint before = leg_.session.local.endpoint;
  leg_.session.local = media_of(accepted);
  if (!state_.end_is_up) {
    BearerSetUp set_up(core_, call_);
    set_up.reveal_sdp();
    OfferlessInvite(core_, call_).resume();
    set_up.on_end_up();
  } else if (accepted.endpoint != before &&
             !(leg_.pending_answer && leg_.pending_answer->session_before)) {
    leg_.owes_offer = leg_.awaits_activation = true;
    SessionChanges(core_, call_).send_owed_offer();
  }
}

// A.3.1.2.3 and A.3.1.2.4
void DirectEnd::take_refusal() {
  end_.own_request.reset();
  if (!state_.end_is_up || !end_.may_be_refused || !leg_.pending_answer) {
    return fail(isup::Cause::resource_unavailable, "the other node refuses the SIP peer's media",
                sipmsg::Status::not_acceptable_here);
  }
  SessionChanges(core_, call_).on_bearer_refused({media::FailureKind::unsupported_media});
}

// A.2.2.1.4 and A.2.2.2.3
void DirectEnd::offer_request() {
  if (!end_.peer_request || end_.is_offered || !state_.end_is_up) {
    return;
  }
  SessionChanges session(core_, call_);
  if (call_.phase == Phase::answered && session.is_idle()) {
    end_.is_offered = true;
    MediaChanges(core_, call_).offer(media_of(*end_.peer_request));
  } else if (session.can_offer_early()) {
    end_.is_offered = true;
    end_.before_update = std::exchange(leg_.session.local, media_of(*end_.peer_request));
    session.send_offer_in_update();
  }
}

void DirectEnd::on_refused_offer() {
  if (const auto before = std::exchange(end_.before_update, {})) {
    leg_.session.local = *before;
    reject();
  }
}

// A.3.1.1.2
void DirectEnd::answer_request() {
  const bool is_open =
      state_.end_is_up ? leg_.sent_change.has_offer || (leg_.media_switch && !leg_.pending_answer)
                       : !sip_peer_can_receive();
  if (!end_.peer_request || !end_.is_offered || is_open) {
    return;
  }
  end_.before_update = {};
  const media::LocalMedia asked = media_of(*end_.peer_request);
  if (!sip_peer_can_receive() || leg_.session.local.endpoint != asked.endpoint ||
      !sdp::same_encoding(call_.bearer.remote.codecs.front(), asked.codecs.front())) {
    return state_.end_is_up ? reject()
                            : fail(isup::Cause::resource_unavailable,
                                   "the SIP peer has answered with another codec");
  }
  end_.peer_request.reset();
  end_.told = for_sip_peer(Ipbcp::Type::accepted);
  state_.address = end_.told.endpoint.address;
  BearerSetUp set_up(core_, call_);
  set_up.send_tunnelled(encode(end_.told));
  set_up.on_end_up();
}

void DirectEnd::complete_changes() {
  if (has_news() && !end_.own_request && !end_.peer_request) {
    send_request();
  }
  if (call_.bearer.pending_configurations != 0 && !end_.own_request) {
    call_.bearer.pending_configurations = 1;
    BearerProgress(core_, call_).on_configured();
    wake_up();
  }
}

void DirectEnd::proceed() {
  for (const auto step : {&DirectEnd::announce_reservation, &DirectEnd::offer_request,
                          &DirectEnd::answer_request, &DirectEnd::complete_changes}) {
    if (!is_releasing()) {
      (this->*step)();
    }
  }
}

}  // namespace sipigw::call
