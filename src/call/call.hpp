#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/call/status.hpp"
#include "sipigw/dialog/dialog.hpp"
#include "sipigw/dialog/media_session.hpp"
#include "sipigw/isup/message.hpp"
#include "sipigw/mapping/identity.hpp"
#include "sipigw/mapping/progress.hpp"
#include "sipigw/media/bearer.hpp"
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

struct SipLeg {
  std::optional<InterconnectId> interconnect;
  SipState state = SipState::none;
  sipmsg::TransportAddress peer;
  sipmsg::TransportAddress local;
  dialog::Dialog dialog;
  dialog::MediaSession session;
  /// The peer's INVITE or re-INVITE, until it is refused or acknowledged.
  sipmsg::ServerTransactionId received_invite;
  /// The re-INVITE or UPDATE whose answer waits for the media gateway.
  sipmsg::ServerTransactionId pending_offer;
  /// Our INVITE or BYE.
  sipmsg::ClientTransactionId sent_request;
  /// Our 2xx carries the offer.
  bool answer_is_due_in_ack = false;
  /// For a BYE that must wait for an ACK, or for a 2xx that crosses our CANCEL.
  std::optional<isup::Message> held_rel;
};

struct CircuitLeg {
  std::optional<InterconnectId> trunk;
  isup::Cic cic;
  bool audio_call = true;
  bool cancels_echo = true;
};

struct BearerLeg {
  GatewayId gateway;
  std::optional<media::BearerId> id;
  bool reserved = false;
  std::uint8_t pending_configurations = 0;
  /// More than one after a repeat attempt.
  std::uint8_t pending_releases = 0;
};

/// What a call needs only until it is answered.
struct Setup {
  /// The route's interconnects, and how far along them the call has come.
  std::vector<InterconnectId> targets;
  std::size_t target = 0;
  std::size_t peer = 0;
  unsigned attempts = 0;

  mapping::TelephoneNumber called;
  /// The one received or sent.
  sipmsg::Message invite;
  isup::Message iam;
  /// The ANM or CON that waits for through-connection.
  isup::Message answer;

  // The rest is the O-IWU's.
  bool awaits_continuity = false;
  bool awaits_information = false;
  /// Only a timer has ended the called number.
  bool early_acm_is_due = false;
  bool peer_has_responded = false;
  mapping::BackwardProgress progress;
  bool ring_tone = false;
  /// Tells a repeated provisional response from a new one.
  std::optional<isup::Message> last_encapsulated;
  /// For INFO, once there is an early dialog.
  std::vector<isup::Message> held_messages;
};

struct Call {
  CallId id;
  Direction direction = Direction::sip_to_isup;
  Phase phase = Phase::preparing;
  TimePoint started;
  std::optional<TimePoint> answered;
  std::string called;
  mapping::Caller caller;

  SipLeg sip;
  CircuitLeg circuit;
  BearerLeg bearer;
  TimerId timer;
  std::unique_ptr<Setup> setup;

  bool is_from_sip() const { return direction == Direction::sip_to_isup; }
  /// The circuit sees its own release through, so it does not count.
  bool is_over() const {
    return phase == Phase::releasing && sip.state == SipState::none && bearer.pending_releases == 0;
  }
};

}  // namespace sipigw::call
