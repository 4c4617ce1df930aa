#include "wire.hpp"

#include <fmt/core.h>

#include "sipigw/sipmsg/replies.hpp"

namespace sipigw::sip {

std::size_t largest_message(sipmsg::Transport transport) {
  constexpr std::size_t largest_datagram = 65'507;
  return is_reliable(transport) ? sipmsg::max_message_size : largest_datagram;
}

void Wire::show(const Flow& flow, std::string_view text, std::string_view call_id, bool is_sent) {
  if (tap_) {
    tap_({.time = clock_.wall(),
          .is_sent = is_sent,
          .local = flow.local,
          .remote = flow.remote,
          .call_id = std::string(call_id),
          .octets = std::string(text)});
  }
}

void Wire::show(const Incoming& incoming) {
  show(incoming.origin.flow, incoming.text, incoming.message.call_id(), false);
}

std::optional<Flow> Wire::send(const Flow& flow, std::string_view text, Transport::Purpose purpose,
                               std::string_view call_id) {
  if (text.size() > largest_message(flow.remote.transport)) {
    return std::nullopt;
  }
  const auto taken = transport_.send(flow, text, purpose);
  if (taken) {
    show(*taken, text, call_id, true);
  }
  return taken;
}

bool Wire::shows_refusals() {
  if (const TimePoint now = clock_.now(); now >= second_ends_) {
    second_ends_ = now + std::chrono::seconds(1);
    refusals_shown_ = 0;
  }
  return tap_ && refusals_shown_ < most_refusals_shown;
}

void Wire::refuse(const Incoming& request, const Message& response) {
  const bool is_shown = shows_refusals();
  if (is_shown) {
    ++refusals_shown_;
    show(request);
  }
  if (!request.via || request.method == Method::ack) {
    return;
  }
  const bool needs_tag = request.to_tag.empty() && request.message.headers.has("To");
  const std::string tag =
      fmt::format("{}{:x}", refusal_mark, std::hash<std::string_view>{}(request.call_id));
  const std::string text =
      reply_text(response, repeated_lines(request.message), needs_tag ? tag : "");
  if (text.size() > largest_message(request.source().transport)) {
    return;
  }
  const auto taken = transport_.send(request.way_back(), text, Transport::Purpose::refusal);
  if (taken && is_shown) {
    show(*taken, text, request.call_id, true);
  }
}

}  // namespace sipigw::sip
