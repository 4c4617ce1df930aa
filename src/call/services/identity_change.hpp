#pragma once

#include "service_side.hpp"

namespace sipigw::call {

/// The UPDATE that tells a caller of an additional connected number (Q.1912.5 B.2.2.3, B.2.3.5).
class IdentityChange : ServiceSide {
 public:
  using ServiceSide::ServiceSide;

  /// For a call from SIP, as its 200 leaves. proceed() sends it after the ACK.
  void prepare_ours();
  void proceed();

  /// Keeps the answer back for T_TIR1, if the 200 has announced one.
  void await_peers();
  /// Any request of the called side before the answer is passed on.
  void on_request(const sipmsg::Message& request);
};

}  // namespace sipigw::call
