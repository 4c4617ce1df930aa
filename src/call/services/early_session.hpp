#pragma once

#include "service_side.hpp"

namespace sipigw::call {

/// Customised alerting tones in a session of their own (TS 29.163 7.5.13.2, RFC 3959). It shares
/// the call's termination, which turns to the call's own session at answer.
class EarlySession : ServiceSide {
 public:
  using ServiceSide::ServiceSide;

  /// Gives the PRACK our answer, if the response offers such a session.
  void answer(const sipmsg::Message& provisional, sipmsg::Message& prack);

 private:
  std::string answer_to(const sdp::Session& offer);
};

}  // namespace sipigw::call
