#include "codec_changes.hpp"

#include <utility>

#include "../media_changes.hpp"
#include "../session_changes.hpp"
#include "gateway_end.hpp"
#include "sipigw/bicc/codecs.hpp"
#include "sipigw/mapping/bearer.hpp"

namespace sipigw::call {

using bicc::Action;
using bicc::Elements;

void CodecChanges::enter(Step step) {
  codecs_.step = step;
  core_.timers.stop(codecs_.timer);
  if (step != Step::idle && step != Step::changing) {
    core_.start_timer(call_, codecs_.timer, settings_.timer,
                      [](Core& core, Call& call) { CodecChanges(core, call).give_up(); });
  }
}

// An offer that has waited is answered with what is selected by now, or at the price of
// transcoding.
void CodecChanges::give_up() {
  if (codecs_.step == Step::must_offer || codecs_.step == Step::offering) {
    return respond_to_list();
  }
  enter(Step::idle);
  if (const auto offer = std::exchange(codecs_.deferred_offer, {})) {
    SessionChanges(core_, call_).take_deferred_offer(narrowed(*offer));
    codecs_.followed = sip_format();
  }
}

void CodecChanges::take(const Elements& elements) {
  if (elements.action == Action::modify_codec) {
    on_modification(elements);
  } else if (elements.action == Action::negotiate_codec) {
    on_negotiation(elements);
  } else {
    on_result(elements);
  }
}

// Of two procedures that cross, the calling side's goes on.
bool CodecChanges::yields() {
  const bool is_ours = codecs_.step == Step::awaits_modification ||
                       codecs_.step == Step::must_negotiate ||
                       codecs_.step == Step::awaits_negotiation;
  if (is_ours && !call_.is_from_sip()) {
    give_up();
  }
  return codecs_.step == Step::idle && state_.is_established && !settings_.is_direct &&
         is_audio(call_.circuit.service);
}

// B.2.4.3, without a word to SIP.
void CodecChanges::on_modification(const Elements& elements) {
  if (!yields() || (elements.codec && !supports(*elements.codec))) {
    return send({.action = Action::codec_not_modified});
  }
  if (!elements.codec_list.empty()) {
    codecs_.available = supported_among(elements.codec_list);
  }
  if (!elements.codec || elements.codec == codecs_.selected) {
    return send({.action = Action::codec_modified});
  }
  codecs_.proposed = *elements.codec;
  try_in_gateway();
}

void CodecChanges::try_in_gateway() {
  enter(Step::changing);
  GatewayEnd(core_, call_)
      .order({.may_be_refused = true,
              .network = media::NetworkOrder{.codec = bicc::formats_of(codecs_.proposed).front()}});
}

void CodecChanges::on_gateways_word() {
  const bool is_refused = state_.gateway_end.was_refused;
  if (!is_refused) {
    codecs_.selected = codecs_.proposed;
    codecs_.owes_modification = codecs_.deferred_offer && !settings_.uses_framing;
  }
  send({.action = is_refused ? Action::codec_not_modified : Action::codec_modified});
  give_up();
}

// B.2.4.1
void CodecChanges::on_negotiation(const Elements& elements) {
  auto list = yields() ? supported_among(elements.codec_list) : std::vector<bicc::Codec>();
  if (list.empty()) {
    return send({.action = Action::negotiation_failed});
  }
  codecs_.proposed_list = std::move(list);
  if (call_.phase == Phase::answered && !call_.sip.session.is_fax()) {
    enter(Step::must_offer);
  } else {
    respond_to_list();
  }
}

void CodecChanges::offer_to_sip() {
  enter(Step::offering);
  MediaChanges(core_, call_)
      .switch_to(offer_for(codecs_.proposed_list,
                           mapping::codecs_to_offer(mapping::BearerService::audio,
                                                    circuit_.trunk().traits.law, sip_.policy())));
}

// B.2.4.2. An offer that SIP has refused counts as one that has changed nothing.
void CodecChanges::respond_to_list() {
  codecs_.followed = sip_format();
  codecs_.proposed = match_for(codecs_.proposed_list, codecs_.followed)
                         .value_or(bicc::selection_of(codecs_.proposed_list.front()));
  enter(Step::awaits_confirmation);
  send({.action = Action::modify_to_selected_codec,
        .codec = codecs_.proposed,
        .codec_list = codecs_.proposed_list});
}

void CodecChanges::on_result(const Elements& elements) {
  const Step step = codecs_.step;
  if (elements.action == Action::modify_to_selected_codec) {  // B.2.3.2
    if (step == Step::awaits_negotiation && elements.codec && supports(*elements.codec)) {
      codecs_.proposed = *elements.codec;
      if (!elements.codec_list.empty()) {
        codecs_.available = supported_among(elements.codec_list);
      }
      return try_in_gateway();
    }
    send({.action = Action::codec_not_modified});
  } else if (elements.action == Action::codec_modified &&
             (step == Step::awaits_modification || step == Step::awaits_confirmation)) {
    adopt(step == Step::awaits_modification);
  }
  const bool is_for_list = elements.action == Action::modify_to_selected_codec ||
                           elements.action == Action::negotiation_failed;
  if (is_for_list ? step == Step::awaits_negotiation
                  : step == Step::awaits_modification || step == Step::awaits_confirmation) {
    give_up();
  }
}

// Within Nb framing the payload type stays, so the bearer itself needs no change.
void CodecChanges::adopt(bool modifies_bearer) {
  const sdp::Codec before = network_format();
  codecs_.selected = codecs_.proposed;
  if (!codecs_.proposed_list.empty()) {
    codecs_.available = codecs_.proposed_list;
  }
  if (network_format() != before) {
    GatewayEnd(core_, call_)
        .order({.network =
                    media::NetworkOrder{.codec = network_format(),
                                        .modifies = modifies_bearer && !settings_.uses_framing}});
  }
}

// B.2.3.1. An offer that still prefers the codec in use, such as one for hold, is no news.
Outcome CodecChanges::take_offer(const sdp::Session& offer) {
  SessionChanges session(core_, call_);
  const auto choice = session.choose_from(offer);
  if (!choice || !codecs_.selected || sdp::is_t38(choice->remote.codecs.front())) {
    return session.take_offer(offer);
  }
  const auto wanted = converted(offer);
  auto list = list_for(offer);
  const bool keeps_codec =
      wanted.empty() || bicc::selection_for(wanted.front(), network_format()).has_value();
  if (keeps_codec || list == codecs_.own_list || codecs_.step != Step::idle ||
      call_.phase != Phase::answered) {
    return session.take_offer(narrowed(offer));
  }
  codecs_.own_list = std::move(list);
  codecs_.deferred_offer = offer;
  enter(Step::must_negotiate);
  return Done{};
}

sdp::Codec CodecChanges::sip_format() const {
  const dialog::MediaSession& session = call_.sip.session;
  return session.knows_remote() && !session.is_fax() ? session.remote.codecs.front()
                                                     : plain_format();
}

// B.2.2.2
void CodecChanges::follow_sip() {
  if (!codecs_.selected || std::exchange(codecs_.followed, sip_format()) == sip_format() ||
      bicc::selection_for(*codecs_.selected, codecs_.followed)) {
    return;
  }
  if (const auto better = match_for(codecs_.available, codecs_.followed)) {
    codecs_.proposed = *better;
    codecs_.proposed_list.clear();
    enter(Step::awaits_modification);
    send({.action = Action::modify_codec, .codec = better});
  }
}

void CodecChanges::proceed() {
  const bool sip_is_idle = call_.phase == Phase::answered && SessionChanges(core_, call_).is_idle();
  const GatewayEndState& end = state_.gateway_end;
  if (state_.is_established && std::exchange(codecs_.owes_modification, false)) {
    GatewayEnd(core_, call_).order({.network = media::NetworkOrder{.modifies = true}});
  }
  if (codecs_.step == Step::idle && sip_is_idle) {
    follow_sip();
  } else if (codecs_.step == Step::must_negotiate) {
    enter(Step::awaits_negotiation);
    send({.action = Action::negotiate_codec, .codec_list = codecs_.own_list});
  } else if (codecs_.step == Step::must_offer && sip_is_idle) {
    offer_to_sip();
  } else if (codecs_.step == Step::offering && !call_.sip.media_switch) {
    respond_to_list();
  } else if (codecs_.step == Step::changing && end.orders.empty() && !end.is_ordering) {
    on_gateways_word();
  }
}

}  // namespace sipigw::call
