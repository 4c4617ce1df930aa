#include "incoming.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/replies.hpp"

namespace sipigw::sip {

Incoming::Incoming(const Origin& from, std::string_view octets) : origin(from), text(octets) {
  sipmsg::Reading reading = sipmsg::read(octets);
  message = std::move(reading.message);
  reading_fault = reading.fault;
  auto top_via = sipmsg::top_via(message);
  fault = find_fault(top_via);
  // Refusing a message of a call for a stray line would leave the call up on one side. A new call
  // is refused, since the line may be one that was meant to guard its caller.
  const bool is_harmless =
      reading_fault == sipmsg::Reading::Fault::none ||
      (reading_fault == sipmsg::Reading::Fault::stray_line &&
       (!message.is_request() || method == Method::cancel || !message.to_tag().empty()));
  if (!is_harmless) {
    fault = std::move(reading.cause);
  }

  if (top_via && message.is_request()) {
    if (!equals_ignoring_case(top_via->transport, via_name(source().transport))) {
      fault = fmt::format("Via says SIP/2.0/{:.20} but it came over {}", top_via->transport,
                          to_string(source().transport));
      return;
    }
    sipmsg::note_source(message, *top_via, source().endpoint);
  }
  if (top_via) {
    via = *std::move(top_via);
  }
  call_id = message.call_id();
  from_tag = message.from_tag();
  to_tag = message.to_tag();
}

std::string Incoming::find_fault(const Result<sipmsg::Via>& top_via) {
  auto sequence = message.cseq();
  if (sequence) {
    cseq = *std::move(sequence);
  }
  method = message.is_request() ? message.method() : cseq.method();
  if (!top_via) {
    return top_via.error().message;
  }
  for (const std::string_view name : {"From", "To", "Call-ID", "CSeq"}) {
    const auto count = std::ranges::count_if(message.headers, [name](const sipmsg::Header& each) {
      return sipmsg::same_header_name(each.name, name);
    });
    // Refusing a response for a doubled header would leave its call up at the peer.
    if (count == 0 || (count > 1 && message.is_request())) {
      return fmt::format("{} {} header", count == 0 ? "no" : "more than one", name);
    }
  }
  if (message.call_id().empty()) {
    return "bad Call-ID header";
  }
  if (cseq.method_text.empty()) {
    return message.cseq().error().message;
  }
  if (message.is_request() && cseq.method_text != message.method_text) {
    return "CSeq names another method";
  }
  return !message.is_request() && method == Method::ack ? "response to an ACK" : "";
}

Flow Incoming::way_back() const {
  Flow flow = origin.flow;
  flow.remote.endpoint.port = sipmsg::reply_port(via.value(), source());
  return flow;
}

}  // namespace sipigw::sip
