#pragma once

#include "association_side.hpp"

namespace sipigw::call {

/// A backward set-up without a media gateway: our INVITE has no offer, and the response that has
/// the peer's waits until the other node has answered that (Q.1912.5 A.2.2.2.1.2).
class OfferlessInvite : AssociationSide {
 public:
  using AssociationSide::AssociationSide;

  /// Whether the response is to wait.
  bool holds(const sipmsg::Message& response);
  /// The answer is known, or never will be.
  void resume();
  /// For the PRACK or ACK of that response; empty if it needs none.
  std::string answer_to(const sipmsg::Message& response);

 private:
  void take_offer(const std::optional<sdp::Session>& offer);

  std::vector<sipmsg::Message>& held_{state_.direct_end.held_responses};
};

}  // namespace sipigw::call
