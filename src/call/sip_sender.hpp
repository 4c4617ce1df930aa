#pragma once

#include "core.hpp"

namespace sipigw::call {

/// The one way by which a message reaches a SIP interconnect: it gets that interconnect's edits,
/// and its ISUP body gets the number format.
class SipSender {
 public:
  /// Without an interconnect, nothing is changed.
  SipSender(Core& core, std::optional<InterconnectId> to);
  SipSender(Core& core, const Call& call);

  void respond(sipmsg::ServerTransactionId id, sipmsg::Message response) const;
  sipmsg::ClientTransactionId send_request(sipmsg::Message request, const sipmsg::NextHops& hops,
                                           sipmsg::Owner owner) const;
  void send_ack(sipmsg::Message ack, const sipmsg::NextHops& hops) const;
  void cancel(sipmsg::ClientTransactionId id, sipmsg::Headers headers) const;
  /// For our first INVITE, which is signed and kept as it is after its edits.
  void edit(sipmsg::Message& message) const;

 private:
  Core& core_;
  const SipInterconnect& to_;
  const isup::Variant& variant_;
};

}  // namespace sipigw::call
