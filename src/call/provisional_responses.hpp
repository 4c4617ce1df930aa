#pragma once

#include "core.hpp"
#include "sip_side.hpp"

namespace sipigw::call {

/// Our provisional responses to a caller: reliable ones, one at a time, where those are in use
/// (RFC 3262 3).
class ProvisionalResponses {
 public:
  ProvisionalResponses(Core& core, Call& call) : core_(core), call_(call) {}

  /// Adds our SDP, for as long as that is in order.
  void send(sipmsg::Message response, const isup::Message* isup);
  /// With a reliable 183 that has no SDP, so that the call can still move to another circuit.
  void open_dialog();
  /// False if the PRACK acknowledges nothing that waits for one.
  bool on_prack(const sipmsg::Message& prack);
  /// After on_prack().
  void send_next();
  /// Of the response that waits for its PRACK.
  bool first_has_sdp() const {
    return !is_idle() && sip_.content_of(call_.setup->reliable.queue.front()).sdp.has_value();
  }
  bool is_idle() const { return call_.setup->reliable.queue.empty(); }

 private:
  void enqueue(sipmsg::Message response, std::string sdp, const isup::Message* isup);
  void transmit(Duration interval);

  Core& core_;
  Call& call_;
  SipSide sip_{core_, call_};
};

}  // namespace sipigw::call
