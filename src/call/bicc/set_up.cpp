#include "set_up.hpp"

#include <utility>

#include "../incoming_call.hpp"
#include "../outgoing_call.hpp"
#include "codec_changes.hpp"
#include "codec_choice.hpp"
#include "digits.hpp"
#include "direct_end.hpp"
#include "gateway_end.hpp"

namespace sipigw::call {

using bicc::Action;
using bicc::Elements;
using bicc::Procedure;
using isup::Cause;

bool BearerSetUp::prepare_iam() {
  if (state_.procedure != Procedure::fast_forward) {
    return true;
  }
  ask_end();
  return !state_.first_request.empty();
}

Elements BearerSetUp::elements_of_iam() const {
  Elements elements = is_forward() ? Elements{} : naming_our_end();
  elements.action = is_forward() ? Action::connect_forward : Action::connect_backward;
  elements.codec_list = state_.codecs.own_list;
  elements.kind = bicc::BearerKind::ip_rtp;
  elements.uses_tunnel = true;
  elements.tunnelled = state_.first_request;
  return elements;
}

Elements BearerSetUp::naming_our_end() const {
  Elements elements;
  ByteWriter(elements.connection_id).u32(static_cast<std::uint32_t>(call_.id.value));
  if (state_.address) {
    elements.address = bicc::nsap_of(*state_.address);
  }
  return elements;
}

Elements BearerSetUp::response() {
  state_.has_response = true;
  Elements elements = naming_our_end();
  elements.codec = state_.codecs.selected;
  elements.codec_list = state_.codecs.available;
  if (elements.codec) {
    elements.action = state_.notifies ? Action::forward_with_notification_and_codec
                                      : Action::forward_without_notification_and_codec;
  } else {
    elements.action =
        state_.notifies ? Action::forward_with_notification : Action::forward_without_notification;
  }
  return elements;
}

void BearerSetUp::take(const Elements& elements) {
  if (!state_.has_begun) {
    return take_first(elements);
  }
  if (elements.action >= Action::forward_without_notification &&
      elements.action <= Action::forward_with_notification_and_codec) {
    take_response(elements);
  } else if (elements.action == Action::connected && state_.notifies && !call_.is_from_sip()) {
    state_.is_connected = true;
    establish();
  } else if (elements.action >= Action::start_signal_and_notify) {
    Digits(core_, call_).take(elements);
  } else if (elements.action >= Action::modify_codec) {
    CodecChanges(core_, call_).take(elements);
  } else if (elements.action == Action::selected_codec ||
             (!is_forward() && !elements.tunnelled.empty())) {
    CodecChoice(core_, call_).take_selection(elements);
  }
  if (!elements.tunnelled.empty() && !is_releasing()) {
    take_tunnelled(elements.tunnelled);
  }
}

void BearerSetUp::take_first(const Elements& elements) {
  if (elements.action != Action::connect_forward && elements.action != Action::connect_backward) {
    return fail(
        elements.action == Action::none ? Cause::protocol_error : Cause::service_not_implemented,
        "the IAM asks for no bearer set-up that we know");
  }
  const bool is_ip =
      elements.kind == bicc::BearerKind::ip_rtp || elements.kind == bicc::BearerKind::none;
  if (!is_ip || (!elements.uses_tunnel && elements.tunnelled.empty())) {
    return fail(Cause::service_not_implemented, "only IP bearers with tunnelling are set up");
  }
  state_.has_begun = true;
  state_.notifies = settings_.asks_for_notification && elements.action == Action::connect_forward;
  state_.codecs.proposed_list = elements.codec_list;
  if (elements.action == Action::connect_backward) {
    state_.procedure = Procedure::backward;
  } else if (elements.tunnelled.empty()) {
    state_.procedure = Procedure::delayed_forward;
  } else {
    state_.procedure = Procedure::fast_forward;
    take_tunnelled(elements.tunnelled);
  }
}

void BearerSetUp::take_response(const Elements& elements) {
  if (!call_.is_from_sip() || !is_forward() || std::exchange(state_.has_response, true)) {
    return report("a response to a forward set-up is out of place");
  }
  state_.notifies = elements.action == Action::forward_with_notification ||
                    elements.action == Action::forward_with_notification_and_codec;
  CodecChoice(core_, call_).take_selection(elements);
  if (state_.is_established && state_.notifies) {  // The tunnelled answer has overtaken it.
    send({.action = Action::connected});
  }
  ask_end();
}

void BearerSetUp::take_tunnelled(const Bytes& pdu) {
  const auto message = bicc::decode_ipbcp(pdu);
  if (!message) {
    if (!message.error().answer.empty()) {
      send({.tunnelled = message.error().answer});
    }
    return state_.is_established ? report(message.error().message)
                                 : fail(Cause::protocol_error, message.error().message);
  }
  if (message->is_refusal() && !state_.end_is_up) {
    return message->type == bicc::Ipbcp::Type::rejected
               ? fail(Cause::resource_unavailable, "the other node has rejected the bearer",
                      sipmsg::Status::not_acceptable_here)
               : fail(Cause::protocol_error, "the other node does not understand our IPBCP");
  }
  if (settings_.is_direct) {
    DirectEnd(core_, call_).take(*message);
  } else {
    GatewayEnd(core_, call_).order({.network = media::NetworkOrder{.tunnelled = pdu}});
  }
}

void BearerSetUp::ask_end() {
  if (std::exchange(state_.has_asked, true) || is_releasing()) {
    return;
  }
  if (settings_.is_direct) {
    DirectEnd(core_, call_).send_request();
  } else {
    GatewayEnd(core_, call_).order({.network = media::NetworkOrder{.establishes = true}});
  }
}

void BearerSetUp::on_end_prepared() {
  state_.is_prepared = true;
  if (call_.is_from_sip()) {
    return;
  }
  if (state_.procedure == Procedure::delayed_forward) {
    send(response());
  } else if (!is_forward() && !settings_.is_direct) {
    if (const CodecState& codecs = state_.codecs; codecs.selected) {
      send({.action = Action::selected_codec,
            .codec = codecs.selected,
            .codec_list = codecs.available});
    }
    ask_end();
  }
}

void BearerSetUp::send_tunnelled(Bytes pdu) {
  if (!state_.has_begun) {
    state_.first_request = std::move(pdu);
    return;
  }
  const bool responds = !call_.is_from_sip() && is_forward() && !state_.has_response;
  Elements elements = responds ? response() : Elements{};
  elements.tunnelled = std::move(pdu);
  send(elements);
}

void BearerSetUp::on_end_up() {
  state_.end_is_up = true;
  establish();
}

void BearerSetUp::establish() {
  const bool awaits_word = !call_.is_from_sip() && state_.notifies && !state_.is_connected;
  if (is_releasing() || !state_.end_is_up || awaits_word ||
      std::exchange(state_.is_established, true)) {
    return;
  }
  if (call_.is_from_sip()) {
    if (state_.notifies) {
      send({.action = Action::connected});
    }
    IncomingCall(core_, call_).proceed();
  } else if (!settings_.is_direct && !state_.awaits_cot) {
    OutgoingCall(core_, call_).on_continuity();
  } else if (call_.phase == Phase::connecting && call_.bearer.pending_configurations == 0) {
    OutgoingCall(core_, call_).complete_answer();
  }
}

void BearerSetUp::reveal_sdp() {
  if (std::exchange(state_.withholds_sdp, false) && call_.is_from_sip() && !is_releasing()) {
    IncomingCall(core_, call_).on_sdp_known();
  }
}

bool BearerSetUp::is_waiting() const {
  if (state_.is_established) {
    return state_.direct_end.own_request.has_value() || state_.withholds_sdp;
  }
  if (call_.is_from_sip()) {
    // A mobile network may set its bearer up only once the called party is found.
    return (state_.has_asked || state_.has_begun) && call_.phase != Phase::proceeding;
  }
  // Without a media gateway, the SIP peer's turn has timers of its own.
  const bool is_sips_turn = settings_.is_direct && call_.bearer.reserved && !state_.end_is_up &&
                            !state_.direct_end.own_request && call_.phase != Phase::connecting;
  return !state_.has_begun || (state_.is_prepared && !is_sips_turn);
}

void BearerSetUp::guard() {
  if (!is_waiting()) {
    core_.timers.stop(state_.timer);
  } else if (!core_.timers.is_running(state_.timer)) {
    core_.start_timer(call_, state_.timer, settings_.timer,
                      [](Core& core, Call& call) { BearerSetUp(core, call).on_expiry(); });
  }
}

void BearerSetUp::on_expiry() {
  if (state_.is_established && state_.direct_end.own_request) {
    DirectEnd(core_, call_).take_refusal();
  } else {
    fail(Cause::recovery_on_timer_expiry, "the BICC bearer was not set up in time");
  }
}

}  // namespace sipigw::call
