#pragma once

#include "association_side.hpp"

namespace sipigw::call {

/// A BICC bearer whose other end is the SIP peer itself (Q.1912.5 A.2, A.3). To the call it looks
/// like a media gateway, whose address is the other node's.
///
///   SIP offer   ->  Request        Request   ->  SIP offer
///   SIP answer  <-  Accepted       Accepted  <-  SIP answer
class DirectEnd : AssociationSide {
 public:
  using AssociationSide::AssociationSide;

  void reserve();
  void configure(const media::Configuration& configuration);
  /// For the SIP peer's media.
  void send_request();
  void take(const bicc::Ipbcp& message);
  /// Of our request, in words or by silence.
  void take_refusal();
  /// Refuses the other node's request, if one is open.
  void reject();
  /// To an UPDATE or re-INVITE of ours.
  void on_refused_offer();
  void proceed();

 private:
  bicc::Ipbcp for_sip_peer(bicc::Ipbcp::Type type) const;
  bool sip_peer_can_receive() const;
  bool has_news() const;
  void take_request(const bicc::Ipbcp& request);
  void take_first_request(const bicc::Ipbcp& request);
  void take_acceptance(const bicc::Ipbcp& accepted);
  void announce_reservation();
  void offer_request();
  void answer_request();
  void complete_changes();
  void wake_up();

  DirectEndState& end_{state_.direct_end};
  SipLeg& leg_{call_.sip};
};

}  // namespace sipigw::call
