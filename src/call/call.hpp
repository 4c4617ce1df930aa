#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bicc/state.hpp"
#include "services/state.hpp"
#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/call/status.hpp"
#include "sipigw/dialog/dialog.hpp"
#include "sipigw/dialog/media_session.hpp"
#include "sipigw/isup/message.hpp"
#include "sipigw/mapping/content.hpp"
#include "sipigw/mapping/identity.hpp"
#include "sipigw/mapping/progress.hpp"
#include "sipigw/mapping/urgency.hpp"
#include "sipigw/media/bearer.hpp"
#include "sipigw/sipmsg/digest.hpp"
#include "sipigw/sipmsg/transactions.hpp"

// The state of a call: plain values, which refer to everything else by id.

namespace sipigw::call {

/// SIP interconnects and trunks are numbered in one series, and a trunk's group has its number.
using InterconnectId = trunk::GroupId;
/// The circuits of a media gateway are a pool.
using GatewayId = trunk::PoolId;

enum class SipState : std::uint8_t {
  /// There is no dialog and no INVITE, yet or any more.
  none,
  /// We owe the caller's INVITE its final response.
  invited,
  /// Our INVITE has no final response yet.
  inviting,
  cancelling,
  /// Our 2xx to the caller's INVITE has no ACK yet, so no BYE may leave (RFC 3261 15).
  awaiting_ack,
  confirmed,
  /// Our BYE has no final response yet.
  closing,
};

/// RFC 4028.
struct SessionRefresh {
  /// Zero for a session that does not expire.
  Duration interval{0};
  /// The highest Min-SE of the peer's, or zero.
  Duration least{0};
  bool is_ours = false;
  bool by_update = false;
  bool peer_knows_timers = false;
  /// The last refresh.
  TimePoint since;
};

/// The 200 to an offer or to a re-INVITE without one, while it waits for the media gateway.
struct PendingAnswer {
  sipmsg::ServerTransactionId request;
  sipmsg::Message response;
  /// Once the call is answered, the gateway may refuse the offer, and has its say in our SDP.
  std::optional<dialog::MediaSession> session_before;
  /// It may also wait only because an earlier change is still under way.
  bool changes_bearer = false;
  /// A request that is refused neither moves the dialog nor refreshes it (RFC 6141 4.6).
  std::string target_before;
  SessionRefresh refresh_before;
  bool is_for_prack = false;
};

/// A re-INVITE or UPDATE of ours that has no final response yet.
struct SentChange {
  sipmsg::ClientTransactionId id;
  bool has_offer = false;
  bool is_invite = false;
  bool is_refresh = false;
  /// The UPDATE that confirms our preconditions was refused, and is to be repeated.
  bool is_owed = false;
  /// It is the one that SipLeg::owes_offer asks for.
  bool changes_media = false;
  bool changes_hold = false;
  /// Of the last reliable provisional response.
  std::optional<std::uint32_t> rseq;
  /// A provisional response whose SDP stands in if the 2xx has none.
  Rare<sipmsg::Message> preview;
  /// A reliable one has had the answer.
  bool is_answered = false;
  /// After a provisional response, nothing else limits the wait for the final one.
  TimerId deadline;
};

struct Challenged {
  sipmsg::Challenge challenge;
  std::optional<sipmsg::Header> proof_of_invite;
};

/// A PRACK or INFO of ours, as it was before it got its credentials.
struct RepeatableRequest {
  sipmsg::ClientTransactionId id;
  sipmsg::Message request;
  /// Those that it was signed with.
  std::string nonces;
};

/// A change of codecs that we have begun, such as one between speech and T.38.
struct MediaSwitch {
  enum class Stage : std::uint8_t { reserving, offering, reverting };

  media::LocalMedia before;
  Stage stage = Stage::reserving;
  /// The call is silent until the peer answers, so that may not take long.
  TimePoint deadline;
  /// The peer has answered with port 0, so only a new offer brings the old stream back.
  bool stream_is_gone = false;
};

/// Keys that have come in INFO, and wait for the tone before them to end.
struct PressedKeys {
  std::vector<mapping::PressedKey> waiting;
  TimerId pause;
};

struct SipLeg {
  std::optional<InterconnectId> interconnect;
  /// Whose limits the call counts against.
  std::optional<InterconnectId> counted_in;
  SipState state = SipState::none;
  /// Of the last INVITE that was to set the call up.
  sipmsg::Status final_status = sipmsg::Status::none;
  /// Where our INVITE has gone, or where the caller's has come from.
  sipmsg::TransportAddress peer;
  /// Where a caller takes requests, which may be another port than `peer`'s.
  std::optional<sipmsg::TransportAddress> listening;
  /// The source port of a later connection that the caller has moved the dialog to.
  std::optional<std::uint16_t> reconnected_from;
  sipmsg::TransportAddress local;
  dialog::Dialog dialog;
  dialog::MediaSession session;
  /// The peer's INVITE or re-INVITE, until it is refused or acknowledged.
  sipmsg::ServerTransactionId received_invite;
  std::unique_ptr<PendingAnswer> pending_answer;
  /// The text of our 200 while the state is `awaiting_ack`, for the next run to repeat.
  Rare<std::string> unacknowledged_answer;
  /// Our INVITE or BYE.
  sipmsg::ClientTransactionId sent_request;
  SentChange sent_change;
  /// When our last re-INVITE had its final response, or was given up.
  std::optional<TimePoint> reinvite_ended;
  /// Our response carries the offer, so its PRACK or ACK owes the answer.
  bool answer_is_due = false;
  /// A reliable provisional response has carried SDP, so the 200 needs none (RFC 3262 5).
  bool early_offers_allowed = false;
  /// Our last description no longer holds, and a re-INVITE is to say so as soon as it may.
  bool owes_offer = false;
  std::uint8_t refused_offers = 0;
  /// Without that offer, the call stays silent.
  bool awaits_activation = false;
  /// What the media gateway has heard, until the session has followed it.
  std::optional<bool> wants_fax;
  std::unique_ptr<MediaSwitch> media_switch;
  /// For the deadline of the last switch.
  TimerId media_switch_timer;
  std::unique_ptr<PressedKeys> keys;
  /// TS 29.163 7.2.3.1.2.12.
  bool is_ics = false;
  /// The peer has refused ISUP or PSTN XML in this call, or has sent no ISUP.
  bool without_isup = false;
  SessionRefresh refresh;
  /// One for each realm on the way.
  std::vector<Challenged> challenges;
  std::uint8_t challenges_in_a_row = 0;
  /// Only for a peer that we have credentials for.
  std::vector<RepeatableRequest> repeatable;
  /// Repeats a reliable provisional response or an early UPDATE; after answer, ends the session.
  TimerId timer;
  /// For a BYE that must wait for an ACK or for a 2xx that crosses our CANCEL, or be repeated.
  std::optional<isup::Message> held_rel;
};

struct CircuitLeg {
  std::optional<InterconnectId> trunk;
  isup::Cic cic;
  std::optional<InterconnectId> counted_in;
  mapping::BearerService service = mapping::BearerService::audio;
  bool cancels_echo = true;
};

struct BearerLeg {
  GatewayId gateway;
  std::optional<media::BearerId> id;
  bool reserved = false;
  /// What the media gateway has been told.
  media::RemoteMedia remote;
  std::uint8_t pending_configurations = 0;
  /// More than one after a repeat attempt.
  std::uint8_t pending_releases = 0;
  bool plays_hold_announcement = false;
  Rare<media::Statistics> statistics;
};

/// RFC 3262.
struct ReliableResponses {
  bool in_use = false;
  std::uint32_t last_rseq = 0;
  /// The first has been sent, and waits for its PRACK.
  std::vector<sipmsg::Message> queue;
};

/// What the provisional responses of one early dialog have brought.
struct ForkProgress {
  std::optional<std::uint32_t> rseq;
  mapping::EarlyDialog dialog;
  std::optional<mapping::PstnXml> pstn;
  /// A 183 whose early media wait for the peer's preconditions.
  std::optional<sipmsg::Message> deferred;
  /// 0 unless it has authorised early media; otherwise higher for a later authorisation.
  unsigned early_media_rank = 0;
  unsigned open_pracks = 0;
  services::DialogMemory services;
  /// What the caller hears in place of the dialog's own session (RFC 3959).
  std::optional<dialog::MediaSession> early_session;
};

/// What a call from SIP for "64 kbit/s preferred" still has to tell its caller.
enum class Fallback : std::uint8_t {
  none,
  /// Whatever the exchange decides.
  forwarded,
  /// That the gateway itself has fallen back.
  own,
};

/// An early dialog of our INVITE, with those members of the call that belong to it.
struct Fork {
  dialog::Dialog dialog;
  dialog::MediaSession session;
  bool early_offers_allowed = false;
  SentChange sent_change;
  ForkProgress progress;
};

/// An INVITE of ours that is still open, although one with more digits has followed it.
struct SupersededInvite {
  sipmsg::ClientTransactionId id;
  sipmsg::Message invite;
  dialog::MediaSession offer;
  std::vector<Fork> forks;
};

/// The body of a message, and the variant that its ISUP was read in.
struct ReadContent {
  mapping::Content content;
  const isup::Variant* variant = nullptr;
};

/// What a call needs only until it is answered.
struct Setup {
  /// The route's interconnects, and how many of them the call has turned to.
  std::vector<InterconnectId> targets;
  std::size_t target = 0;
  /// Those of the target that are still to be tried, the next one last.
  std::vector<sipmsg::TransportAddress> peers;
  unsigned attempts = 0;
  std::vector<isup::Cause> reroute_on;

  routing::Request request;
  /// Before and after the route's rewriting.
  mapping::TelephoneNumber dialled;
  mapping::TelephoneNumber called;
  routing::ScreenedCaller screened;
  /// That of the caller's INVITE, from routing until the first IAM is made.
  ReadContent content;
  /// The one received or sent.
  sipmsg::Message invite;
  isup::Message iam;
  /// The ANM or CON that waits for through-connection.
  isup::Message answer;

  /// A COT is to come from the exchange, or to go to it.
  bool awaits_continuity = false;
  ReliableResponses reliable;
  /// The caller knows where our media are, so the call can no longer move to another bearer.
  bool sdp_has_left = false;
  Fallback fallback = Fallback::none;
  /// The exchange plays an announcement, and the call's timer will end it.
  bool hears_announcement = false;
  /// The exchange has asked to hear the caller before answer.
  bool is_open_both_ways = false;
  /// What has kept the call from getting a bearer.
  std::vector<GatewayId> failed_gateways;
  std::vector<std::string> refused_encodings;
  bool does_without_extras = false;
  unsigned pauses_for_resources = 0;

  services::SetupMemory services;

  // The rest is the O-IWU's.
  /// The highest of our INVITEs and their early dialogs.
  std::uint32_t last_cseq = 0;
  /// The INVITE need not wait for the end of the number.
  bool sends_overlap = false;
  std::vector<SupersededInvite> superseded;
  /// What one of them has said of the called party.
  std::optional<isup::Message> superseded_rel;
  /// Those that the peer has not acknowledged. The first `digits_in_info` are on their way.
  std::string pending_digits;
  std::size_t digits_in_info = 0;
  sipmsg::ClientTransactionId digits_info;
  /// The Request-URI from a 3xx.
  std::string redirected_to;
  /// The session as the INVITE left it, from which each fork's starts.
  dialog::MediaSession offer;
  /// What the media gateway has reserved for all of the route's interconnects.
  media::LocalMedia reserved;
  ForkProgress fork;
  std::vector<Fork> parked_forks;
  unsigned last_early_media_rank = 0;
  /// A fork's offer has narrowed the codecs that the media gateway receives, so each needs its own.
  bool has_narrowed_codecs = false;
  /// It follows the tone or announcement that the caller hears.
  std::optional<isup::Message> rel_after_treatment;
  /// The same for a call that we reject ourselves, and that has no SIP side.
  std::optional<mapping::Refusal> refusal_after_treatment;
  unsigned repeated_updates = 0;
  /// For the exchange, once its COT has come.
  std::vector<isup::Message> held_backward;
  bool awaits_information = false;
  /// The answer waits for the called party's UPDATE.
  bool awaits_identity = false;
  /// Only a timer has ended the called number.
  bool early_acm_is_due = false;
  bool peer_has_responded = false;
  /// In words, if the last INVITE has failed without a response.
  std::string silence_of_peer;
  mapping::BackwardProgress progress;
  bool ring_tone = false;
  bool is_through_connected = false;
  /// Tells a repeated provisional response from a new one.
  std::optional<isup::Message> last_encapsulated;
  /// For INFO, once there is an early dialog.
  std::vector<isup::Message> held_messages;

  /// The parked fork that the caller is to hear, if that is not the call's own
  /// (TS 29.163 9.2.3.4.2).
  const Fork* audible_parked_fork() const {
    const auto latest = std::ranges::max_element(
        parked_forks, {}, [](const Fork& each) { return each.progress.early_media_rank; });
    return latest != parked_forks.end() && latest->progress.early_media_rank > fork.early_media_rank
               ? &*latest
               : nullptr;
  }

  bool reroutes_after(const isup::Message& rel) const {
    return std::ranges::find(reroute_on, mapping::cause_of(rel).cause) != reroute_on.end();
  }
};

struct Call {
  CallId id;
  Direction direction = Direction::sip_to_isup;
  Phase phase = Phase::preparing;
  bool is_saved = false;
  bool has_unsaved_changes = false;
  /// Refused for overload.
  bool is_shed = false;
  /// When the run began that the call is from, if that is not this one.
  std::optional<WallTime> run;
  TimePoint started;
  std::optional<TimePoint> passed_on;
  std::optional<TimePoint> alerted;
  std::optional<TimePoint> answered;
  Rare<Ending> ending;
  std::string called;
  mapping::Caller caller;
  mapping::Urgency urgency = mapping::Urgency::normal;
  RoutingRecord routing;
  /// From answer on.
  std::optional<Duration> longest_duration;
  /// Before answer it runs for the Expires of the caller's INVITE.
  TimerId duration_timer;

  SipLeg sip;
  CircuitLeg circuit;
  BearerLeg bearer;
  TimerId timer;
  std::unique_ptr<Setup> setup;
  ServiceState services;
  /// Only on a BICC trunk.
  std::unique_ptr<BearerAssociation> association;

  bool is_from_sip() const { return direction == Direction::sip_to_isup; }
  /// Its media pass through no media gateway.
  bool is_direct() const { return association && association->settings->is_direct; }
  bool withholds_sdp() const { return association && association->withholds_sdp; }
  bool lacks_bicc_bearer() const { return association && !association->is_established; }
  /// The circuit sees its own release through, so it does not count.
  bool is_over() const {
    return phase == Phase::releasing && sip.state == SipState::none && bearer.pending_releases == 0;
  }
};

}  // namespace sipigw::call
