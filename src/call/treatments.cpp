#include "treatments.hpp"

#include "early_dialogs.hpp"
#include "outgoing_progress.hpp"
#include "release.hpp"

namespace sipigw::call {

// Q.764 2.2.4
void Treatments::release_with(const isup::Message& rel) {
  Setup& setup = *call_.setup;
  const isup::CauseIndicators cause = mapping::cause_of(rel);
  const auto& treatments = circuit_.trunk().settings.treatments;
  const auto chosen = std::ranges::find_if(treatments, [&](const FailureTreatment& each) {
    return std::ranges::count(each.causes, cause.cause) != 0;
  });
  if (chosen == treatments.end() || !setup.progress.audio_call || setup.awaits_continuity ||
      call_.is_direct()) {
    return Release(core_, call_).by_peer(rel);
  }
  sip_.on_dialog_ended();
  sip_.cancel_superseded_invites();
  EarlyDialogs(core_, call_).take_all();
  OutgoingProgress(core_, call_).send(mapping::announcement_message(cause, setup.progress));
  if (call_.phase == Phase::releasing) {
    return;
  }
  setup.rel_after_treatment = rel;
  circuit_.configure_bearer({.through_connection = media::ThroughConnection::none,
                             .may_be_refused = true,
                             .treatment = chosen->treatment});
  core_.start_timer(call_, call_.timer, chosen->duration,
                    [](Core& core, Call& call) { Treatments(core, call).end(); });
}

bool Treatments::end() {
  if (!call_.setup || !call_.setup->rel_after_treatment) {
    return false;
  }
  Release(core_, call_).by_peer(*call_.setup->rel_after_treatment);
  return true;
}

// TS 29.163 9.2.9
void Treatments::follow_hold() {
  const auto announcement = sip_.interconnect().hold_announcement;
  const bool plays = call_.sip.session.is_held && announcement && call_.phase == Phase::answered &&
                     !call_.sip.is_ics && is_audio(call_.circuit.service) &&
                     !call_.sip.session.is_fax();
  if (std::exchange(call_.bearer.plays_hold_announcement, plays) != plays) {
    circuit_.configure_bearer(
        {.may_be_refused = plays,
         .treatment =
             plays ? media::Treatment{media::Treatment::Kind::announcement, *announcement, true}
                   : media::Treatment{}});
  }
}

}  // namespace sipigw::call
