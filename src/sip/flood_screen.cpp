#include "flood_screen.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <cerrno>
#include <utility>

#include "listeners.hpp"

namespace sipigw::sip {
namespace {

/// It opens the To tag of each refusal, by which the ACK is known without being parsed.
constexpr std::string_view refusal_mark = "Refused-by-sipigw-";

bool acknowledges_a_refusal(std::string_view datagram) {
  return datagram.starts_with("ACK ") && datagram.find(refusal_mark) != std::string_view::npos;
}

}  // namespace

void FloodScreen::look_at_load(TimePoint now, Duration socket_delay) {
  constexpr Duration telling_delay{10};
  const std::uint64_t refusals = crossing_.overload;
  if (std::exchange(refusals_, refusals) != refusals || socket_delay >= telling_delay) {
    needed_until_ = now + std::chrono::seconds(1);
  }
  is_needed_ = now < needed_until_;
}

void FloodScreen::sift(std::span<const int> sockets) {
  constexpr unsigned datagrams_per_batch = 64;
  if (!is_needed_) {
    return;
  }
  for (const int socket : sockets) {
    for (unsigned taken = 0; taken < datagrams_per_batch && take_first(socket); ++taken) {
    }
  }
}

bool FloodScreen::take_first(int socket) {
  sockaddr_in6 sender{};  // The port of an IPv4 address has the same place.
  auto* const any = reinterpret_cast<sockaddr*>(&sender);
  socklen_t length = sizeof sender;
  const auto size =
      recvfrom(socket, buffer_.data(), buffer_.size(), MSG_PEEK | MSG_DONTWAIT, any, &length);
  if (size <= 0) {
    return false;
  }
  const std::string_view datagram(buffer_.data(), static_cast<std::size_t>(size));
  if (!acknowledges_a_refusal(datagram)) {
    const auto refusal = refusal_of(datagram, {sipmsg::Transport::udp, endpoint_of(*any)});
    if (!refusal) {
      return false;
    }
    sender.sin6_port = htons(refusal->port);
    sendto(socket, refusal->text.data(), refusal->text.size(), MSG_DONTWAIT, any, length);
  }
  // An ICMP error may be reported in its place. It must go, or it could be admitted after all.
  while (recv(socket, nullptr, 0, MSG_DONTWAIT) < 0 && errno != EAGAIN) {
  }
  return true;
}

std::optional<sipmsg::Glance::Reply> FloodScreen::refusal_of(std::string_view datagram,
                                                             const TransportAddress& source) {
  if (datagram.starts_with("ACK ") || datagram.starts_with("CANCEL ")) {
    return std::nullopt;
  }
  const auto request = sipmsg::Glance::at(datagram);
  if (!request) {
    return std::nullopt;
  }
  std::optional<Message> excerpt;
  const bool is_stranger = admits_ && !admits_(source);
  if (is_stranger) {
    crossing_.report_stranger(source, request->method());
  } else if (!gate_.refuses_early(
                 {source, request->method() == "INVITE", request->call_id(), request->to_tag(),
                  [&] { return excerpt ? &*excerpt : &excerpt.emplace(request->excerpt()); }})) {
    return std::nullopt;
  }
  // RFC 3261 8.2.7: the same request must get the same tag.
  return request->reply(
      is_stranger ? Status::forbidden : Status::service_unavailable,
      fmt::format("{}{:x}", refusal_mark, std::hash<std::string_view>{}(request->call_id())),
      source.endpoint);
}

}  // namespace sipigw::sip
