#pragma once

#include <list>
#include <map>
#include <memory>

#include "sipigw/base/fault_log.hpp"
#include "sipigw/net/udp_socket.hpp"
#include "snapshot.hpp"

namespace sipigw::daemon {

/// The media gateways on their sockets: one for each distinct local address.
class MediaGateways {
 public:
  MediaGateways(net::EventLoop& loop, Log& log);

  Result<media::Gateway*> add(const config::MediaGateway& settings);
  void start();

  std::vector<GatewaySnapshot> snapshot() const;
  std::uint64_t unknown_sources() const { return unknown_sources_.count(); }

 private:
  struct Port {
    std::unique_ptr<net::UdpSocket> socket;
    std::map<Endpoint, media::Gateway*> by_remote;
  };

  struct Peer final : h248::Sender {
    Peer(MediaGateways& owner, net::UdpSocket& own_socket, const Endpoint& address,
         media::GatewaySettings settings);
    void send(ByteView message) override;

    net::UdpSocket& socket;
    Endpoint remote;
    FaultLog& unsent;
    media::Gateway gateway;
  };

  void receive(const Port& port, const Endpoint& from, ByteView datagram);

  net::EventLoop& loop_;
  Log& log_;
  FaultLog unknown_sources_;
  FaultLog unsent_;
  std::map<Endpoint, Port> ports_;
  std::list<Peer> peers_;
};

}  // namespace sipigw::daemon
