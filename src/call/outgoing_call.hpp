#pragma once

#include "circuit_side.hpp"
#include "core.hpp"
#include "early_dialogs.hpp"
#include "invitation.hpp"
#include "outgoing_progress.hpp"
#include "overlap_sending.hpp"
#include "release.hpp"
#include "sip_side.hpp"

namespace sipigw::call {

/// The O-IWU: a call from an exchange, until it is answered (Q.1912.5 7, TS 29.163 9.2.3.3).
///
///   phase        waits for              then sends   guarded by
///   preparing    the bearer, any COT    INVITE       the H.248 transaction, T8
///   calling      18x, 200               ACM          T_OIW2, which sends an early ACM
///                a SAM, after 484       INVITE       T_OIW3
///   proceeding   18x, 200               CPG          the no-answer timer
///   connecting   through-connection     ANM, CON     the H.248 transaction
class OutgoingCall {
 public:
  OutgoingCall(Core& core, Call& call) : core_(core), call_(call) {}

  /// The call's IAM is whole.
  void on_address_complete();
  void reserve_bearer();
  void on_bearer_reserved();
  /// The COT has come if one was announced, and a BICC bearer is up.
  void on_continuity();
  void on_acm_sent();
  void on_isup(const isup::Message& message);
  /// A response to the INVITE in progress, also once the call is releasing.
  void on_response(const sipmsg::Message& response, sipmsg::ResponseOrigin origin);
  /// Passes on the answer: the media are connected, or the called side has more to say.
  void complete_answer();

 private:
  void invite_when_ready();
  void on_provisional(const sipmsg::Message& response);
  void on_success(const sipmsg::Message& response);
  void on_failure(const sipmsg::Message& response, sipmsg::ResponseOrigin origin);
  void on_timer_expiry();
  void decide_service();

  Outcome take_sdp_answer(const mapping::Content& content);
  void start_timer(Duration delay);

  Core& core_;
  Call& call_;
  SipSide sip_{core_, call_};
  CircuitSide circuit_{core_, call_};
  Release release_{core_, call_};
  Invitation invitation_{core_, call_};
  EarlyDialogs dialogs_{core_, call_};
  OverlapSending overlap_{core_, call_};
  OutgoingProgress progress_{core_, call_};
};

}  // namespace sipigw::call
