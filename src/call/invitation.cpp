#include "invitation.hpp"

#include <algorithm>
#include <utility>

#include "authentication.hpp"
#include "bicc/association.hpp"
#include "early_dialogs.hpp"
#include "media_choice.hpp"
#include "routing/call_routing.hpp"
#include "services/services.hpp"
#include "session_timer.hpp"
#include "sip_messages.hpp"
#include "sipigw/mapping/attestation.hpp"
#include "sipigw/mapping/setup.hpp"

namespace sipigw::call {

using sipmsg::Message;
using sipmsg::Status;

bool Invitation::turn_to_next_peer() {
  Setup& setup = *call_.setup;
  while (setup.peers.empty() && setup.target < setup.targets.size()) {
    const InterconnectId id = setup.targets[setup.target++];
    setup.peers = core_.peers.in_order(id, [&] { return core_.calls.random(); });
    std::ranges::reverse(setup.peers);
  }
  if (setup.peers.empty()) {
    return false;
  }
  call_.sip.interconnect = setup.targets[setup.target - 1];
  call_.sip.peer = setup.peers.back();
  setup.peers.pop_back();
  return true;
}

bool Invitation::send_to_next_peer() {
  Setup& setup = *call_.setup;
  SipLeg& leg = call_.sip;
  core_.past_dialogs.remember(call_, core_.hops, core_.timers.now(), core_.sip_t1);
  std::optional<sipmsg::TransportAddress> local;
  while (!local) {
    if (!turn_to_next_peer()) {
      return false;
    }
    const bool is_spared =
        call_.urgency == mapping::Urgency::normal && core_.probes.wants_rest(leg.peer);
    if (core_.admission.has_room(call_, *leg.interconnect) && !core_.probes.is_down(leg.peer) &&
        !is_spared) {
      local = core_.sip.local_address(leg.peer);
    }
  }
  core_.admission.enter(call_, *leg.interconnect);
  leg.local = sip_.interconnect().as_advertised(*local);
  leg.without_isup = false;
  leg.challenges.clear();
  leg.challenges_in_a_row = 0;
  leg.refresh = {.interval = sip_.interconnect().session_expires.value_or(Duration::zero())};
  leg.dialog = {.call_id = core_.calls.make_sip_call_id(),
                .local_tag = core_.calls.make_tag(call_.id)};
  setup.parked_forks.clear();
  setup.superseded_rel.reset();
  setup.last_cseq = 0;
  setup.attempts = 0;
  sip_.cancel_superseded_invites();
  setup.redirected_to.clear();
  if (!setup.progress.acm_sent) {
    const auto its_own =
        mapping::BackwardProgress::of(setup.iam, sip_.policy(), circuit_.trunk().traits);
    setup.progress.indicators = its_own.indicators;
    setup.progress.plays_ring_tone = its_own.plays_ring_tone;
  }
  send();
  return true;
}

void Invitation::send_with_more_digits() {
  call_.setup->attempts = 0;
  call_.setup->redirected_to.clear();
  call_.sip.challenges_in_a_row = 0;
  send();
}

bool Invitation::retry_after(const Message& failure) {
  constexpr std::uint32_t max_invites_to_one_peer = 5;
  SipLeg& leg = call_.sip;
  if (call_.setup->attempts >= max_invites_to_one_peer) {
    return false;
  }
  const bool can_drop_body = sip_.policy().encapsulates() ? sip_.interconnect().retries_without_isup
                                                          : sip_.policy().pstn_xml;
  if (failure.status == Status::unsupported_media_type && can_drop_body) {
    leg.without_isup = true;
  } else if (!Authentication(core_, call_).take_challenge(failure) &&
             !SessionTimer(core_, call_).lengthen_for(failure) && !follow(failure)) {
    return false;
  }
  send();
  return true;
}

std::vector<sipmsg::Uri> Invitation::targets_of(const Message& failure) const {
  std::vector<sipmsg::Uri> targets;
  if (code(failure.status) > code(Status::moved_temporarily) ||
      !sip_.interconnect().follows_redirection) {
    return targets;
  }
  for (const std::string_view value : failure.headers.get_list("Contact")) {
    if (auto contact = sipmsg::NameAddress::parse(value);
        contact && contact->uri.scheme != sipmsg::Scheme::other) {
      targets.push_back(std::move(contact->uri));
    }
  }
  return targets;
}

std::optional<isup::Cause> Invitation::bar_on(const Message& failure) const {
  const std::vector<sipmsg::Uri> targets = targets_of(failure);
  return targets.empty() ? std::nullopt : CallRouting(core_, call_).bar_on(targets.front());
}

// Q.1912.5 7.7.6.3. The call stays within the interconnect, whose trust its identity was made for.
bool Invitation::follow(const Message& redirection) {
  for (sipmsg::Uri& target : targets_of(redirection)) {
    if (CallRouting(core_, call_).bar_on(target)) {
      continue;
    }
    for (const auto& hop : core_.hops.peers_at(core_.hops.peer_of(call_), target)) {
      if (const auto local = core_.sip.local_address(hop); local && !core_.probes.is_down(hop)) {
        call_.sip.peer = hop;
        call_.sip.local = sip_.interconnect().as_advertised(*local);
        break;
      }
    }
    target.headers.clear();
    call_.setup->redirected_to = target.to_string();
    Services(core_, call_).on_redirection(redirection);
    return true;
  }
  return false;
}

// The body gets the new number too, as some peers route on that.
void Invitation::redirect(Message& invite) const {
  invite.request_uri = call_.setup->redirected_to;
  const auto target = sipmsg::Uri::parse(invite.request_uri);
  const auto called = target ? CallRouting(core_, call_).number_in(*target) : std::nullopt;
  if (!called || !called->is_number() || called->number.digits.size() > routing::max_digits) {
    return;
  }
  const mapping::TrunkTraits& trunk = circuit_.trunk().traits;
  mapping::change_isup_body(invite, *trunk.variant, [&](isup::Message& iam) {
    // A bare country code leaves the old number in place.
    std::ignore = mapping::set_called_number(iam, called->number, trunk);
  });
}

void Invitation::prepare_offer() {
  dialog::MediaSession& session = call_.sip.session;
  const bool is_met = !call_.setup->awaits_continuity;
  session.features = features_of(call_, sip_.policy());
  session.preconditions.reset();
  // A.2.3.1.2
  if ((sip_.interconnect().offers_preconditions || !is_met) && !call_.withholds_sdp()) {
    session.preconditions = dialog::Preconditions{.local_met = is_met};
  }
  session.is_inactive = !is_met && sip_.interconnect().inactive_until_preconditions;
  session.local =
      offer_from(call_.setup->reserved,
                 Association(core_, call_)
                     .codecs_to_offer(mapping::codecs_to_offer(
                         call_.circuit.service, circuit_.trunk().traits.law, sip_.policy())));
}

void Invitation::send() {
  Setup& setup = *call_.setup;
  SipLeg& leg = call_.sip;
  EarlyDialogs(core_, call_).take_all();
  ++setup.attempts;
  setup.pending_digits.clear();
  setup.digits_info = {};
  prepare_offer();

  auto invite = mapping::invite_for(
      setup.iam,
      {leg.local, leg.peer, leg.dialog.call_id, leg.dialog.local_tag,
       Association(core_, call_).write_first_offer(), core_.peers.host_of(leg.peer),
       !setup.sends_overlap && !setup.early_acm_is_due,
       call_.urgency == mapping::Urgency::emergency,
       setup.screened.result == routing::Screened::unverified
           ? mapping::UnverifiedNumber::is_asserted
           : mapping::UnverifiedNumber::is_left_out},
      sip_.policy(), circuit_.trunk().traits);
  if (!invite) {
    Release(core_, call_).by_gateway(invite.error());
    return;
  }
  invite->headers.set("CSeq", fmt::format("{} INVITE", ++setup.last_cseq));
  if (sip_.interconnect().verifies_callers) {
    mapping::add_attestation(
        *invite, setup.iam, leg.local.endpoint.to_string(),
        fmt::format("{}/{}", circuit_.trunk().settings.name, call_.circuit.cic.value));
  }
  add_contact(*invite, leg.local);
  add_capabilities(*invite, sip_.policy());
  invite->headers.set("Supported", fmt::format("{}{}, 199", extensions_without_preconditions,
                                               leg.session.preconditions ? ", precondition" : ""));
  if (const auto refusal = Services(core_, call_).complete_invite(*invite)) {
    return Release(core_, call_).by_gateway(*refusal);
  }
  if (!setup.redirected_to.empty()) {
    redirect(*invite);
    Services(core_, call_).complete_redirected_invite(*invite);
  }
  SessionTimer(core_, call_).add_to_request(*invite);
  CallRouting(core_, call_).note_sent(*invite, sip_.interconnect());
  SipSender(core_, call_).edit(*invite);
  Authentication(core_, call_).sign(*invite);

  setup.offer = leg.session;
  setup.invite = Message::request(sipmsg::Method::invite, invite->request_uri);
  setup.invite.headers = invite->headers;
  leg.state = SipState::inviting;
  leg.sent_request = core_.sip.send_request(std::move(*invite), leg.peer, call_.id.value);
}

}  // namespace sipigw::call
