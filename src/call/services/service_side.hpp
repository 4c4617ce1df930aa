#pragma once

#include "../circuit_side.hpp"
#include "../sip_side.hpp"
#include "sipigw/services/context.hpp"

namespace sipigw::call {

/// What the procedures of the supplementary services share.
class ServiceSide {
 public:
  ServiceSide(Core& core, Call& call) : core_(core), call_(call) {}

 protected:
  /// Only for a call that has a trunk.
  services::Context context() const;
  void report(const std::string& defect) const;
  /// A message that cannot be sent costs the service, and not the call.
  void tell_exchange(const isup::Message& message);

  Core& core_;
  Call& call_;
  SipSide sip_{core_, call_};
  CircuitSide circuit_{core_, call_};
};

}  // namespace sipigw::call
