#include "derived_messages.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace sipigw::sip {
namespace {

bool is_in_outline(std::string_view name) {
  static constexpr auto names =
      std::to_array<std::string_view>({"Route", "From", "To", "Call-ID", "CSeq"});
  return std::ranges::any_of(
      names, [name](std::string_view kept) { return sipmsg::same_header_name(name, kept); });
}

sipmsg::Headers outline_of(const Message& request) {
  sipmsg::Headers outline;
  for (const auto& [name, value] : request.headers) {
    if (is_in_outline(name)) {
      outline.add(name, value);
    }
  }
  return outline;
}

Message in_same_transaction(const Message& invite, Method method) {
  Message request = Message::request(method, invite.request_uri);
  request.headers = outline_of(invite);
  if (const auto cseq = invite.cseq()) {
    request.headers.set("CSeq", sipmsg::CSeq{cseq->number, request.method_text}.to_string());
  }
  request.headers.add("Max-Forwards", "70");
  return request;
}

}  // namespace

std::string text_with_via(const Message& request, const TransportAddress& local,
                          std::string_view branch) {
  // With `rport` on a connection, some peers would reconnect to the port that we connected from.
  const char* const rport = is_reliable(local.transport) ? "" : ";rport";
  const char* const alias = local.transport == sipmsg::Transport::tls ? ";alias" : "";  // RFC 5923
  std::string text = to_string(request);
  text.insert(text.find('\n') + 1,
              fmt::format("Via: SIP/2.0/{} {}{}{};branch={}\r\n", via_name(local.transport),
                          local.endpoint.to_string(), rport, alias, branch));
  return text;
}

Message local_response(const Message& request, sipmsg::ResponseOrigin origin) {
  const bool is_timeout = origin == sipmsg::ResponseOrigin::timeout;
  Message response =
      Message::response(is_timeout ? Status::request_timeout : Status::service_unavailable);
  response.headers = outline_of(request);
  response.headers.remove("Route");
  return response;
}

Message cancel_for(const Message& invite, const sipmsg::Headers& further_headers) {
  Message cancel = in_same_transaction(invite, Method::cancel);
  for (const auto& [name, value] : further_headers) {
    if (!is_in_outline(name) && !sipmsg::same_header_name(name, "Via")) {
      cancel.headers.add(name, value);
    }
  }
  return cancel;
}

Message ack_for_failure(const Message& invite, const Message& response) {
  Message ack = in_same_transaction(invite, Method::ack);
  ack.headers.set("To", response.headers.get("To").value_or(""));
  return ack;
}

}  // namespace sipigw::sip
