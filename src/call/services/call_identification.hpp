#pragma once

#include "service_side.hpp"

namespace sipigw::call {

/// Malicious call identification: the called side asks who the caller is (Q.1912.5 B.4).
class CallIdentification : ServiceSide {
 public:
  using ServiceSide::ServiceSide;

  /// True for an IDR or IRS.
  bool take(const isup::Message& message);
  void on_info(mapping::Content& content);
  void on_response(sipmsg::ClientTransactionId id, const sipmsg::Message& response);

 private:
  sipmsg::ClientTransactionId send_info(const isup::Message& message);
  /// Tells the exchange that its request has come to nothing, if it has made one.
  void give_up();
};

}  // namespace sipigw::call
