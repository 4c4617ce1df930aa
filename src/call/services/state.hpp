#pragma once

#include <cstdint>
#include <memory>

#include "sipigw/base/rare.hpp"
#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/dialog/dialog.hpp"
#include "sipigw/services/conference.hpp"
#include "sipigw/services/context.hpp"
#include "sipigw/sipmsg/transactions.hpp"

// What the supplementary services keep for as long as a call lasts.

namespace sipigw::call {

struct HoldState {
  /// What the exchange wants, which the session follows as soon as it may.
  bool by_exchange = false;
  /// The peer's hold as it was last seen, and as the exchange has last heard of it.
  bool by_peer = false;
  bool is_known_to_exchange = false;
  /// The peer has refused to be held.
  bool is_refused = false;
  /// What early dialogs have refused is tried anew once the call is answered.
  bool has_failed_early = false;
  bool is_muted = false;
  std::uint8_t failures = 0;
  TimerId pause;
  /// For SIP-I: the CPG that is to go with our next offer, and the one that went with the last.
  Rare<isup::Message> waiting;
  Rare<isup::Message> sent;
};

/// Ours, to the conference that the call is in (RFC 4575).
struct Subscription {
  /// It has a remote tag from the first NOTIFY on.
  dialog::Dialog dialog;
  /// P-Asserted-Identity and Privacy.
  sipmsg::Headers identity;
  sipmsg::ClientTransactionId request;
  TimerId refresh;
  services::Conference conference;
};

struct ServiceState {
  bool carries_user_information = false;
  bool peer_is_focus = false;
  /// Our From has a restricted number.
  bool has_private_from = false;
  /// An IDR or its INFO has no response yet.
  bool awaits_identification = false;
  sipmsg::ClientTransactionId identification_info;
  HoldState hold;
  /// The headers of the UPDATE that is to follow our 200.
  Rare<sipmsg::Headers> identity_change;
  std::unique_ptr<Subscription> subscription;
};

}  // namespace sipigw::call
