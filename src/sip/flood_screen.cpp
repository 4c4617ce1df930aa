#include "flood_screen.hpp"

#include <netinet/in.h>
#include <sys/socket.h>

#include <utility>

#include "listeners.hpp"

namespace sipigw::sip {
namespace {

bool acknowledges_a_refusal(std::string_view datagram) {
  return datagram.starts_with("ACK ") && datagram.find(refusal_mark) != std::string_view::npos;
}

/// A system call may only report an ICMP error for an earlier datagram.
void despite_icmp(auto call) {
  if (call() < 0) {
    call();
  }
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
    despite_icmp([&] {
      return sendto(socket, refusal->text.data(), refusal->text.size(), MSG_DONTWAIT, any, length);
    });
  }
  despite_icmp([socket] { return recv(socket, nullptr, 0, MSG_DONTWAIT); });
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
  const auto read = [&] { return excerpt ? &*excerpt : &excerpt.emplace(request->excerpt()); };
  const bool is_stranger = admits_ && !admits_(source);
  if (is_stranger) {
    crossing_.report_stranger(source, request->method());
  } else if (!gate_.refuses_early({.source = source,
                                   .is_invite = request->method() == "INVITE",
                                   .call_id = request->call_id(),
                                   .from_tag = request->from_tag(),
                                   .to_tag = request->to_tag(),
                                   .cseq = request->cseq(),
                                   .branch = request->branch(),
                                   .read = read})) {
    return std::nullopt;
  }
  return request->reply(is_stranger ? Status::forbidden : Status::service_unavailable,
                        refusal_tag(request->call_id()), source.endpoint);
}

}  // namespace sipigw::sip
