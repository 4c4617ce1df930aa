#pragma once

#include "association_side.hpp"

namespace sipigw::call {

/// Sets the bearer up through the tunnel (Q.1902.4 7.4 and 7.5). Our end of it, be that a media
/// gateway or the SIP peer, makes and answers the IPBCP messages.
///
///   procedure        IAM               the called side's first APM   IPBCP Request
///   fast forward     connect forward   response, Accepted            in the IAM
///   delayed forward  connect forward   response                      calling side, after that
///   backward         connect backward  Request                       called side
class BearerSetUp : AssociationSide {
 public:
  using AssociationSide::AssociationSide;

  /// False while our end has yet to make the request that goes with the IAM.
  bool prepare_iam();
  bicc::Elements elements_of_iam() const;
  /// From the other node.
  void take(const bicc::Elements& elements);
  /// Starts or stops the timer that guards each wait for the other node or the media gateway.
  void guard();

  // From our end.
  void on_end_prepared();
  void send_tunnelled(Bytes pdu);
  void on_end_up();
  /// Our SDP can now be written.
  void reveal_sdp();

 private:
  bool is_forward() const { return state_.procedure != bicc::Procedure::backward; }
  void take_first(const bicc::Elements& elements);
  void take_response(const bicc::Elements& elements);
  void take_tunnelled(const Bytes& pdu);
  void ask_end();
  bicc::Elements naming_our_end() const;
  bicc::Elements response();
  void establish();
  bool is_waiting() const;
  void on_expiry();
};

}  // namespace sipigw::call
