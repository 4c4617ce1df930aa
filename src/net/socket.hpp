#pragma once

#include <sys/socket.h>

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/net/descriptor.hpp"
#include "sipigw/net/event_loop.hpp"

// The system calls that all kinds of socket share.

namespace sipigw::net {

struct SocketAddress {
  sockaddr_storage storage{};
  socklen_t length = sizeof(sockaddr_storage);

  static SocketAddress of(const Endpoint& endpoint);
  /// Of an IPv4 or IPv6 address.
  Endpoint endpoint() const;

  int family() const { return storage.ss_family; }
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
};

/// "cannot ACTION ADDRESS: CAUSE; REMEDY", from an errno value.
Error socket_error(std::string_view action, std::string_view address, int error);

/// Whether a call failed only because it would have had to wait.
bool would_block(int error);

/// It does not block and is closed on exec. `name` is the address that errors speak of.
Result<Descriptor> open_socket(int family, int type, int protocol, std::string_view name);

template <typename Value>
bool set_option(const Descriptor& socket, int level, int option, const Value& value) {
  return setsockopt(socket.number(), level, option, &value, sizeof value) == 0;
}

Outcome bind_socket(const Descriptor& socket, const SocketAddress& local, std::string_view name);
/// For TCP and SCTP: binds even while old connections linger on the port.
Outcome bind_reusing(const Descriptor& socket, const Endpoint& local);
/// The same, and listens.
Outcome listen_on(const Descriptor& socket, const Endpoint& local);
/// Returns without waiting for the peer.
Outcome begin_connect(const Descriptor& socket, const SocketAddress& remote,
                      const std::optional<Endpoint>& local, std::string_view name);

Endpoint local_endpoint(const Descriptor& socket);
/// The errno value of a failure that happened in the background, or 0.
int pending_error(const Descriptor& socket);

/// Accepts the connections of a listening socket.
class Acceptor {
 public:
  /// It may destroy the acceptor.
  using Handler = std::function<void(Descriptor socket, const SocketAddress& peer)>;

  Acceptor(EventLoop& loop, Descriptor socket, Handler handler);

 private:
  void resume();
  void accept_one();

  Descriptor socket_;
  Handler handler_;
  Watch watch_;
  Timer pause_;
};

}  // namespace sipigw::net
