#pragma once

#include "service_side.hpp"

namespace sipigw::call {

/// Hold and retrieval by either side, and the services that act as those do (Q.1912.5 B.7, B.9,
/// B.11 and B.13; TS 29.163 7.4.10).
///
/// It keeps what each side wants and what the other has been told, and closes the gap whenever no
/// other offer is under way. So a new early dialog, an answer or a crossing request needs no case
/// of its own.
class Hold : ServiceSide {
 public:
  using ServiceSide::ServiceSide;

  /// True if the message is to go with our offer, and so needs no INFO.
  bool take(const isup::Message& message);
  /// The exchange gets a message of the SIP-I peer's.
  void note_passed_on(const isup::Message& message);
  void proceed();
  /// The failure response to our offer.
  void on_refusal(const sipmsg::Message& response);

 private:
  void follow_peer();
  void follow_exchange();
  bool can_offer() const;
  void send_alone(Rare<isup::Message>& notification);

  HoldState& state_{call_.services.hold};
};

}  // namespace sipigw::call
