#include "format.hpp"

#include <fmt/format.h>

// The order of these fields, and the numbers of their enumerators, are the format.

namespace sipigw::call {

void describe(ArchiveWriter& writer, const IpAddress& address) {
  writer(std::string(as_text(address.octets())));
}

void describe(ArchiveReader& reader, IpAddress& address) {
  std::string octets;
  reader(octets);
  octets.resize(octets.size() > 4 ? 16 : 4);
  address = IpAddress::from_octets(as_octets(octets));
}

void describe(auto& fields, Is<Endpoint> auto& it) {
  fields(it.address, it.port);
}

void describe(auto& fields, Is<sipmsg::TransportAddress> auto& it) {
  fields(it.transport, it.endpoint);
}

void describe(auto& fields, Is<sdp::Codec> auto& it) {
  fields(it.payload_type, it.encoding, it.clock_rate, it.channels, it.fmtp);
}

void describe(auto& fields, Is<sdp::Bandwidth> auto& it) {
  fields(it.type, it.value);
}

void describe(auto& fields, Is<media::TextStream> auto& it) {
  fields(it.port, it.address, it.codecs, it.direction);
}

void describe(auto& fields, Is<media::Ice> auto& it) {
  fields(it.user_fragment, it.password, it.candidates);
}

void describe(auto& fields, Is<media::LocalCodecs> auto& it) {
  fields(it.codecs, it.ptime, it.without_rtcp, it.text, it.ice_generation);
}

void describe(auto& fields, Is<media::LocalMedia> auto& it) {
  fields(it.endpoint, it.codecs, it.ptime, it.without_rtcp, it.text, it.ice, it.ice_generation);
}

void describe(auto& fields, Is<media::RemoteMedia> auto& it) {
  fields(it.endpoint, it.codecs, it.ptime, it.direction, it.max_ptime, it.rtcp_bandwidths, it.text,
         it.ice, it.uses_ecn);
}

void describe(auto& fields, Is<media::VoiceBandData> auto& it) {
  fields(it.without_echo_cancelling, it.without_silence_suppression, it.is_marked);
}

void describe(auto& fields, Is<media::NetworkEnd> auto& it) {
  fields(it.codec, it.uses_framing, it.is_calling_side, it.family, it.realm, it.reports_digits);
}

void describe(auto& fields, Is<media::SavedBearer> auto& it) {
  auto& asked = it.reservation;
  fields(asked.circuit, asked.local, asked.family, asked.remote, asked.through_connection,
         asked.echo_cancelling, asked.passes_g722, asked.precedence, asked.realm, asked.dscp,
         asked.detects_fax, asked.network);
  fields(it.context, it.terminations, it.local_endpoint, it.local_text, it.local_ice,
         it.treatment.kind, it.treatment.announcement, it.treatment.repeats, it.network_endpoint);
}

void describe(auto& fields, Is<media::Statistics> auto& it) {
  fields(it.packets_sent, it.packets_received, it.octets_sent, it.octets_received, it.loss_percent,
         it.jitter, it.delay);
}

void describe(auto& fields, Is<dialog::Dialog> auto& it) {
  fields(it.call_id, it.local_tag, it.remote_tag, it.local_party, it.remote_party, it.remote_target,
         it.route_set, it.local_cseq, it.remote_cseq);
}

void describe(auto& fields, Is<dialog::DeclinedLine> auto& it) {
  fields(it.type, it.protocol, it.format);
}

void describe(auto& fields, Is<dialog::Preconditions> auto& it) {
  fields(it.local_met, it.end_to_end, it.peer_mandatory, it.peer_current.send,
         it.peer_current.receive, it.peer_desired.send, it.peer_desired.receive);
}

void describe(auto& fields, Is<dialog::MediaSession> auto& it) {
  fields(it.id, it.version, it.last_fingerprint, it.layout.position, it.layout.declined,
         it.layout.text_position, it.local, it.remote, it.preconditions, it.is_inactive,
         it.features.text, it.features.ice, it.features.ecn, it.is_holding, it.is_held,
         it.direction);
}

void describe(auto& fields, Is<Challenged> auto& it) {
  auto& asked = it.challenge;
  fields(asked.from_proxy, asked.realm, asked.nonce, asked.opaque, asked.algorithm, asked.has_qop,
         asked.uses);
}

void describe(auto& fields, Is<SipLeg> auto& it) {
  fields(it.state, it.final_status, it.peer, it.local, it.dialog, it.session,
         it.sent_change.has_offer, it.answer_is_due, it.owes_offer, it.awaits_activation, it.is_ics,
         it.without_isup, it.challenges);
  auto& refresh = it.refresh;
  // The first version knew only whether the interval is the peer's Min-SE.
  bool is_least = refresh.least != Duration::zero();
  fields(refresh.interval, is_least, refresh.is_ours, refresh.by_update, refresh.peer_knows_timers,
         refresh.since);
  if constexpr (!std::is_const_v<std::remove_reference_t<decltype(it)>>) {
    refresh.least = is_least ? refresh.interval : Duration::zero();
  }
}

void describe(auto& fields, Is<ServiceState> auto& it) {
  fields(it.carries_user_information, it.peer_is_focus, it.has_private_from, it.hold.by_exchange,
         it.hold.by_peer, it.hold.is_known_to_exchange, it.hold.is_refused, it.hold.is_muted);
}

void describe(auto& fields, Is<bicc::Codec> auto& it) {
  fields(it.organisation, it.type, it.configuration);
}

void describe(auto& fields, Is<BearerAssociation> auto& it) {
  auto& told = it.direct_end.told;
  fields(it.procedure, it.codecs.selected, it.codecs.available, it.codecs.own_list,
         it.codecs.followed, told.endpoint, told.codecs);
}

void describe(auto& fields, Is<Ending> auto& it) {
  fields(it.time, it.by, it.cause, it.explanation);
}

void describe(auto& fields, Is<Call> auto& it) {
  fields(it.id, it.direction, it.started, it.passed_on, it.alerted, it.answered, it.ending,
         it.called, it.caller.number, it.caller.withheld, it.caller.withheld_number, it.urgency);
  fields(it.sip, it.circuit.cic, it.circuit.service, it.circuit.cancels_echo, it.bearer.remote,
         it.bearer.plays_hold_announcement, it.bearer.statistics, it.services, it.association);
}

void describe(auto& fields, Is<RoutingRecord> auto& it) {
  auto& hidden = it.private_numbers;
  fields(it.decision, it.screening, it.route, it.first_choice, it.called_received,
         it.called_encapsulated, it.called_routed, it.called_sent, it.calling_received,
         it.additional_calling, it.calling_sent, it.redirecting, hidden.calling, hidden.additional,
         hidden.redirecting, it.category, it.bearer, it.is_diverted, it.is_marked_emergency);
}

void describe(auto& fields, Is<SipTerms> auto& it) {
  fields(it.profile, it.believes_identities, it.shows_withheld_numbers, it.takes_isup,
         it.mutual_tls, it.certificate_name);
}

void describe(auto& fields, Is<CallSurroundings> auto& it) {
  fields(it.run, it.sip, it.trunk, it.relation, it.gateway, it.bearer);
}

void describe(auto& fields, Is<trunk::CicRange> auto& it) {
  fields(it.first, it.last);
}

void describe(auto& fields, Is<StoredRelation> auto& it) {
  fields(it.identity, it.known);
}

void describe(auto& fields, Is<trunk::SavedCircuit> auto& it) {
  fields(it.use, it.remote.maintenance, it.remote.hardware, it.local.maintenance,
         it.local.hardware);
}

namespace {

constexpr unsigned first_version = 1;
/// Of a call: it has added all that follows the call itself, from the routing record on.
constexpr unsigned version_with_routing = 2;

void describe_additions(auto& fields, auto& surroundings, auto& call) {
  auto& sip = call.sip;
  fields(call.routing, call.longest_duration, surroundings.sip_terms, surroundings.gateway_address,
         sip.unacknowledged_answer, sip.refresh.least, sip.session.features.rtcp_bandwidths,
         sip.session.remote.voice_band, call.bearer.remote.voice_band);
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

Bytes entry_of(unsigned version, TimeAnchor anchor, const auto&... values) {
  ArchiveWriter writer(anchor);
  writer(version, values...);
  return std::move(writer.octets);
}

/// `read` takes the reader, and the version that the entry has.
Outcome read_up_to(unsigned newest, ByteView entry, TimeAnchor anchor, auto read) {
  ArchiveReader reader(entry, anchor);
  unsigned version = 0;
  reader(version);
  if (version < first_version || version > newest) {
    return Error{
        fmt::format("an entry has the format {}, which this release does not know", version)};
  }
  read(reader, version);
  return reader.has_read_all() ? Outcome(Done{}) : Error{"an entry has the wrong length"};
}

Outcome read_into(ByteView entry, auto& value) {
  return read_up_to(first_version, entry, {},
                    [&](ArchiveReader& reader, unsigned /*version*/) { reader(value); });
}

}  // namespace

Bytes write_entry(const CallSurroundings& surroundings, const Call& call, TimeAnchor anchor) {
  ArchiveWriter writer(anchor);
  writer(version_with_routing, surroundings, call);
  describe_additions(writer, surroundings, call);
  return std::move(writer.octets);
}

Bytes write_entry(const StoredRelation& relation) {
  return entry_of(first_version, {}, relation);
}

Bytes write_entry(const trunk::SavedCircuit& circuit) {
  return circuit == trunk::SavedCircuit{} ? Bytes() : entry_of(first_version, {}, circuit);
}

Outcome read_entry(ByteView entry, StoredCall& stored, TimeAnchor anchor) {
  return read_up_to(version_with_routing, entry, anchor,
                    [&](ArchiveReader& reader, unsigned version) {
                      reader(stored.surroundings, stored.call);
                      if (version >= version_with_routing) {
                        describe_additions(reader, stored.surroundings, stored.call);
                      }
                    });
}

Outcome read_entry(ByteView entry, StoredRelation& relation) {
  Outcome read = read_into(entry, relation);
  const bool is_reversed =
      std::ranges::any_of(relation.known, [](auto range) { return range.last < range.first; });
  return read && is_reversed ? Error{"a range of CICs is reversed"} : read;
}

Outcome read_entry(ByteView entry, trunk::SavedCircuit& circuit) {
  return read_into(entry, circuit);
}

}  // namespace sipigw::call
