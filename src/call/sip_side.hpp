#pragma once

#include <string>

#include "core.hpp"
#include "sip_sender.hpp"
#include "sipigw/mapping/content.hpp"

namespace sipigw::call {

/// What a call does towards SIP, in either direction.
class SipSide {
 public:
  SipSide(Core& core, Call& call) : core_(core), call_(call), leg_(call.sip) {}

  const SipInterconnect& interconnect() const {
    return core_.interconnects.sip_or_default(leg_.interconnect);
  }
  const mapping::Policy& policy() const {
    return leg_.without_isup ? core_.interconnects.plain_policy(*leg_.interconnect)
                             : interconnect().policy;
  }

  /// Logs and counts a fault in the body.
  mapping::Content content_of(const sipmsg::Message& message) const;
  /// The same for the caller's INVITE, which routing may have read already.
  mapping::Content content_of_invite() const;
  /// What a BYE, a CANCEL or a final response stands for.
  isup::Message rel_for(const sipmsg::Message& message, const mapping::Content& content) const;
  void set_content(sipmsg::Message& message, std::string sdp, const isup::Message* isup) const;

  /// Makes a provisional or successful response to the caller's INVITE ready to leave.
  void complete_response(sipmsg::Message& response, std::string sdp,
                         const isup::Message* isup) const;
  void refuse(sipmsg::ServerTransactionId id, sipmsg::Status status, std::string_view explanation,
              std::uint16_t warning_code = mapping::miscellaneous_warning);
  /// For an explanation that tells of our own side: routes, circuits, media gateways or load.
  std::string_view if_trusted(std::string_view explanation) const {
    return policy().is_in_trust_domain() ? explanation : "";
  }
  sipmsg::ClientTransactionId send_in_dialog(sipmsg::Message request);
  /// For a request whose response only matters if it is a challenge (RFC 3261 22.2).
  void send_repeatable(sipmsg::Message request);
  /// False if that final response is the end of its request.
  bool repeat_if_challenged(sipmsg::ClientTransactionId id, const sipmsg::Message& response);
  void send_info(const isup::Message& isup);
  /// With a BYE, for whose response nobody waits.
  void end_early_dialog();
  void send_ack(const sipmsg::Message& response, std::string sdp = {});

  /// RFC 3261 14.1.
  Duration pause_after_glare();

  /// The ACK of our 2xx has come, or never will.
  void stop_awaiting_ack();

  /// Ends the SIP side as its state allows: by final response, CANCEL or BYE, now or when it may.
  /// `refusal` is ours, or empty where the exchange has released the call.
  void hang_up(const isup::Message& rel, const mapping::Refusal& refusal);
  /// Sends the BYE that hang_up() had to hold back, if there is one, or the last one anew.
  void send_held_bye();
  void cancel_superseded_invites();
  /// The peer's BYE has ended the dialog, and with it any request that still waits.
  void on_dialog_ended();

 private:
  const isup::Variant& variant() const { return core_.variant_of(call_); }
  mapping::Content checked(mapping::Content content) const;
  std::string reason_header(const isup::Message& rel) const;
  sipmsg::NextHops next_hops() const;
  sipmsg::Message final_response_for(const isup::Message& rel,
                                     const mapping::Refusal& refusal) const;
  void refuse_invite(const isup::Message& rel, const mapping::Refusal& refusal);
  void send_bye(const isup::Message& rel);
  void terminate_pending_offer();

  Core& core_;
  Call& call_;
  SipLeg& leg_;
};

/// With a BYE for whose response nobody waits. The call need have no interconnect.
void end_lost_dialog(Core& core, Call& call, isup::Cause cause);

}  // namespace sipigw::call
