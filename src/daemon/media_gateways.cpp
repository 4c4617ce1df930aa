#include "media_gateways.hpp"

#include "random.hpp"

namespace sipigw::daemon {

MediaGateways::Peer::Peer(MediaGateways& owner, net::UdpSocket& own_socket, const Endpoint& address,
                          media::GatewaySettings settings)
    : socket(own_socket),
      remote(address),
      unsent(owner.unsent_),
      gateway(std::move(settings), *this, owner.loop_.timers(), owner.log_) {}

void MediaGateways::Peer::send(ByteView message) {
  if (const Outcome sent = socket.send(remote, message); !sent) {
    unsent.report(socket.local().to_string(), sent.error().message);
  }
}

MediaGateways::MediaGateways(net::EventLoop& loop, Log& log)
    : loop_(loop),
      log_(log),
      unknown_sources_(log, loop.clock(), "ignored H.248 datagram"),
      unsent_(log, loop.clock(), "unsent H.248 message") {}

Result<media::Gateway*> MediaGateways::add(const config::MediaGateway& settings) {
  Port& port = ports_[settings.local];
  if (!port.socket) {
    auto socket = net::UdpSocket::open(
        loop_, settings.local,
        [this, &port](const Endpoint& from, ByteView datagram) { receive(port, from, datagram); });
    if (!socket) {
      return Error{
          fmt::format("media gateway {}: {}", settings.settings.name, socket.error().message)};
    }
    port.socket = std::move(*socket);
  }
  media::GatewaySettings chosen = settings.settings;
  // Below 2^30, since some gateways keep ids in signed integers.
  chosen.first_transaction_id = static_cast<std::uint32_t>(random_number() >> 34U) + 1;
  Peer& peer = peers_.emplace_back(*this, *port.socket, settings.remote, std::move(chosen));
  port.by_remote[settings.remote] = &peer.gateway;
  return &peer.gateway;
}

void MediaGateways::start() {
  for (Peer& peer : peers_) {
    peer.gateway.start();
  }
}

void MediaGateways::receive(const Port& port, const Endpoint& from, ByteView datagram) {
  if (const auto found = port.by_remote.find(from); found != port.by_remote.end()) {
    found->second->receive(datagram);
  } else {
    unknown_sources_.report(from.to_string(),
                            "no entry under media_gateways has this as its remote");
  }
}

std::vector<GatewaySnapshot> MediaGateways::snapshot() const {
  std::vector<GatewaySnapshot> gateways;
  gateways.reserve(peers_.size());
  for (const Peer& peer : peers_) {
    gateways.push_back({peer.socket.local(), peer.gateway.status()});
  }
  return gateways;
}

}  // namespace sipigw::daemon
