#pragma once

#include "../node/node.hpp"
#include "sipigw/net/udp_socket.hpp"
#include "sipigw/store/redis.hpp"

namespace sipigw::daemon {

/// As configured, or else on the service address, so that it takes the path of the traffic.
std::optional<Endpoint> heartbeat_address(const config::Config& config);

/// Where the active node tells the standby, without Redis, that it still carries traffic.
class HeartbeatPort {
 public:
  /// If the port cannot be opened, the log says so and the node goes on without it.
  HeartbeatPort(Node& node, const store::Lease& lease, net::EventLoop& loop, Log& log);

 private:
  void answer(const Endpoint& standby, ByteView question);

  Node& node_;
  const store::Lease& lease_;
  std::unique_ptr<net::UdpSocket> socket_;
};

}  // namespace sipigw::daemon
