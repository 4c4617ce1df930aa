#pragma once

#include <optional>

#include "format.hpp"
#include "stored_types.hpp"

// Which live field or enumerator each stored one stands for. A change to the live types is made
// good here, and leaves the format alone. Each function serves both directions; see conversion.hpp.

namespace sipigw::call::stored {

constexpr std::optional<Transport> counterpart(sipmsg::Transport live) {
  switch (live) {
    case sipmsg::Transport::udp:
      return Transport::udp;
    case sipmsg::Transport::tcp:
      return Transport::tcp;
    case sipmsg::Transport::tls:
      return Transport::tls;
    case sipmsg::Transport::sctp:
      return Transport::sctp;
    case sipmsg::Transport::sctp_udp:
      return Transport::sctp_udp;
  }
  return std::nullopt;
}

constexpr std::optional<StreamDirection> counterpart(sdp::Direction live) {
  switch (live) {
    case sdp::Direction::sendrecv:
      return StreamDirection::sendrecv;
    case sdp::Direction::sendonly:
      return StreamDirection::sendonly;
    case sdp::Direction::recvonly:
      return StreamDirection::recvonly;
    case sdp::Direction::inactive:
      return StreamDirection::inactive;
  }
  return std::nullopt;
}

constexpr std::optional<AddressFamily> counterpart(media::AddressFamily live) {
  switch (live) {
    case media::AddressFamily::ipv4:
      return AddressFamily::ipv4;
    case media::AddressFamily::ipv6:
      return AddressFamily::ipv6;
  }
  return std::nullopt;
}

constexpr std::optional<ThroughConnection> counterpart(media::ThroughConnection live) {
  switch (live) {
    case media::ThroughConnection::none:
      return ThroughConnection::none;
    case media::ThroughConnection::towards_ip:
      return ThroughConnection::towards_ip;
    case media::ThroughConnection::towards_circuit:
      return ThroughConnection::towards_circuit;
    case media::ThroughConnection::both:
      return ThroughConnection::both;
  }
  return std::nullopt;
}

constexpr std::optional<Precedence> counterpart(media::Precedence live) {
  switch (live) {
    case media::Precedence::normal:
      return Precedence::normal;
    case media::Precedence::priority:
      return Precedence::priority;
    case media::Precedence::emergency:
      return Precedence::emergency;
  }
  return std::nullopt;
}

constexpr std::optional<Treatment> counterpart(media::Treatment::Kind live) {
  switch (live) {
    case media::Treatment::Kind::none:
      return Treatment::none;
    case media::Treatment::Kind::busy:
      return Treatment::busy;
    case media::Treatment::Kind::congestion:
      return Treatment::congestion;
    case media::Treatment::Kind::special_information:
      return Treatment::special_information;
    case media::Treatment::Kind::announcement:
      return Treatment::announcement;
  }
  return std::nullopt;
}

constexpr std::optional<SipState> counterpart(call::SipState live) {
  switch (live) {
    case call::SipState::none:
      return SipState::none;
    case call::SipState::invited:
      return SipState::invited;
    case call::SipState::inviting:
      return SipState::inviting;
    case call::SipState::cancelling:
      return SipState::cancelling;
    case call::SipState::awaiting_ack:
      return SipState::awaiting_ack;
    case call::SipState::confirmed:
      return SipState::confirmed;
    case call::SipState::closing:
      return SipState::closing;
  }
  return std::nullopt;
}

constexpr std::optional<BiccProcedure> counterpart(bicc::Procedure live) {
  switch (live) {
    case bicc::Procedure::fast_forward:
      return BiccProcedure::fast_forward;
    case bicc::Procedure::delayed_forward:
      return BiccProcedure::delayed_forward;
    case bicc::Procedure::backward:
      return BiccProcedure::backward;
  }
  return std::nullopt;
}

constexpr std::optional<Releaser> counterpart(call::Releaser live) {
  switch (live) {
    case call::Releaser::sip_peer:
      return Releaser::sip_peer;
    case call::Releaser::exchange:
      return Releaser::exchange;
    case call::Releaser::gateway:
      return Releaser::gateway;
    case call::Releaser::operator_command:
      return Releaser::operator_command;
  }
  return std::nullopt;
}

constexpr std::optional<CallDirection> counterpart(call::Direction live) {
  switch (live) {
    case call::Direction::sip_to_isup:
      return CallDirection::sip_to_isup;
    case call::Direction::isup_to_sip:
      return CallDirection::isup_to_sip;
  }
  return std::nullopt;
}

constexpr std::optional<Urgency> counterpart(mapping::Urgency live) {
  switch (live) {
    case mapping::Urgency::normal:
      return Urgency::normal;
    case mapping::Urgency::priority:
      return Urgency::priority;
    case mapping::Urgency::emergency:
      return Urgency::emergency;
  }
  return std::nullopt;
}

constexpr std::optional<BearerService> counterpart(mapping::BearerService live) {
  switch (live) {
    case mapping::BearerService::audio:
      return BearerService::audio;
    case mapping::BearerService::fax:
      return BearerService::fax;
    case mapping::BearerService::unrestricted:
      return BearerService::unrestricted;
    case mapping::BearerService::unrestricted_with_tones:
      return BearerService::unrestricted_with_tones;
    case mapping::BearerService::preferred:
      return BearerService::preferred;
    case mapping::BearerService::other:
      return BearerService::other;
  }
  return std::nullopt;
}

constexpr std::optional<Decision> counterpart(routing::Decision live) {
  switch (live) {
    case routing::Decision::routed:
      return Decision::routed;
    case routing::Decision::barred:
      return Decision::barred;
    case routing::Decision::screened_out:
      return Decision::screened_out;
    case routing::Decision::no_route:
      return Decision::no_route;
    case routing::Decision::too_short:
      return Decision::too_short;
    case routing::Decision::too_long:
      return Decision::too_long;
    case routing::Decision::bad_number:
      return Decision::bad_number;
  }
  return std::nullopt;
}

constexpr std::optional<Screened> counterpart(routing::Screened live) {
  switch (live) {
    case routing::Screened::not_at_all:
      return Screened::not_at_all;
    case routing::Screened::passed:
      return Screened::passed;
    case routing::Screened::verified:
      return Screened::verified;
    case routing::Screened::replaced:
      return Screened::replaced;
    case routing::Screened::withheld:
      return Screened::withheld;
    case routing::Screened::removed:
      return Screened::removed;
    case routing::Screened::rejected:
      return Screened::rejected;
    case routing::Screened::unverified:
      return Screened::unverified;
  }
  return std::nullopt;
}

constexpr std::optional<RoutedBearer> counterpart(routing::Bearer live) {
  switch (live) {
    case routing::Bearer::audio:
      return RoutedBearer::audio;
    case routing::Bearer::fax:
      return RoutedBearer::fax;
    case routing::Bearer::data:
      return RoutedBearer::data;
    case routing::Bearer::other:
      return RoutedBearer::other;
  }
  return std::nullopt;
}

constexpr std::optional<Profile> counterpart(mapping::Profile live) {
  switch (live) {
    case mapping::Profile::ims:
      return Profile::ims;
    case mapping::Profile::sip:
      return Profile::sip;
    case mapping::Profile::sip_i:
      return Profile::sip_i;
  }
  return std::nullopt;
}

constexpr std::optional<CircuitUse> counterpart(trunk::SavedCircuit::Use live) {
  switch (live) {
    case trunk::SavedCircuit::Use::idle:
      return CircuitUse::idle;
    case trunk::SavedCircuit::Use::answered:
      return CircuitUse::answered;
    case trunk::SavedCircuit::Use::suspended:
      return CircuitUse::suspended;
    case trunk::SavedCircuit::Use::user_suspended:
      return CircuitUse::user_suspended;
    case trunk::SavedCircuit::Use::in_doubt:
      return CircuitUse::in_doubt;
  }
  return std::nullopt;
}

void match(auto& convert, Is<Endpoint> auto& stored, Is<sipigw::Endpoint> auto& live) {
  convert(stored.address, live.address);
  convert(stored.port, live.port);
}

void match(auto& convert, Is<TransportAddress> auto& stored,
           Is<sipmsg::TransportAddress> auto& live) {
  convert(stored.transport, live.transport);
  convert(stored.endpoint, live.endpoint);
}

void match(auto& convert, Is<Codec> auto& stored, Is<sdp::Codec> auto& live) {
  convert(stored.payload_type, live.payload_type);
  convert(stored.encoding, live.encoding);
  convert(stored.clock_rate, live.clock_rate);
  convert(stored.channels, live.channels);
  convert(stored.fmtp, live.fmtp);
}

void match(auto& convert, Is<Bandwidth> auto& stored, Is<sdp::Bandwidth> auto& live) {
  convert(stored.type, live.type);
  convert(stored.value, live.value);
}

void match(auto& convert, Is<TextStream> auto& stored, Is<media::TextStream> auto& live) {
  convert(stored.port, live.port);
  convert(stored.address, live.address);
  convert(stored.codecs, live.codecs);
  convert(stored.direction, live.direction);
}

void match(auto& convert, Is<Ice> auto& stored, Is<media::Ice> auto& live) {
  convert(stored.user_fragment, live.user_fragment);
  convert(stored.password, live.password);
  convert(stored.candidates, live.candidates);
}

void match(auto& convert, Is<LocalCodecs> auto& stored, Is<media::LocalCodecs> auto& live) {
  convert(stored.codecs, live.codecs);
  convert(stored.ptime, live.ptime);
  convert(stored.without_rtcp, live.without_rtcp);
  convert(stored.text, live.text);
  convert(stored.ice_generation, live.ice_generation);
}

void match(auto& convert, Is<LocalMedia> auto& stored, Is<media::LocalMedia> auto& live) {
  convert(stored.endpoint, live.endpoint);
  convert(stored.codecs, live.codecs);
  convert(stored.ptime, live.ptime);
  convert(stored.without_rtcp, live.without_rtcp);
  convert(stored.text, live.text);
  convert(stored.ice, live.ice);
  convert(stored.ice_generation, live.ice_generation);
}

void match(auto& convert, Is<VoiceBandData> auto& stored, Is<media::VoiceBandData> auto& live) {
  convert(stored.without_echo_cancelling, live.without_echo_cancelling);
  convert(stored.without_silence_suppression, live.without_silence_suppression);
  convert(stored.is_marked, live.is_marked);
}

void match(auto& convert, Is<RemoteMedia> auto& stored, Is<media::RemoteMedia> auto& live) {
  convert(stored.endpoint, live.endpoint);
  convert(stored.codecs, live.codecs);
  convert(stored.ptime, live.ptime);
  convert(stored.direction, live.direction);
  convert(stored.max_ptime, live.max_ptime);
  convert(stored.rtcp_bandwidths, live.rtcp_bandwidths);
  convert(stored.text, live.text);
  convert(stored.ice, live.ice);
  convert(stored.uses_ecn, live.uses_ecn);
  convert(stored.voice_band, live.voice_band);
}

void match(auto& convert, Is<NetworkEnd> auto& stored, Is<media::NetworkEnd> auto& live) {
  convert(stored.codec, live.codec);
  convert(stored.uses_framing, live.uses_framing);
  convert(stored.is_calling_side, live.is_calling_side);
  convert(stored.family, live.family);
  convert(stored.realm, live.realm);
  convert(stored.reports_digits, live.reports_digits);
}

void match(auto& convert, Is<Reservation> auto& stored, Is<media::Reservation> auto& live) {
  convert(stored.circuit, live.circuit);
  convert(stored.local, live.local);
  convert(stored.family, live.family);
  convert(stored.remote, live.remote);
  convert(stored.through_connection, live.through_connection);
  convert(stored.echo_cancelling, live.echo_cancelling);
  convert(stored.passes_g722, live.passes_g722);
  convert(stored.precedence, live.precedence);
  convert(stored.realm, live.realm);
  convert(stored.dscp, live.dscp);
  convert(stored.detects_fax, live.detects_fax);
  convert(stored.network, live.network);
}

void match(auto& convert, Is<Bearer> auto& stored, Is<media::SavedBearer> auto& live) {
  convert(stored.reservation, live.reservation);
  convert(stored.context, live.context);
  convert(stored.terminations, live.terminations);
  convert(stored.local_endpoint, live.local_endpoint);
  convert(stored.local_text, live.local_text);
  convert(stored.local_ice, live.local_ice);
  convert(stored.treatment, live.treatment.kind);
  convert(stored.announcement, live.treatment.announcement);
  convert(stored.repeats_announcement, live.treatment.repeats);
  convert(stored.network_endpoint, live.network_endpoint);
}

void match(auto& convert, Is<Statistics> auto& stored, Is<media::Statistics> auto& live) {
  convert(stored.packets_sent, live.packets_sent);
  convert(stored.packets_received, live.packets_received);
  convert(stored.octets_sent, live.octets_sent);
  convert(stored.octets_received, live.octets_received);
  convert(stored.loss_percent, live.loss_percent);
  convert(stored.jitter, live.jitter);
  convert(stored.delay, live.delay);
}

void match(auto& convert, Is<Dialog> auto& stored, Is<dialog::Dialog> auto& live) {
  convert(stored.call_id, live.call_id);
  convert(stored.local_tag, live.local_tag);
  convert(stored.remote_tag, live.remote_tag);
  convert(stored.local_party, live.local_party);
  convert(stored.remote_party, live.remote_party);
  convert(stored.remote_target, live.remote_target);
  convert(stored.route_set, live.route_set);
  convert(stored.local_cseq, live.local_cseq);
  convert(stored.remote_cseq, live.remote_cseq);
}

void match(auto& convert, Is<DeclinedLine> auto& stored, Is<dialog::DeclinedLine> auto& live) {
  convert(stored.type, live.type);
  convert(stored.protocol, live.protocol);
  convert(stored.format, live.format);
}

void match(auto& convert, Is<Preconditions> auto& stored, Is<dialog::Preconditions> auto& live) {
  convert(stored.local_met, live.local_met);
  convert(stored.end_to_end, live.end_to_end);
  convert(stored.peer_mandatory, live.peer_mandatory);
  convert(stored.peer_current_send, live.peer_current.send);
  convert(stored.peer_current_receive, live.peer_current.receive);
  convert(stored.peer_desired_send, live.peer_desired.send);
  convert(stored.peer_desired_receive, live.peer_desired.receive);
}

void match(auto& convert, Is<MediaSession> auto& stored, Is<dialog::MediaSession> auto& live) {
  convert(stored.id, live.id);
  convert(stored.version, live.version);
  convert(stored.last_fingerprint, live.last_fingerprint);
  convert(stored.position, live.layout.position);
  convert(stored.declined, live.layout.declined);
  convert(stored.text_position, live.layout.text_position);
  convert(stored.local, live.local);
  convert(stored.remote, live.remote);
  convert(stored.preconditions, live.preconditions);
  convert(stored.is_inactive, live.is_inactive);
  convert(stored.has_text, live.features.text);
  convert(stored.has_ice, live.features.ice);
  convert(stored.has_ecn, live.features.ecn);
  convert(stored.is_holding, live.is_holding);
  convert(stored.is_held, live.is_held);
  convert(stored.direction, live.direction);
  convert(stored.has_rtcp_bandwidths, live.features.rtcp_bandwidths);
}

void match(auto& convert, Is<Challenge> auto& stored, Is<call::Challenged> auto& live) {
  convert(stored.from_proxy, live.challenge.from_proxy);
  convert(stored.realm, live.challenge.realm);
  convert(stored.nonce, live.challenge.nonce);
  convert(stored.opaque, live.challenge.opaque);
  convert(stored.algorithm, live.challenge.algorithm);
  convert(stored.has_qop, live.challenge.has_qop);
  convert(stored.uses, live.challenge.uses);
}

void match(auto& convert, Is<SessionRefresh> auto& stored, Is<call::SessionRefresh> auto& live) {
  convert(stored.interval, live.interval);
  convert(stored.is_ours, live.is_ours);
  convert(stored.by_update, live.by_update);
  convert(stored.peer_knows_timers, live.peer_knows_timers);
  convert(stored.since, live.since);
  convert(stored.least, live.least);
}

void match(auto& convert, Is<SipLeg> auto& stored, Is<call::SipLeg> auto& live) {
  convert(stored.state, live.state);
  convert(stored.final_status, live.final_status);
  convert(stored.peer, live.peer);
  convert(stored.local, live.local);
  convert(stored.dialog, live.dialog);
  convert(stored.session, live.session);
  convert(stored.has_sent_offer, live.sent_change.has_offer);
  convert(stored.answer_is_due, live.answer_is_due);
  convert(stored.owes_offer, live.owes_offer);
  convert(stored.awaits_activation, live.awaits_activation);
  convert(stored.is_ics, live.is_ics);
  convert(stored.without_isup, live.without_isup);
  convert(stored.challenges, live.challenges);
  convert(stored.refresh, live.refresh);
  convert(stored.unacknowledged_answer, live.unacknowledged_answer);
  convert(stored.listening, live.listening);
  convert(stored.reconnected_from, live.reconnected_from);
}

void match(auto& convert, Is<Services> auto& stored, Is<call::ServiceState> auto& live) {
  convert(stored.carries_user_information, live.carries_user_information);
  convert(stored.peer_is_focus, live.peer_is_focus);
  convert(stored.has_private_from, live.has_private_from);
  convert(stored.is_held_by_exchange, live.hold.by_exchange);
  convert(stored.is_held_by_peer, live.hold.by_peer);
  convert(stored.hold_is_known_to_exchange, live.hold.is_known_to_exchange);
  convert(stored.hold_is_refused, live.hold.is_refused);
  convert(stored.is_muted, live.hold.is_muted);
}

void match(auto& convert, Is<BiccCodec> auto& stored, Is<bicc::Codec> auto& live) {
  convert(stored.organisation, live.organisation);
  convert(stored.type, live.type);
  convert(stored.configuration, live.configuration);
}

void match(auto& convert, Is<BiccBearer> auto& stored, Is<call::BearerAssociation> auto& live) {
  convert(stored.procedure, live.procedure);
  convert(stored.selected, live.codecs.selected);
  convert(stored.available, live.codecs.available);
  convert(stored.own_list, live.codecs.own_list);
  convert(stored.followed, live.codecs.followed);
  convert(stored.told_endpoint, live.direct_end.told.endpoint);
  convert(stored.told_codecs, live.direct_end.told.codecs);
}

void match(auto& convert, Is<Ending> auto& stored, Is<call::Ending> auto& live) {
  convert(stored.time, live.time);
  convert(stored.by, live.by);
  convert(stored.cause, live.cause);
  convert(stored.explanation, live.explanation);
}

void match(auto& convert, Is<Routing> auto& stored, Is<call::RoutingRecord> auto& live) {
  convert(stored.decision, live.decision);
  convert(stored.screening, live.screening);
  convert(stored.route, live.route);
  convert(stored.first_choice, live.first_choice);
  convert(stored.called_received, live.called_received);
  convert(stored.called_encapsulated, live.called_encapsulated);
  convert(stored.called_routed, live.called_routed);
  convert(stored.called_sent, live.called_sent);
  convert(stored.calling_received, live.calling_received);
  convert(stored.additional_calling, live.additional_calling);
  convert(stored.calling_sent, live.calling_sent);
  convert(stored.redirecting, live.redirecting);
  convert(stored.calling_is_private, live.private_numbers.calling);
  convert(stored.additional_is_private, live.private_numbers.additional);
  convert(stored.redirecting_is_private, live.private_numbers.redirecting);
  convert(stored.category, live.category);
  convert(stored.bearer, live.bearer);
  convert(stored.is_diverted, live.is_diverted);
  convert(stored.is_marked_emergency, live.is_marked_emergency);
}

void match(auto& convert, Is<Call> auto& stored, Is<call::Call> auto& live) {
  convert(stored.id, live.id.value);
  convert(stored.direction, live.direction);
  convert(stored.started, live.started);
  convert(stored.passed_on, live.passed_on);
  convert(stored.alerted, live.alerted);
  convert(stored.answered, live.answered);
  convert(stored.ending, live.ending);
  convert(stored.called, live.called);
  convert(stored.calling, live.caller.number);
  convert(stored.calling_is_withheld, live.caller.withheld);
  convert(stored.withheld_number, live.caller.withheld_number);
  convert(stored.urgency, live.urgency);
  convert(stored.sip, live.sip);
  convert(stored.cic, live.circuit.cic.value);
  convert(stored.service, live.circuit.service);
  convert(stored.cancels_echo, live.circuit.cancels_echo);
  convert(stored.bearer_remote, live.bearer.remote);
  convert(stored.plays_hold_announcement, live.bearer.plays_hold_announcement);
  convert(stored.statistics, live.bearer.statistics);
  convert(stored.services, live.services);
  convert(stored.bicc, live.association);
  convert(stored.routing, live.routing);
  convert(stored.longest_duration, live.longest_duration);
}

void match(auto& convert, Is<SipTerms> auto& stored, Is<call::SipTerms> auto& live) {
  convert(stored.profile, live.profile);
  convert(stored.believes_identities, live.believes_identities);
  convert(stored.shows_withheld_numbers, live.shows_withheld_numbers);
  convert(stored.takes_isup, live.takes_isup);
  convert(stored.mutual_tls, live.mutual_tls);
  convert(stored.certificate_name, live.certificate_name);
}

void match(auto& convert, Is<Surroundings> auto& stored, Is<call::CallSurroundings> auto& live) {
  convert(stored.run, live.run);
  convert(stored.sip, live.sip);
  convert(stored.trunk, live.trunk);
  convert(stored.relation, live.relation);
  convert(stored.gateway, live.gateway);
  convert(stored.bearer, live.bearer);
  convert(stored.sip_terms, live.sip_terms);
  convert(stored.gateway_address, live.gateway_address);
}

void match(auto& convert, Is<CicRange> auto& stored, Is<trunk::CicRange> auto& live) {
  convert(stored.first, live.first.value);
  convert(stored.last, live.last.value);
}

void match(auto& convert, Is<Relation> auto& stored, Is<call::StoredRelation> auto& live) {
  convert(stored.identity, live.identity);
  convert(stored.known, live.known);
}

void match(auto& convert, Is<Circuit> auto& stored, Is<trunk::SavedCircuit> auto& live) {
  convert(stored.use, live.use);
  convert(stored.remote_maintenance, live.remote.maintenance);
  convert(stored.remote_hardware, live.remote.hardware);
  convert(stored.local_maintenance, live.local.maintenance);
  convert(stored.local_hardware, live.local.hardware);
}

}  // namespace sipigw::call::stored
