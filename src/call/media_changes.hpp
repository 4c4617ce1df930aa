#pragma once

#include "circuit_side.hpp"
#include "sip_side.hpp"

namespace sipigw::call {

/// The offers that we make because of the media: T.38 for a fax and speech after it (TS 29.163
/// Annex K), the end of ECN (9.2.11.1c), and what the other node of a BICC trunk asks for.
///
/// The gateway changes first, since it chooses the port. If the peer then refuses, it changes back.
class MediaChanges {
 public:
  MediaChanges(Core& core, Call& call) : core_(core), call_(call), leg_(call.sip) {}

  void on_observed(media::Observation observation);
  /// Begins a switch that is wanted, if nothing else is under way.
  void proceed();
  /// Both begin one, which needs an idle session. The second is for media that are ready.
  void switch_to(std::vector<sdp::Codec> codecs);
  void offer(media::LocalMedia local);
  void on_bearer_configured();
  void on_bearer_refused();
  void revert(bool stream_is_gone);

 private:
  static constexpr Duration longest_offer{6000};

  void on_deadline();
  Core& core_;
  Call& call_;
  SipLeg& leg_;
  SipSide sip_{core_, call_};
  CircuitSide circuit_{core_, call_};
};

}  // namespace sipigw::call
