#pragma once

#include <string>

#include "../circuit_side.hpp"
#include "../sip_side.hpp"

namespace sipigw::call {

/// What the procedures of a call's bearer association share. Only for a call that has one.
class AssociationSide {
 public:
  AssociationSide(Core& core, Call& call) : core_(core), call_(call) {}

 protected:
  bool is_releasing() const { return call_.phase == Phase::releasing; }
  /// In as many APMs as they need.
  void send(const bicc::Elements& elements);
  void send(const isup::ApplicationTransport& segment);
  void fail(isup::Cause cause, std::string explanation,
            sipmsg::Status status = sipmsg::Status::none);
  /// For what an established bearer outlives.
  void report(std::string_view fault) const;

  Core& core_;
  Call& call_;
  BearerAssociation& state_{*call_.association};
  const BiccSettings& settings_{*state_.settings};
  SipSide sip_{core_, call_};
  CircuitSide circuit_{core_, call_};
};

}  // namespace sipigw::call
