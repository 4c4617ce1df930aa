#pragma once

#include "association_side.hpp"

namespace sipigw::call {

/// A BICC bearer that ends in a media gateway (TS 29.163 9.2.2.1, 9.2.2.2, 9.2.3.1, 9.2.3.2).
class GatewayEnd : AssociationSide {
 public:
  using AssociationSide::AssociationSide;

  /// The least loaded of the trunk's. Without any, it releases the call.
  void choose_gateway();
  /// Prepare Bearer.
  media::NetworkEnd network_end() const;
  void order(media::Configuration configuration);
  /// Passes the next order on, if its turn has come.
  void proceed();
  void on_tunnelled(const Bytes& pdu);

 private:
  GatewayEndState& end_{state_.gateway_end};
};

}  // namespace sipigw::call
