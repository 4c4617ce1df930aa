#pragma once

#include "circuit_side.hpp"
#include "core.hpp"
#include "release.hpp"
#include "sip_side.hpp"

namespace sipigw::call {

/// What happens within a dialog, which is alike in both directions.
class MidCall {
 public:
  MidCall(Core& core, Call& call) : core_(core), call_(call), leg_(call.sip) {}

  void on_request(sipmsg::ServerTransactionId id, const sipmsg::Message& request);
  void on_ack(const sipmsg::Message& ack);
  void on_ack_timeout();
  /// A final response to a request of ours in the dialog.
  void on_response(sipmsg::ClientTransactionId id, const sipmsg::Message& response);

  /// A message from the exchange after answer.
  void on_isup(const isup::Message& message);

 private:
  void on_bye(sipmsg::ServerTransactionId id, const sipmsg::Message& bye);
  void on_info(sipmsg::ServerTransactionId id, const sipmsg::Message& info);

  Core& core_;
  Call& call_;
  SipLeg& leg_;
  SipSide sip_{core_, call_};
  CircuitSide circuit_{core_, call_};
  Release release_{core_, call_};
};

}  // namespace sipigw::call
