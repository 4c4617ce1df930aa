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
  /// A final response to a BYE or INFO of ours.
  void on_response(const sipmsg::Message& response);
  void on_bearer_configured();
  /// A message from the exchange after answer.
  void on_isup(const isup::Message& message);

 private:
  void on_bye(sipmsg::ServerTransactionId id, const sipmsg::Message& bye);
  void on_info(sipmsg::ServerTransactionId id, const sipmsg::Message& info);
  void on_session_change(sipmsg::ServerTransactionId id, const sipmsg::Message& request);
  std::optional<sipmsg::Message> response_if_busy(bool is_invite, bool has_offer) const;
  Outcome take_offer(const sdp::Session& offer);
  void accept(sipmsg::ServerTransactionId id, std::string sdp);
  void refuse(sipmsg::ServerTransactionId id, sipmsg::Status status, std::string_view explanation);

  Core& core_;
  Call& call_;
  SipLeg& leg_;
  SipSide sip_{core_, call_};
  CircuitSide circuit_{core_, call_};
  Release release_{core_, call_};
};

}  // namespace sipigw::call
