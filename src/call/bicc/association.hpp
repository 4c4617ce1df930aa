#pragma once

#include <string>
#include <vector>

#include "../core.hpp"

namespace sipigw::call {

/// The one place where BICC's bearer set-up meets the basic call. For a call on an ISUP trunk it
/// does nothing, and changes nothing.
class Association {
 public:
  Association(Core& core, Call& call) : core_(core), call_(call) {}

  // A call from SIP.
  /// For each attempt at a bearer, on the trunk that the call has. It may release the call.
  void begin_as_caller();
  /// False while the IAM has to wait for our end of the bearer.
  bool prepare_iam();
  isup::Message complete_iam(isup::Message iam);

  // A call from the exchange. Both may release it.
  void on_iam(const isup::Message& iam);
  /// False if the bearer is not to be reserved yet.
  bool prepare_reservation();
  /// What our INVITE offers of the interconnect's codecs, and in which order.
  std::vector<sdp::Codec> codecs_to_offer(std::vector<sdp::Codec> usual) const;
  /// Empty where the offer is left to the peer.
  std::string write_first_offer();
  /// True if the response to our INVITE has to wait for the other node.
  bool holds(const sipmsg::Message& response);
  /// The SDP for its PRACK or ACK, if it needs any.
  std::string answer_to(const sipmsg::Message& response);

  /// Adds our end, if that is in a media gateway.
  void complete(media::Reservation& reservation);
  /// True if the basic call is not to see the message.
  bool take(const isup::Message& message);
  /// As SessionChanges::take_offer(), but the answer may have to wait.
  Outcome take_offer(const sdp::Session& offer);
  void before_own_release();
  /// Before the SIP side is ended, whoever has released the call.
  void on_release();
  /// After each event: sends what has waited for it.
  void proceed();
  void stop_timers();

 private:
  void create();

  Core& core_;
  Call& call_;
};

}  // namespace sipigw::call
