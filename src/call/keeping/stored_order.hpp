#pragma once

#include "archive.hpp"
#include "stored_types.hpp"

// The order of the stored fields, which is the format. A change here needs a new version.

namespace sipigw::call::stored {

void describe(auto& fields, Is<Address> auto& it) {
  fields(it.octets);
}

void describe(auto& fields, Is<Endpoint> auto& it) {
  fields(it.address, it.port);
}

void describe(auto& fields, Is<TransportAddress> auto& it) {
  fields(it.transport, it.endpoint);
}

void describe(auto& fields, Is<Codec> auto& it) {
  fields(it.payload_type, it.encoding, it.clock_rate, it.channels, it.fmtp);
}

void describe(auto& fields, Is<Bandwidth> auto& it) {
  fields(it.type, it.value);
}

void describe(auto& fields, Is<TextStream> auto& it) {
  fields(it.port, it.address, it.codecs, it.direction);
}

void describe(auto& fields, Is<Ice> auto& it) {
  fields(it.user_fragment, it.password, it.candidates);
}

void describe(auto& fields, Is<LocalCodecs> auto& it) {
  fields(it.codecs, it.ptime, it.without_rtcp, it.text, it.ice_generation);
}

void describe(auto& fields, Is<LocalMedia> auto& it) {
  fields(it.endpoint, it.codecs, it.ptime, it.without_rtcp, it.text, it.ice, it.ice_generation);
}

void describe(auto& fields, Is<VoiceBandData> auto& it) {
  fields(it.without_echo_cancelling, it.without_silence_suppression, it.is_marked);
}

void describe(auto& fields, Is<RemoteMedia> auto& it) {
  fields(it.endpoint, it.codecs, it.ptime, it.direction, it.max_ptime, it.rtcp_bandwidths, it.text,
         it.ice, it.uses_ecn);
}

void describe(auto& fields, Is<NetworkEnd> auto& it) {
  fields(it.codec, it.uses_framing, it.is_calling_side, it.family, it.realm, it.reports_digits);
}

void describe(auto& fields, Is<Reservation> auto& it) {
  fields(it.circuit, it.local, it.family, it.remote, it.through_connection, it.echo_cancelling,
         it.passes_g722, it.precedence, it.realm, it.dscp, it.detects_fax, it.network);
}

void describe(auto& fields, Is<Bearer> auto& it) {
  fields(it.reservation, it.context, it.terminations, it.local_endpoint, it.local_text,
         it.local_ice, it.treatment, it.announcement, it.repeats_announcement, it.network_endpoint);
}

void describe(auto& fields, Is<Statistics> auto& it) {
  fields(it.packets_sent, it.packets_received, it.octets_sent, it.octets_received, it.loss_percent,
         it.jitter, it.delay);
}

void describe(auto& fields, Is<Dialog> auto& it) {
  fields(it.call_id, it.local_tag, it.remote_tag, it.local_party, it.remote_party, it.remote_target,
         it.route_set, it.local_cseq, it.remote_cseq);
}

void describe(auto& fields, Is<DeclinedLine> auto& it) {
  fields(it.type, it.protocol, it.format);
}

void describe(auto& fields, Is<Preconditions> auto& it) {
  fields(it.local_met, it.end_to_end, it.peer_mandatory, it.peer_current_send,
         it.peer_current_receive, it.peer_desired_send, it.peer_desired_receive);
}

void describe(auto& fields, Is<MediaSession> auto& it) {
  fields(it.id, it.version, it.last_fingerprint, it.position, it.declined, it.text_position,
         it.local, it.remote, it.preconditions, it.is_inactive, it.has_text, it.has_ice, it.has_ecn,
         it.is_holding, it.is_held, it.direction);
}

void describe(auto& fields, Is<Challenge> auto& it) {
  fields(it.from_proxy, it.realm, it.nonce, it.opaque, it.algorithm, it.has_qop, it.uses);
}

void describe(auto& fields, Is<SessionRefresh> auto& it) {
  // The first version knew only whether the interval is the peer's Min-SE.
  bool is_least = it.least != Duration::zero();
  fields(it.interval, is_least, it.is_ours, it.by_update, it.peer_knows_timers, it.since);
  if constexpr (!std::is_const_v<std::remove_reference_t<decltype(it)>>) {
    it.least = is_least ? it.interval : Duration::zero();
  }
}

void describe(auto& fields, Is<SipLeg> auto& it) {
  fields(it.state, it.final_status, it.peer, it.local, it.dialog, it.session, it.has_sent_offer,
         it.answer_is_due, it.owes_offer, it.awaits_activation, it.is_ics, it.without_isup,
         it.challenges, it.refresh);
}

void describe(auto& fields, Is<Services> auto& it) {
  fields(it.carries_user_information, it.peer_is_focus, it.has_private_from, it.is_held_by_exchange,
         it.is_held_by_peer, it.hold_is_known_to_exchange, it.hold_is_refused, it.is_muted);
}

void describe(auto& fields, Is<BiccCodec> auto& it) {
  fields(it.organisation, it.type, it.configuration);
}

void describe(auto& fields, Is<BiccBearer> auto& it) {
  fields(it.procedure, it.selected, it.available, it.own_list, it.followed, it.told_endpoint,
         it.told_codecs);
}

void describe(auto& fields, Is<Ending> auto& it) {
  fields(it.time, it.by, it.cause, it.explanation);
}

void describe(auto& fields, Is<Routing> auto& it) {
  fields(it.decision, it.screening, it.route, it.first_choice, it.called_received,
         it.called_encapsulated, it.called_routed, it.called_sent, it.calling_received,
         it.additional_calling, it.calling_sent, it.redirecting, it.calling_is_private,
         it.additional_is_private, it.redirecting_is_private, it.category, it.bearer,
         it.is_diverted, it.is_marked_emergency);
}

void describe(auto& fields, Is<Call> auto& it) {
  fields(it.id, it.direction, it.started, it.passed_on, it.alerted, it.answered, it.ending,
         it.called, it.calling, it.calling_is_withheld, it.withheld_number, it.urgency, it.sip,
         it.cic, it.service, it.cancels_echo, it.bearer_remote, it.plays_hold_announcement,
         it.statistics, it.services, it.bicc);
}

void describe(auto& fields, Is<SipTerms> auto& it) {
  fields(it.profile, it.believes_identities, it.shows_withheld_numbers, it.takes_isup,
         it.mutual_tls, it.certificate_name);
}

void describe(auto& fields, Is<Surroundings> auto& it) {
  fields(it.run, it.sip, it.trunk, it.relation, it.gateway, it.bearer);
}

void describe(auto& fields, Is<CicRange> auto& it) {
  fields(it.first, it.last);
}

void describe(auto& fields, Is<Relation> auto& it) {
  fields(it.identity, it.known);
}

void describe(auto& fields, Is<Circuit> auto& it) {
  fields(it.use, it.remote_maintenance, it.remote_hardware, it.local_maintenance,
         it.local_hardware);
}

/// What follows the call in version 2.
void describe_additions(auto& fields, Is<Surroundings> auto& surroundings, Is<Call> auto& call) {
  auto& sip = call.sip;
  fields(call.routing, call.longest_duration, surroundings.sip_terms, surroundings.gateway_address,
         sip.unacknowledged_answer, sip.refresh.least, sip.session.has_rtcp_bandwidths,
         sip.session.remote.voice_band, call.bearer_remote.voice_band);
  if (surroundings.bearer && surroundings.bearer->reservation.remote) {
    fields(surroundings.bearer->reservation.remote->voice_band);
  }
  // The earliest entries of this version end here.
  if constexpr (Is<std::remove_reference_t<decltype(fields)>, ArchiveReader>) {
    if (fields.has_read_all()) {
      return;
    }
  }
  fields(sip.listening, sip.reconnected_from);
}

}  // namespace sipigw::call::stored
