#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "sipigw/base/clock.hpp"

// What is stored, in types that nothing else uses. The numbers of these enumerators are the format,
// and stay as they are. Statuses, causes, categories and organisations have their standard's codes.

namespace sipigw::call::stored {

/// It points into the live value while that is written, or into the entry while that is read.
using Text = std::string_view;

enum class Transport : std::uint8_t { udp = 0, tcp = 1, tls = 2, sctp = 3, sctp_udp = 4 };
enum class StreamDirection : std::uint8_t {
  sendrecv = 0,
  sendonly = 1,
  recvonly = 2,
  inactive = 3
};
enum class AddressFamily : std::uint8_t { ipv4 = 0, ipv6 = 1 };
enum class ThroughConnection : std::uint8_t {
  none = 0,
  towards_ip = 1,
  towards_circuit = 2,
  both = 3
};
enum class Precedence : std::uint8_t { normal = 0, priority = 1, emergency = 2 };
enum class Treatment : std::uint8_t {
  none = 0,
  busy = 1,
  congestion = 2,
  special_information = 3,
  announcement = 4
};
enum class SipState : std::uint8_t {
  none = 0,
  invited = 1,
  inviting = 2,
  cancelling = 3,
  awaiting_ack = 4,
  confirmed = 5,
  closing = 6
};
enum class BiccProcedure : std::uint8_t { fast_forward = 0, delayed_forward = 1, backward = 2 };
enum class Releaser : std::uint8_t {
  sip_peer = 0,
  exchange = 1,
  gateway = 2,
  operator_command = 3
};
enum class CallDirection : std::uint8_t { sip_to_isup = 0, isup_to_sip = 1 };
enum class Urgency : std::uint8_t { normal = 0, priority = 1, emergency = 2 };
enum class BearerService : std::uint8_t {
  audio = 0,
  fax = 1,
  unrestricted = 2,
  unrestricted_with_tones = 3,
  preferred = 4,
  other = 5
};
enum class Decision : std::uint8_t {
  routed = 0,
  barred = 1,
  screened_out = 2,
  no_route = 3,
  too_short = 4,
  too_long = 5,
  bad_number = 6
};
enum class Screened : std::uint8_t {
  not_at_all = 0,
  passed = 1,
  verified = 2,
  replaced = 3,
  withheld = 4,
  removed = 5,
  rejected = 6,
  unverified = 7
};
enum class RoutedBearer : std::uint8_t { audio = 0, fax = 1, data = 2, other = 3 };
enum class Profile : std::uint8_t { ims = 0, sip = 1, sip_i = 2 };
enum class CircuitUse : std::uint8_t {
  idle = 0,
  answered = 1,
  suspended = 2,
  user_suspended = 3,
  in_doubt = 4
};

struct Address {
  /// 4 or 16.
  Text octets;
};

struct Endpoint {
  Address address;
  std::uint16_t port = 0;
};

struct TransportAddress {
  Transport transport{};
  Endpoint endpoint;
};

struct Codec {
  std::uint8_t payload_type = 0;
  Text encoding;
  std::uint32_t clock_rate = 0;
  std::uint8_t channels = 0;
  Text fmtp;
};

struct Bandwidth {
  Text type;
  Text value;
};

struct TextStream {
  std::uint16_t port = 0;
  Address address;
  std::vector<Codec> codecs;
  StreamDirection direction{};
};

struct Ice {
  Text user_fragment;
  Text password;
  std::vector<Text> candidates;
};

struct LocalCodecs {
  std::vector<Codec> codecs;
  std::optional<Duration> ptime;
  bool without_rtcp = false;
  std::vector<Codec> text;
  std::uint8_t ice_generation = 0;
};

struct LocalMedia {
  Endpoint endpoint;
  std::vector<Codec> codecs;
  std::optional<Duration> ptime;
  bool without_rtcp = false;
  std::optional<TextStream> text;
  std::optional<Ice> ice;
  std::uint8_t ice_generation = 0;
};

struct VoiceBandData {
  bool without_echo_cancelling = false;
  bool without_silence_suppression = false;
  bool is_marked = false;
};

struct RemoteMedia {
  Endpoint endpoint;
  std::vector<Codec> codecs;
  std::optional<Duration> ptime;
  StreamDirection direction{};
  std::optional<std::uint16_t> max_ptime;
  std::vector<Bandwidth> rtcp_bandwidths;
  std::optional<TextStream> text;
  std::optional<Ice> ice;
  bool uses_ecn = false;
  // From version 2 on.
  VoiceBandData voice_band;
};

struct NetworkEnd {
  Codec codec;
  bool uses_framing = false;
  bool is_calling_side = false;
  AddressFamily family{};
  Text realm;
  bool reports_digits = false;
};

struct Reservation {
  Text circuit;
  LocalCodecs local;
  AddressFamily family{};
  std::optional<RemoteMedia> remote;
  ThroughConnection through_connection{};
  std::optional<bool> echo_cancelling;
  bool passes_g722 = false;
  Precedence precedence{};
  Text realm;
  std::optional<std::uint8_t> dscp;
  bool detects_fax = false;
  std::optional<NetworkEnd> network;
};

struct Bearer {
  Reservation reservation;
  std::uint32_t context = 0;
  std::vector<Text> terminations;
  std::optional<Endpoint> local_endpoint;
  std::optional<TextStream> local_text;
  std::optional<Ice> local_ice;
  Treatment treatment{};
  std::uint32_t announcement = 0;
  bool repeats_announcement = false;
  std::optional<Endpoint> network_endpoint;
};

struct Statistics {
  std::optional<std::uint64_t> packets_sent;
  std::optional<std::uint64_t> packets_received;
  std::optional<std::uint64_t> octets_sent;
  std::optional<std::uint64_t> octets_received;
  std::optional<double> loss_percent;
  std::optional<double> jitter;
  std::optional<double> delay;
};

struct Dialog {
  Text call_id;
  Text local_tag;
  Text remote_tag;
  Text local_party;
  Text remote_party;
  Text remote_target;
  Text route_set;
  std::uint32_t local_cseq = 0;
  std::optional<std::uint32_t> remote_cseq;
};

struct DeclinedLine {
  Text type;
  Text protocol;
  Text format;
};

struct Preconditions {
  bool local_met = false;
  bool end_to_end = false;
  bool peer_mandatory = false;
  bool peer_current_send = false;
  bool peer_current_receive = false;
  bool peer_desired_send = false;
  bool peer_desired_receive = false;
};

struct MediaSession {
  std::uint64_t id = 0;
  std::uint64_t version = 0;
  std::uint64_t last_fingerprint = 0;
  std::size_t position = 0;
  std::vector<DeclinedLine> declined;
  std::optional<std::uint8_t> text_position;
  LocalMedia local;
  RemoteMedia remote;
  std::optional<Preconditions> preconditions;
  bool is_inactive = false;
  bool has_text = false;
  bool has_ice = false;
  bool has_ecn = false;
  bool is_holding = false;
  bool is_held = false;
  StreamDirection direction{};
  // From version 2 on.
  bool has_rtcp_bandwidths = false;
};

struct Challenge {
  bool from_proxy = false;
  Text realm;
  Text nonce;
  std::optional<Text> opaque;
  Text algorithm;
  bool has_qop = false;
  std::uint32_t uses = 0;
};

struct SessionRefresh {
  Duration interval{};
  bool is_ours = false;
  bool by_update = false;
  bool peer_knows_timers = false;
  TimePoint since;
  // From version 2 on.
  Duration least{};
};

struct SipLeg {
  SipState state{};
  std::uint16_t final_status = 0;
  TransportAddress peer;
  TransportAddress local;
  Dialog dialog;
  MediaSession session;
  bool has_sent_offer = false;
  bool answer_is_due = false;
  bool owes_offer = false;
  bool awaits_activation = false;
  bool is_ics = false;
  bool without_isup = false;
  std::vector<Challenge> challenges;
  SessionRefresh refresh;
  // From version 2 on.
  std::optional<Text> unacknowledged_answer;
  std::optional<TransportAddress> listening;
  std::optional<std::uint16_t> reconnected_from;
};

struct Services {
  bool carries_user_information = false;
  bool peer_is_focus = false;
  bool has_private_from = false;
  bool is_held_by_exchange = false;
  bool is_held_by_peer = false;
  bool hold_is_known_to_exchange = false;
  bool hold_is_refused = false;
  bool is_muted = false;
};

struct BiccCodec {
  std::uint8_t organisation = 0;
  std::uint8_t type = 0;
  std::vector<std::uint8_t> configuration;
};

struct BiccBearer {
  BiccProcedure procedure{};
  std::optional<BiccCodec> selected;
  std::vector<BiccCodec> available;
  std::vector<BiccCodec> own_list;
  Codec followed;
  Endpoint told_endpoint;
  std::vector<Codec> told_codecs;
};

struct Ending {
  TimePoint time;
  Releaser by{};
  std::optional<std::uint8_t> cause;
  Text explanation;
};

struct Routing {
  std::optional<Decision> decision;
  Screened screening{};
  Text route;
  Text first_choice;
  Text called_received;
  Text called_encapsulated;
  Text called_routed;
  Text called_sent;
  Text calling_received;
  Text additional_calling;
  Text calling_sent;
  Text redirecting;
  bool calling_is_private = false;
  bool additional_is_private = false;
  bool redirecting_is_private = false;
  std::optional<std::uint8_t> category;
  std::optional<RoutedBearer> bearer;
  bool is_diverted = false;
  bool is_marked_emergency = false;
};

struct Call {
  std::uint64_t id = 0;
  CallDirection direction{};
  TimePoint started;
  std::optional<TimePoint> passed_on;
  std::optional<TimePoint> alerted;
  std::optional<TimePoint> answered;
  std::optional<Ending> ending;
  Text called;
  Text calling;
  bool calling_is_withheld = false;
  Text withheld_number;
  Urgency urgency{};
  SipLeg sip;
  std::uint32_t cic = 0;
  BearerService service{};
  bool cancels_echo = false;
  RemoteMedia bearer_remote;
  bool plays_hold_announcement = false;
  std::optional<Statistics> statistics;
  Services services;
  std::optional<BiccBearer> bicc;
  // From version 2 on.
  Routing routing;
  std::optional<Duration> longest_duration;
};

struct SipTerms {
  Profile profile{};
  bool believes_identities = false;
  bool shows_withheld_numbers = false;
  bool takes_isup = false;
  bool mutual_tls = false;
  Text certificate_name;
};

struct Surroundings {
  WallTime run;
  Text sip;
  Text trunk;
  std::uint32_t relation = 0;
  Text gateway;
  std::optional<Bearer> bearer;
  // From version 2 on.
  std::optional<SipTerms> sip_terms;
  Text gateway_address;
};

struct CicRange {
  std::uint32_t first = 0;
  std::uint32_t last = 0;
};

struct Relation {
  Text identity;
  std::vector<CicRange> known;
};

struct Circuit {
  CircuitUse use{};
  bool remote_maintenance = false;
  bool remote_hardware = false;
  bool local_maintenance = false;
  bool local_hardware = false;
};

}  // namespace sipigw::call::stored
