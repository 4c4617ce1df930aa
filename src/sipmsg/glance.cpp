#include "sipigw/sipmsg/glance.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/replies.hpp"

namespace sipigw::sipmsg {
namespace {

constexpr auto single_headers = std::to_array<std::string_view>({"From", "To", "Call-ID", "CSeq"});

}  // namespace

std::optional<Glance> Glance::at(std::string_view datagram) {
  auto request = parse(datagram);
  if (!request || !request->is_request()) {
    return std::nullopt;
  }
  auto via = top_via(*request);
  if (!via || !equals_ignoring_case(via->transport, "UDP") ||
      !std::ranges::all_of(single_headers, [&](std::string_view name) {
        return request->headers.get_all(name).size() == 1;
      })) {
    return std::nullopt;
  }
  Glance glance;
  glance.request_ = *std::move(request);
  glance.via_ = *std::move(via);
  return glance;
}

std::uint32_t Glance::cseq() const {
  const auto sequence = request_.cseq();
  return sequence ? sequence->number : 0;
}

Message Glance::excerpt() const {
  Message message = request_;
  message.headers.remove("Via");
  for (const std::string_view name : single_headers) {
    message.headers.remove(name);
  }
  return message;
}

Glance::Reply Glance::reply(Status status, std::string_view tag, const Endpoint& source) const {
  Message noted{.headers = request_.headers};
  note_source(noted, via_, source);
  return {reply_text(Message::response(status), repeated_lines(noted), to_tag().empty() ? tag : ""),
          reply_port(via_, {Transport::udp, source})};
}

}  // namespace sipigw::sipmsg
