#pragma once

#include "association_side.hpp"

namespace sipigw::call {

/// DTMF as signals in APMs, against the SIP side's telephone events (TS 29.163 9.2.8).
class Digits : AssociationSide {
 public:
  using AssociationSide::AssociationSide;

  /// Whether those from SIP are. The other node's are taken in any case.
  bool are_signalled() const;
  void on_detected(const media::Digit& digit);
  void take(const bicc::Elements& elements);
};

}  // namespace sipigw::call
