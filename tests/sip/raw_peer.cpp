#include "raw_peer.hpp"

#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <stdexcept>
#include <system_error>

#include "sipigw/base/text.hpp"

namespace sipigw::test {
namespace {

using sipmsg::Transport;

struct SocketAddress {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;

  SocketAddress() = default;
  explicit SocketAddress(const Endpoint& endpoint) {
    const addrinfo hints{.ai_flags = AI_NUMERICHOST};
    addrinfo* found = nullptr;
    if (getaddrinfo(endpoint.address.to_string().c_str(), std::to_string(endpoint.port).c_str(),
                    &hints, &found) != 0) {
      throw std::runtime_error("not a numeric address");
    }
    std::memcpy(&storage, found->ai_addr, size = found->ai_addrlen);
    freeaddrinfo(found);
  }

  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }

  Endpoint endpoint() {
    std::array<char, NI_MAXHOST> host{};
    std::array<char, NI_MAXSERV> port{};
    getnameinfo(get(), size, host.data(), host.size(), port.data(), port.size(),
                NI_NUMERICHOST | NI_NUMERICSERV);
    return {*IpAddress::parse(host.data()), *parse_number<std::uint16_t>(port.data())};
  }
};

template <typename Number>
Number checked(Number result) {
  if (result < 0) {
    throw std::system_error(errno, std::generic_category());
  }
  return result;
}

bool readable(int descriptor, int milliseconds) {
  pollfd entry{descriptor, POLLIN, 0};
  return poll(&entry, 1, milliseconds) > 0;
}

void await_input(int descriptor) {
  if (!readable(descriptor, 10'000)) {
    throw std::runtime_error("the peer received nothing");
  }
}

}  // namespace

RawPeer::RawPeer(Transport transport, std::string_view host) {
  SocketAddress own({*IpAddress::parse(host), 0});
  const int type = transport == Transport::udp ? SOCK_DGRAM : SOCK_STREAM;
  socket_ = checked(socket(own.storage.ss_family, type, 0));
  checked(bind(socket_, own.get(), own.size));
  checked(getsockname(socket_, own.get(), &own.size));
  address_ = {transport, own.endpoint()};
  if (transport == Transport::tcp) {
    checked(listen(socket_, 1));
  }
}

RawPeer::~RawPeer() {
  close(socket_);
  if (connection_ >= 0) {
    close(connection_);
  }
}

void RawPeer::send(std::string_view text, const Endpoint& destination) {
  SocketAddress to(destination);
  if (address_.transport == Transport::udp) {
    checked(sendto(socket_, text.data(), text.size(), 0, to.get(), to.size));
    return;
  }
  if (connection_ < 0) {
    connection_ = checked(socket(to.storage.ss_family, SOCK_STREAM, 0));
    checked(connect(connection_, to.get(), to.size));
  }
  checked(::send(connection_, text.data(), text.size(), MSG_NOSIGNAL));
}

sipmsg::Message RawPeer::receive() {
  std::string buffer(sipmsg::max_message_size, '\0');
  if (address_.transport == Transport::udp) {
    await_input(socket_);
    SocketAddress from;
    buffer.resize(
        checked(recvfrom(socket_, buffer.data(), buffer.size(), 0, from.get(), &from.size)));
    last_source_ = from.endpoint();
    return *sipmsg::parse(buffer);
  }
  if (connection_ < 0) {
    await_input(socket_);
    connection_ = checked(accept(socket_, nullptr, nullptr));
  }
  for (;;) {
    if (auto message = take_from_stream()) {
      return *message;
    }
    await_input(connection_);
    const auto size = checked(recv(connection_, buffer.data(), buffer.size(), 0));
    if (size == 0) {
      throw std::runtime_error("the connection was closed");
    }
    stream_.append(buffer, 0, size);
  }
}

std::optional<sipmsg::Message> RawPeer::take_from_stream() {
  auto message = sipmsg::parse(std::string_view(stream_).substr(0, sipmsg::max_message_size));
  if (!message) {
    return std::nullopt;
  }
  stream_.erase(0, stream_.find("\r\n\r\n") + 4 + message->body.size());
  return *std::move(message);
}

bool RawPeer::has_input() const {
  return !stream_.empty() || readable(connection_ >= 0 ? connection_ : socket_, 0);
}

void RawPeer::refuse_all() {
  SocketAddress own(address_.endpoint);
  if (address_.transport == Transport::udp) {
    checked(connect(socket_, own.get(), own.size));
    return;
  }
  // A port that the system chose is given up with the listening, so it is bound anew.
  close(socket_);
  socket_ = checked(socket(own.storage.ss_family, SOCK_STREAM, 0));
  checked(bind(socket_, own.get(), own.size));
}

bool has_ipv6_loopback() {
  try {
    const RawPeer probe(Transport::udp, "::1");
    return true;
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace sipigw::test
