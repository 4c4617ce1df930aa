#include "association.hpp"

#include <utility>

#include "../outgoing_call.hpp"
#include "../release.hpp"
#include "../session_changes.hpp"
#include "codec_changes.hpp"
#include "direct_end.hpp"
#include "gateway_end.hpp"
#include "offerless_invite.hpp"
#include "set_up.hpp"
#include "transport.hpp"

namespace sipigw::call {

void Association::create() {
  stop_timers();
  call_.association.reset();
  if (const auto& settings = CircuitSide(core_, call_).trunk().bicc) {
    call_.association = std::make_unique<BearerAssociation>(
        BearerAssociation{.settings = settings, .procedure = settings->procedure});
  }
}

void Association::begin_as_caller() {
  create();
  if (call_.association && !call_.is_direct()) {
    GatewayEnd(core_, call_).choose_gateway();
  }
}

bool Association::prepare_iam() {
  return !call_.association || BearerSetUp(core_, call_).prepare_iam();
}

isup::Message Association::complete_iam(isup::Message iam) {
  if (call_.association) {
    BearerTransport(core_, call_).add_to_iam(BearerSetUp(core_, call_).elements_of_iam(), iam);
    call_.association->first_request.clear();
    call_.association->has_begun = true;
    core_.timers.stop(call_.association->timer);
  }
  return iam;
}

void Association::on_iam(const isup::Message& iam) {
  create();
  if (!call_.association) {
    return;
  }
  Setup& setup = *call_.setup;
  BearerAssociation& state = *call_.association;
  setup.iam = bicc::without_bearer_data(iam);
  // TS 29.163 7.3.3.2.1: a bearer that is not up yet counts as a COT that is still to come.
  state.awaits_cot = setup.awaits_continuity;
  setup.awaits_continuity = state.awaits_cot || !call_.is_direct();
  take(iam);
  if (!state.has_begun && !state.transport.reassembly.is_waiting()) {
    Release(core_, call_)
        .by_gateway({.cause = isup::Cause::protocol_error,
                     .explanation = "the IAM has no bearer data that we can use"});
  }
}

bool Association::prepare_reservation() {
  if (!call_.association) {
    return true;
  }
  call_.association->owes_reservation = !call_.association->has_begun;
  if (call_.association->has_begun && !call_.is_direct()) {
    GatewayEnd(core_, call_).choose_gateway();
    if (call_.phase != Phase::releasing) {
      CodecChoice(core_, call_).begin_as_called();
    }
  }
  return call_.association->has_begun && call_.phase != Phase::releasing;
}

std::vector<sdp::Codec> Association::codecs_to_offer(std::vector<sdp::Codec> usual) const {
  if (!call_.association) {
    return usual;
  }
  if (call_.is_direct() && call_.bearer.reserved) {
    return call_.setup->reserved.codecs;  // Q.1912.5 A.3.1.2.1
  }
  return CodecChoice(core_, call_).offer_for(call_.association->codecs.available, usual);
}

std::string Association::write_first_offer() {
  if (call_.is_direct()) {
    call_.association->direct_end.invite_lacks_offer = call_.withholds_sdp();
  }
  return call_.withholds_sdp() ? "" : call_.sip.session.write_offer();
}

bool Association::holds(const sipmsg::Message& response) {
  return call_.is_direct() && OfferlessInvite(core_, call_).holds(response);
}

std::string Association::answer_to(const sipmsg::Message& response) {
  return call_.is_direct() ? OfferlessInvite(core_, call_).answer_to(response) : "";
}

void Association::complete(media::Reservation& reservation) {
  if (!call_.association || call_.is_direct()) {
    return;
  }
  if (call_.is_from_sip()) {
    CodecChoice(core_, call_).begin_as_caller();
  }
  reservation.network = GatewayEnd(core_, call_).network_end();
}

bool Association::take(const isup::Message& message) {
  if (!call_.association || call_.phase == Phase::releasing) {
    return false;
  }
  BearerAssociation& state = *call_.association;
  if (message.type() == isup::MessageType::cot) {
    state.awaits_cot = false;
    return !state.is_established && !call_.is_direct();
  }
  if (!bicc::has_bearer_data(message)) {
    return false;
  }
  for (const bicc::Elements& elements : BearerTransport(core_, call_).read(message)) {
    if (call_.phase != Phase::releasing) {
      BearerSetUp(core_, call_).take(elements);
    }
  }
  return call_.phase == Phase::releasing ||
         (message.type() == isup::MessageType::apm &&
          !bicc::without_bearer_data(message).has<isup::ApplicationTransport>());
}

Outcome Association::take_offer(const sdp::Session& offer) {
  return call_.association ? CodecChanges(core_, call_).take_offer(offer)
                           : SessionChanges(core_, call_).take_offer(offer);
}

void Association::before_own_release() {
  if (call_.is_direct() && call_.phase != Phase::releasing) {
    DirectEnd(core_, call_).reject();
  }
}

void Association::proceed() {
  if (!call_.association) {
    return;
  }
  const auto is_alive = [&] { return call_.phase != Phase::releasing; };
  if (call_.association->owes_reservation && call_.association->has_begun && is_alive()) {
    OutgoingCall(core_, call_).reserve_bearer();
  }
  if (call_.is_direct()) {
    DirectEnd(core_, call_).proceed();
  } else if (is_alive()) {
    CodecChanges(core_, call_).proceed();
    GatewayEnd(core_, call_).proceed();
  }
  if (is_alive()) {
    BearerSetUp(core_, call_).guard();
  } else {
    stop_timers();
  }
}

void Association::on_release() {
  if (call_.is_direct()) {
    OfferlessInvite(core_, call_).resume();
  }
  stop_timers();
}

void Association::stop_timers() {
  if (const auto& state = call_.association) {
    for (const TimerId timer : {state->timer, state->codecs.timer, state->direct_end.wake_up}) {
      core_.timers.stop(timer);
    }
  }
}

}  // namespace sipigw::call
