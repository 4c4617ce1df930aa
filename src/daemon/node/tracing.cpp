#include "tracing.hpp"

#include "sipigw/net/source_address.hpp"

namespace sipigw::daemon {

Tracing::Tracing(net::EventLoop& loop, Log& log)
    : loop_(loop),
      unsent_(log, loop.clock(), "unsent HEP message"),
      recorder_(loop.timers()),
      sorting_(loop, [this] { recorder_.sort_out(); }) {}

Result<Tracing::Socket> Tracing::prepare(const config::TraceSettings& settings) {
  if (!settings.hep) {
    return Socket();
  }
  const Bytes any_address(settings.hep->address.octets().size());
  auto socket = net::UdpSocket::open(loop_, {IpAddress::from_octets(any_address)},
                                     [](const Endpoint& /*from*/, ByteView /*datagram*/) {});
  if (!socket) {
    return Error{"trace.hep: " + socket.error().message};
  }
  return socket;
}

void Tracing::apply(const config::TraceSettings& settings, Socket socket, sip::Transactions& sip) {
  socket_ = std::move(socket);
  sip_ = &sip;
  source_addresses_.clear();
  recorder_.keep_failed_calls(settings.failed_calls);
  recorder_.set_exporter({});
  if (socket_) {
    recorder_.set_exporter([this, homer = *settings.hep,
                            agent = trace::HepAgent{settings.hep_agent_id, settings.hep_password}](
                               const trace::Packet& packet, std::string_view correlation) {
      const Bytes datagram = hep_datagram(packet, agent, correlation);
      const Outcome sent = datagram.empty() ? Error{"it is too long for a datagram"}
                                            : socket_->send(homer, datagram);
      if (!sent) {
        unsent_.report(homer.to_string(), sent.error().message);
      }
    });
  }
  follow_demand();
}

void Tracing::follow_demand() {
  if (is_on()) {
    sip_->set_tap([this](sip::Packet packet) { on_sip(std::move(packet)); });
  } else {
    sip_->set_tap({});
  }
}

Endpoint Tracing::specific_end(const Endpoint& local, const Endpoint& remote) {
  constexpr std::size_t max_neighbours = 16'384;
  if (!local.address.is_unspecified()) {
    return local;
  }
  auto known = source_addresses_.find(remote.address);
  if (known == source_addresses_.end()) {
    if (source_addresses_.size() == max_neighbours) {
      source_addresses_.clear();
    }
    const Bytes any_address(remote.address.octets().size());
    known = source_addresses_
                .emplace(remote.address, net::source_address_towards(remote.address)
                                             .value_or(IpAddress::from_octets(any_address)))
                .first;
  }
  return {known->second, local.port};
}

void Tracing::on_sip(sip::Packet packet) {
  using enum sipmsg::Transport;
  const sipmsg::Transport transport = packet.remote.transport;
  const auto reliable =
      transport == tcp || transport == tls ? trace::Carrier::tcp : trace::Carrier::sctp;
  recorder_.on_sip({.time = packet.time,
                    .is_sent = packet.is_sent,
                    .carrier = transport == udp ? trace::Carrier::udp : reliable,
                    .local = specific_end(packet.local, packet.remote.endpoint),
                    .remote = packet.remote.endpoint,
                    .octets = std::move(packet.octets)},
                   packet.call_id);
  sorting_.request();
}

void Tracing::on_isup(trace::Packet packet, const call::CircuitAddress& circuit) {
  packet.time = loop_.clock().wall();
  packet.local = specific_end(packet.local, packet.remote);
  recorder_.on_isup(std::move(packet), circuit);
  sorting_.request();
}

void Tracing::on_h248(trace::Packet packet, const media::Gateway& gateway,
                      const h248::Subject& subject) {
  packet.time = loop_.clock().wall();
  packet.local = specific_end(packet.local, packet.remote);
  recorder_.on_h248(std::move(packet), gateway, subject);
  sorting_.request();
}

}  // namespace sipigw::daemon
