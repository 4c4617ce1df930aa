#include "media_changes.hpp"

#include "session_changes.hpp"

namespace sipigw::call {

using Stage = MediaSwitch::Stage;

void MediaChanges::on_observed(media::Observation observation) {
  if (observation != media::Observation::ecn_failed) {
    if (sip_.policy().media.t38 == mapping::T38::offer && is_audio(call_.circuit.service)) {
      leg_.wants_fax = observation == media::Observation::fax_began;
      proceed();
    }
  } else if (std::exchange(leg_.session.features.ecn, false) && leg_.session.remote.uses_ecn) {
    leg_.owes_offer = true;
    SessionChanges(core_, call_).send_owed_offer();
  }
}

void MediaChanges::proceed() {
  if (!leg_.wants_fax || call_.phase != Phase::answered ||
      !SessionChanges(core_, call_).is_idle()) {
    return;
  }
  const bool to_fax = *std::exchange(leg_.wants_fax, std::nullopt);
  if (to_fax == leg_.session.is_fax()) {
    return;
  }
  switch_to(
      mapping::codecs_to_offer(to_fax ? mapping::BearerService::fax : mapping::BearerService::audio,
                               circuit_.trunk().traits.law, sip_.policy()));
}

void MediaChanges::switch_to(std::vector<sdp::Codec> codecs) {
  leg_.media_switch = std::make_unique<MediaSwitch>(MediaSwitch{leg_.session.local});
  media::LocalCodecs local = leg_.session.local.wanted();
  local.codecs = circuit_.supported_among(std::move(codecs));
  circuit_.configure_bearer({.local = std::move(local), .may_be_refused = true});
}

void MediaChanges::offer(media::LocalMedia local) {
  leg_.media_switch = std::make_unique<MediaSwitch>(
      MediaSwitch{std::exchange(leg_.session.local, std::move(local))});
  on_bearer_configured();
}

void MediaChanges::on_bearer_configured() {
  const auto& change = leg_.media_switch;
  if (!change || change->stage == Stage::offering || call_.phase != Phase::answered) {
    return proceed();
  }
  if (change->stage == Stage::reserving) {
    change->stage = Stage::offering;
    leg_.owes_offer = true;
    change->deadline = core_.timers.now() + longest_offer;
    core_.start_timer(call_, leg_.media_switch_timer, longest_offer,
                      [](Core& core, Call& call) { MediaChanges(core, call).on_deadline(); });
  } else {
    leg_.owes_offer = change->stream_is_gone ||
                      leg_.session.local.endpoint != change->before.endpoint ||
                      leg_.session.local.ice != change->before.ice;
    leg_.awaits_activation = leg_.owes_offer;
    leg_.media_switch.reset();
  }
  SessionChanges(core_, call_).send_owed_offer();
}

void MediaChanges::on_deadline() {
  const auto& change = leg_.media_switch;
  if (!change || change->stage != Stage::offering || core_.timers.now() < change->deadline ||
      call_.phase != Phase::answered || leg_.pending_answer) {
    return;
  }
  if (leg_.sent_change.is_invite) {
    SipSender(core_, call_).cancel(leg_.sent_change.id, {});  // Its 487 reverts.
  } else {
    leg_.owes_offer = false;
    revert(false);
  }
}

void MediaChanges::on_bearer_refused() {
  if (leg_.media_switch && leg_.media_switch->stage == Stage::reserving) {
    leg_.media_switch.reset();
  }
}

void MediaChanges::revert(bool stream_is_gone) {
  leg_.media_switch->stage = Stage::reverting;
  leg_.media_switch->stream_is_gone = stream_is_gone;
  circuit_.configure_bearer({.local = leg_.media_switch->before.wanted()});
}

}  // namespace sipigw::call
