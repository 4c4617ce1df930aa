#include "socket_backlog.hpp"

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <filesystem>

#include "listeners.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/net/udp_socket.hpp"

namespace sipigw::sip {

namespace {

std::optional<Endpoint> datagram_address_of(int descriptor) {
  int type = 0;
  socklen_t type_size = sizeof type;
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  auto* const any = reinterpret_cast<sockaddr*>(&address);
  const bool is_udp = getsockopt(descriptor, SOL_SOCKET, SO_TYPE, &type, &type_size) == 0 &&
                      type == SOCK_DGRAM && getsockname(descriptor, any, &size) == 0 &&
                      (any->sa_family == AF_INET || any->sa_family == AF_INET6);
  return is_udp ? std::optional(endpoint_of(*any)) : std::nullopt;
}

}  // namespace

void SocketBacklog::watch(const std::vector<sipmsg::TransportAddress>& listeners) {
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", error)) {
    const auto number = parse_number<unsigned>(entry.path().filename().string());
    const int descriptor = number ? static_cast<int>(*number) : -1;
    const auto address = datagram_address_of(descriptor);
    if (address && std::ranges::count(listeners, sipmsg::TransportAddress{sipmsg::Transport::udp,
                                                                          *address}) != 0) {
      sockets_.push_back(descriptor);
      net::stamp_datagrams(descriptor);
    }
  }
}

bool SocketBacklog::is_empty() const {
  return std::ranges::none_of(sockets_, [](int socket) {
    pollfd readable{.fd = socket, .events = POLLIN};
    return poll(&readable, 1, 0) > 0;
  });
}

Duration SocketBacklog::delay(TimePoint now) {
  if (now < next_look_) {
    return delay_;
  }
  next_look_ = now + interval;
  std::optional<Duration> oldest;
  for (const int socket : sockets_) {
    oldest = std::max(oldest, net::age_of_backlog(socket));
  }
  last_empty_ = oldest ? last_empty_ : now;
  // The stamps follow the calendar, which may have jumped.
  delay_ = std::clamp(oldest.value_or(Duration::zero()), Duration::zero(),
                      std::chrono::floor<Duration>(now - last_empty_));
  return delay_;
}

}  // namespace sipigw::sip
