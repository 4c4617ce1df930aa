#include "socket.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <system_error>

namespace sipigw::net {
namespace {

std::string_view remedy_for(int error) {
  switch (error) {
    case EADDRINUSE:
      return "stop the program that uses it, or choose another";
    case EADDRNOTAVAIL:
      return "use an address that this machine has";
    case EACCES:
    case EPERM:
      return "check the permissions of this user, and the firewall";
    case ECONNREFUSED:
      return "check that the peer is running and listens there";
    case ENOENT:
      return "check the path, and that the program which serves it is running";
    case ENETUNREACH:
    case EHOSTUNREACH:
    case ETIMEDOUT:
      return "check the address, the routes and any firewall";
    case EAFNOSUPPORT:
      return "use IPv4 at both ends or IPv6 at both ends, as this machine allows";
    case EMFILE:
    case ENFILE:
      return "raise the limit on open files";
    default:
      return {};
  }
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) {
    close(number_);
  }
}

SocketAddress SocketAddress::of(const Endpoint& endpoint) {
  SocketAddress address;
  const ByteView octets = endpoint.address.octets();
  if (endpoint.address.is_v6()) {
    sockaddr_in6 v6{.sin6_family = AF_INET6, .sin6_port = htons(endpoint.port)};
    std::memcpy(&v6.sin6_addr, octets.data(), sizeof v6.sin6_addr);
    std::memcpy(&address.storage, &v6, sizeof v6);
    address.length = sizeof v6;
  } else {
    sockaddr_in v4{.sin_family = AF_INET, .sin_port = htons(endpoint.port)};
    std::memcpy(&v4.sin_addr, octets.data(), sizeof v4.sin_addr);
    std::memcpy(&address.storage, &v4, sizeof v4);
    address.length = sizeof v4;
  }
  return address;
}

Endpoint SocketAddress::endpoint() const {
  if (family() == AF_INET6) {
    sockaddr_in6 v6{};
    std::memcpy(&v6, &storage, sizeof v6);
    return {IpAddress::from_octets(v6.sin6_addr.s6_addr), ntohs(v6.sin6_port)};
  }
  sockaddr_in v4{};
  std::memcpy(&v4, &storage, sizeof v4);
  const ByteView octets(reinterpret_cast<const std::uint8_t*>(&v4.sin_addr), sizeof v4.sin_addr);
  return {IpAddress::from_octets(octets), ntohs(v4.sin_port)};
}

Error socket_error(std::string_view action, std::string_view address, int error) {
  const std::string_view remedy = remedy_for(error);
  return {fmt::format("cannot {} {}: {}{}{}", action, address,
                      std::generic_category().message(error), remedy.empty() ? "" : "; ", remedy)};
}

bool would_block(int error) {
  return error == EAGAIN || error == EINTR;
}

Result<Descriptor> open_socket(int family, int type, int protocol, std::string_view name) {
  Descriptor opened(socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol));
  if (opened.number() < 0) {
    return socket_error("open a socket for", name, errno);
  }
  if (family == AF_INET6) {
    set_option(opened, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  }
  return opened;
}

Outcome bind_socket(const Descriptor& socket, const SocketAddress& local, std::string_view name) {
  if (bind(socket.number(), local.get(), local.length) != 0) {
    return socket_error("bind to", name, errno);
  }
  return Done{};
}

Outcome bind_reusing(const Descriptor& socket, const Endpoint& local) {
  set_option(socket, SOL_SOCKET, SO_REUSEADDR, 1);
  return bind_socket(socket, SocketAddress::of(local), local.to_string());
}

Outcome listen_on(const Descriptor& socket, const Endpoint& local) {
  Outcome bound = bind_reusing(socket, local);
  if (bound && listen(socket.number(), SOMAXCONN) != 0) {
    const int error = errno;
    return socket_error("listen on", local.to_string(), error);
  }
  return bound;
}

Outcome begin_connect(const Descriptor& socket, const SocketAddress& remote,
                      const std::optional<Endpoint>& local, std::string_view name) {
  Outcome bound = local ? bind_reusing(socket, *local) : Done{};
  if (bound && connect(socket.number(), remote.get(), remote.length) != 0 && errno != EINPROGRESS) {
    return socket_error("connect to", name, errno);
  }
  return bound;
}

Endpoint local_endpoint(const Descriptor& socket) {
  SocketAddress address;
  getsockname(socket.number(), address.get(), &address.length);
  return address.endpoint();
}

int pending_error(const Descriptor& socket) {
  int error = 0;
  socklen_t length = sizeof error;
  return getsockopt(socket.number(), SOL_SOCKET, SO_ERROR, &error, &length) == 0 ? error : errno;
}

Acceptor::Acceptor(EventLoop& loop, Descriptor socket, Handler handler)
    : socket_(std::move(socket)),
      handler_(std::move(handler)),
      watch_(loop, socket_.number()),
      pause_(loop.timers()) {
  resume();
}

void Acceptor::resume() {
  watch_.on_readable([this] { accept_one(); });
}

void Acceptor::accept_one() {
  SocketAddress peer;
  Descriptor accepted(
      accept4(socket_.number(), peer.get(), &peer.length, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (accepted.number() >= 0) {
    const Handler handler = handler_;
    handler(std::move(accepted), peer);
  } else if (!would_block(errno) && errno != ECONNABORTED) {
    // Out of descriptors or memory. The socket stays readable, so waiting on it would spin.
    watch_.on_readable(nullptr);
    pause_.start(Duration(100), [this] { resume(); });
  }
}

}  // namespace sipigw::net
