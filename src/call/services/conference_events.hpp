#pragma once

#include "service_side.hpp"

namespace sipigw::call {

/// Our subscription to a conference, on behalf of the party behind the exchange (Q.1912.5 B.12.2).
/// However it fails, the call goes on.
class ConferenceEvents : ServiceSide {
 public:
  using ServiceSide::ServiceSide;

  /// At answer, with each side's INVITE or 200. proceed() subscribes once the dialog is confirmed.
  void prepare(const sipmsg::Message& peers, const sipmsg::Message& ours);
  void proceed();
  void on_response(sipmsg::ClientTransactionId id, const sipmsg::Message& response);
  /// False if the request is no NOTIFY, or the interconnect has no such subscriptions.
  static bool take_notify(Core& core, sipmsg::ServerTransactionId id,
                          const sipmsg::Message& request, InterconnectId from);
  void end();

 private:
  sipmsg::Status on_notify(const sipmsg::Message& notify);
  void pass_on(const sipmsg::Message& notify);
  sipmsg::ClientTransactionId subscribe(unsigned seconds, sipmsg::Owner owner);
  void refresh_within(std::string_view seconds);
  void forget();

  std::unique_ptr<Subscription>& subscription_{call_.services.subscription};
};

}  // namespace sipigw::call
