#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sipigw/sip/transport.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::sip {

using sipmsg::Message;
using sipmsg::Method;
using sipmsg::Status;
using sipmsg::TransportAddress;

/// A message that has arrived, with the fields that lead to its transaction. A request's top Via
/// has been given its source.
struct Incoming {
  Incoming(const Origin& from, std::string_view octets);
  /// The views point into `message`.
  Incoming(const Incoming&) = delete;
  Incoming& operator=(const Incoming&) = delete;

  const TransportAddress& source() const { return origin.flow.remote; }
  /// Where the responses to a request go. It needs `via`.
  Flow way_back() const;

  const Origin& origin;
  std::string_view text;
  Message message;
  /// Of a request; of a response, the one in CSeq.
  Method method = Method::other;
  std::optional<sipmsg::Via> via;
  sipmsg::CSeq cseq;
  std::string_view call_id;
  std::string_view from_tag;
  std::string_view to_tag;

  /// Why it is malformed; empty if it has all that a transaction needs (RFC 3261 8.1.1).
  std::string fault;
  sipmsg::Reading::Fault reading_fault = sipmsg::Reading::Fault::none;

 private:
  std::string find_fault(const Result<sipmsg::Via>& top_via);
};

}  // namespace sipigw::sip
