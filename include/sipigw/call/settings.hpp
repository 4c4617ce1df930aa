#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sipigw/base/clock.hpp"
#include "sipigw/base/subnet.hpp"
#include "sipigw/bicc/elements.hpp"
#include "sipigw/call/termination_template.hpp"
#include "sipigw/m3ua/mtp.hpp"
#include "sipigw/mapping/policy.hpp"
#include "sipigw/media/bearer.hpp"
#include "sipigw/routing/edits.hpp"
#include "sipigw/routing/rules.hpp"
#include "sipigw/sipmsg/digest.hpp"
#include "sipigw/sipmsg/transport_address.hpp"
#include "sipigw/trunk/settings.hpp"

// The interconnects and routes. Whoever fills these in checks them: every name is defined, no CIC,
// termination or peer occurs twice, and each route joins a SIP interconnect and a trunk.

namespace sipigw::call {

/// Over both directions.
struct CallLimits {
  std::optional<std::uint32_t> calls;
  std::optional<std::uint32_t> calls_per_second;
  /// From answer on. An emergency call has none.
  std::optional<Duration> call_duration;
};

/// How further digits of a called number travel in SIP, in either direction.
enum class SipOverlap : std::uint8_t { none, invites, info };

/// A peer whose addresses DNS gives.
struct NamedPeer {
  sipmsg::Transport transport = sipmsg::Transport::udp;
  std::string host;
  /// Without one, SRV records are looked for.
  std::optional<std::uint16_t> port;
  /// How many of the interconnect's numeric peers are tried before it.
  std::size_t position = 0;
  /// For `sip:NAME`, the transports among which DNS chooses (RFC 3263 4.1). `transport` is then the
  /// first, which serves if DNS says nothing of them.
  std::vector<sipmsg::Transport> choices;

  /// Those that DNS can name and that have a listener, in the order in which SRV records count.
  static std::vector<sipmsg::Transport> choices_for(
      std::span<const sipmsg::TransportAddress> listeners);

  bool may_use(sipmsg::Transport wanted) const;
  std::string to_string() const;
};

/// One of its addresses, with the priority and weight of RFC 2782.
struct FoundPeer {
  Endpoint endpoint;
  std::uint16_t priority = 0;
  std::uint16_t weight = 0;
  /// The same for all addresses of a name. Nothing stands for the NamedPeer's.
  std::optional<sipmsg::Transport> transport;
};

/// RFC 2782: each of one priority is drawn with a chance in proportion to its weight. They must be
/// in the order of their priorities.
void shuffle_by_weight(std::vector<FoundPeer>& peers, const std::function<std::uint64_t()>& random);

struct SipInterconnect {
  std::string name;
  mapping::Policy policy;
  /// Where its requests come from, and where ours go, in the order in which they are tried.
  std::vector<sipmsg::TransportAddress> peers;
  /// From INVITE to an early ACM (Q.1912.5 Table 7-41: 4 to 20 s).
  Duration t_oiw2{4000};
  /// From a 484 to the release, unless more digits come (Q.1912.5 7.7.6.1).
  Duration t_oiw3{4000};
  /// From ACM to our own release of a call that rings on, should the exchange's T9 never end it.
  Duration no_answer{300'000};
  /// How long a caller may take to meet its preconditions.
  Duration preconditions_timer{30'000};

  /// Whether our provisional responses are reliable whenever the caller can take that, or only
  /// when it or the call needs it.
  bool prefers_reliable_responses = false;
  /// Whether our INVITE has preconditions, and so need not wait for a COT (Q.1912.5 7.1 B).
  bool offers_preconditions = false;
  /// The session interval that we ask for. The peer's is honoured in any case.
  std::optional<Duration> session_expires;
  bool follows_redirection = false;
  SipOverlap overlap = SipOverlap::none;
  /// Whether its `verstat` is read, and our INVITEs have an attestation. Only if it is trusted.
  bool verifies_callers = false;
  /// After a 415 to a SIP-I INVITE.
  bool retries_without_isup = false;
  /// Whether speech passes both ways before answer, as in a transit exchange (Q.1912.5 6.8.1, 7.6).
  bool through_connects_early = false;
  CallLimits limits;

  /// Where its requests may come from, besides its peers.
  std::vector<Subnet> sources;
  std::optional<Duration> probe_interval;
  std::optional<sipmsg::Credentials> credentials;
  /// Where it reaches us, if an address translator is in between.
  std::optional<Endpoint> advertised;
  std::vector<NamedPeer> named_peers;
  /// What its certificate must be for; empty for the name or address by which we know the peer.
  std::string tls_name;
  /// Whether it must show that certificate when it connects to us, too.
  bool mutual_tls = false;
  /// Whether the exchange is told of a redirection that we follow (RFC 3398 8.2.5).
  bool notifies_redirection = false;
  /// Whether our offer says "inactive" while our preconditions are unmet (Q.1912.5 7.1 B).
  bool inactive_until_preconditions = false;
  /// From an ACM or CPG with a cause to the release (RFC 3398 7.1.6); nothing leaves that to T9.
  std::optional<Duration> announcement_timer;
  /// Of its media in the media gateway; empty for the default.
  std::string media_realm;
  std::optional<std::uint8_t> dscp;
  /// For priority and emergency calls.
  std::optional<std::uint8_t> priority_dscp;
  /// What the exchange hears while the peer holds the call (TS 29.163 9.2.9).
  std::optional<std::uint32_t> hold_announcement;
  std::vector<routing::ScreeningRule> screening;
  routing::Edits edits;

  sipmsg::TransportAddress as_advertised(const sipmsg::TransportAddress& listener) const {
    return {listener.transport, advertised.value_or(listener.endpoint)};
  }
};

struct Circuits {
  std::vector<trunk::CicRange> cics;
  std::string gateway;
  TerminationTemplate termination;
};

/// What a caller from the exchange hears before the REL, if it is refused with one of the causes.
struct FailureTreatment {
  std::vector<isup::Cause> causes;
  media::Treatment treatment;
  /// An announcement may end sooner.
  Duration duration{15'000};
};

/// How the bearers of a BICC trunk are set up.
struct BiccSettings {
  /// Without a media gateway: IPBCP is interworked with SDP (Q.1912.5 Annex A).
  bool is_direct = false;
  /// Any call may use any of them.
  std::vector<std::string> gateways;
  /// For our calls.
  bicc::Procedure procedure = bicc::Procedure::fast_forward;
  /// Whether the other node's forward set-up is to end with "connected".
  bool asks_for_notification = false;
  /// Best first.
  std::vector<mapping::CodecName> codecs{mapping::CodecName::g711};
  /// Whether our IAM has a codec list.
  bool negotiates_codec = false;
  bool uses_framing = true;
  /// Whether DTMF goes to the other node in APMs, and not as tones.
  bool signals_digits = true;
  media::AddressFamily family = media::AddressFamily::ipv4;
  std::string realm;
  /// Limits each wait for the other node.
  Duration timer{10'000};
};

struct TrunkInterconnect {
  std::string name;
  std::string network;
  m3ua::PointCode remote_point_code;
  mapping::Law law = mapping::Law::a;
  trunk::Options options;
  std::vector<Circuits> circuits;

  /// Whether SAMs may follow the exchange's IAM.
  bool overlap = false;
  /// With overlap: the fewest digits to route on, and how many complete a number.
  std::uint8_t min_digits = 3;
  std::uint8_t max_digits = 15;
  /// Whether an IAM without a calling number is answered with INR.
  bool requests_calling_number = false;
  /// Whether our echo canceller is left out where an exchange has included one (Q.764 2.7.2).
  bool echo_control_as_needed = false;
  /// Whether the IAM leaves at once and a COT follows the caller's preconditions (Q.1912.5 6.1.2).
  bool iam_before_preconditions = false;
  bool adds_hop_counter = true;
  Duration propagation_delay{0};
  mapping::Portability portability = mapping::Portability::none;
  std::uint8_t routing_number_digits = 4;
  bool carrier_selection = false;
  CallLimits limits;
  /// Whether a call whose INF brings no calling number is released (Q.1912.5 7.1.1).
  bool requires_calling_number = false;
  bool supports_fallback = true;
  bool takes_user_teleservice = false;
  bool takes_uid_capability = false;
  std::optional<isup::Category> emergency_category;
  std::vector<FailureTreatment> treatments;
  bool has_closed_user_groups = true;
  /// Nothing for ISUP. Of its `circuits`, a BICC trunk has only the CICs.
  std::optional<BiccSettings> bicc;
  routing::NumberFormat numbers;
  std::vector<routing::ScreeningRule> screening;
  std::vector<routing::ParameterEdit> edits;

  bool has(isup::Cic cic) const {
    return std::ranges::any_of(circuits, [&](const Circuits& each) {
      return std::ranges::any_of(
          each.cics, [&](const auto& range) { return range.first <= cic && cic <= range.last; });
    });
  }
};

using routing::Route;
using routing::RouteOptions;

struct Settings {
  /// Without "+".
  std::string country_code;
  std::vector<SipInterconnect> sip;
  std::vector<TrunkInterconnect> trunks;
  std::vector<Route> routes;
  /// RFC 3261's, for reliable provisional responses.
  Duration sip_t1{500};
  /// The active calls from which our RELs report congestion (Q.764 2.11).
  std::optional<std::uint32_t> calls_at_congestion_level_1;
  std::optional<std::uint32_t> calls_at_congestion_level_2;
  /// As they are dialled. The first takes the calls to urn:service:sos.
  std::vector<std::string> emergency_numbers;
  /// They never get a country or area code. An "x" stands for any digit.
  std::vector<std::string> short_codes;
};

}  // namespace sipigw::call
