#pragma once

#include "core.hpp"
#include "invitation.hpp"
#include "sip_side.hpp"

namespace sipigw::call {

/// Passes the exchange's SAMs on into SIP, in further INVITEs (Q.1912.5 7.2.1) or in INFO
/// (TS 29.163 7.2.3.2.1a.2). An INVITE that a longer one has superseded may yet prove to be the
/// right one, so it is kept until it fails.
class OverlapSending {
 public:
  OverlapSending(Core& core, Call& call) : core_(core), call_(call) {}

  /// False if the digits come too late.
  bool on_sam(const isup::Message& sam);
  /// Sends the digits that have waited for an early dialog, or for the last INFO's response.
  void send_waiting_digits();
  void on_info_response(sipmsg::ClientTransactionId id, const sipmsg::Message& response);
  /// Such a response must make no ACM, which would end the dialling.
  bool only_opens_dialog(const sipmsg::Message& provisional, const mapping::Content& content) const;

  enum class Fate { failed, dealt_with, awaits_digits };
  /// What becomes of the call when its INVITE has failed (7.7.6.1).
  Fate on_failure(const sipmsg::Message& response);
  /// Makes a superseded INVITE the call's own again, if that response to it shows progress.
  void on_response_to_other(sipmsg::ClientTransactionId id, const sipmsg::Message& response);

 private:
  bool takes_digits() const;
  bool shows_progress(const sipmsg::Message& response) const;
  void supersede();
  void return_to(std::size_t position);

  Core& core_;
  Call& call_;
  SipSide sip_{core_, call_};
  Invitation invitation_{core_, call_};
};

}  // namespace sipigw::call
