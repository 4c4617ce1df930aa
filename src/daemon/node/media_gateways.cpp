#include "media_gateways.hpp"

#include <algorithm>
#include <utility>

#include "random.hpp"
#include "sipigw/base/leaving_name.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/h248/binary_codec.hpp"

namespace sipigw::daemon {
namespace {

constexpr std::string_view no_such_remote = "no entry under media_gateways has this as its remote";

std::string port_name(const config::MediaGateway& settings) {
  return settings.with_transport(settings.local);
}

media::GatewaySettings with_first_id(media::GatewaySettings settings) {
  // Below 2^30, since some gateways keep ids in signed integers.
  settings.first_transaction_id = static_cast<std::uint32_t>(random_number() >> 34U) + 1;
  return settings;
}

trace::Carrier carrier_of(const config::MediaGateway& settings) {
  if (!settings.transport) {
    return trace::Carrier::udp;
  }
  return settings.transport == net::M3uaTransport::tcp ? trace::Carrier::tcp : trace::Carrier::sctp;
}

/// In lower case; empty if the datagram is no H.248.
std::string mid_in(ByteView datagram) {
  const auto message = h248::decode_any(datagram);
  return to_lower(message ? message->mid : message.error().intact.mid);
}

/// Of a mid like "[192.0.2.1]:2944", with the port 0 if it has none; nothing for a name.
std::optional<Endpoint> address_in(std::string_view mid) {
  const std::size_t end = mid.find(']');
  if (!mid.starts_with('[') || end == std::string_view::npos) {
    return std::nullopt;
  }
  const auto address = IpAddress::parse(mid.substr(1, end - 1));
  const auto port = parse_number<std::uint16_t>(mid.substr(std::min(end + 2, mid.size())));
  return address ? std::optional(Endpoint{*address, port.value_or(0)}) : std::nullopt;
}

/// How well a mid fits a gateway at the address that it came from.
enum class MidFit { none, possible, exact };

MidFit fit_of(const std::string& mid, const std::string& known_mid, const Endpoint& remote) {
  const auto named = address_in(mid);
  if (mid == known_mid || named == remote) {
    return MidFit::exact;
  }
  const bool may_be = known_mid.empty() && (!named || named->address == remote.address);
  return may_be ? MidFit::possible : MidFit::none;
}

h248::Subject subject_of_ours(ByteView octets) {
  const auto message = h248::decode_any(octets);
  return message && !message->transactions.empty()
             ? h248::subject_of(message->transactions.front(), true)
             : h248::Subject{};
}

}  // namespace

MediaGateways::Peer::Peer(MediaGateways& all, config::MediaGateway first)
    : owner(all),
      settings(std::move(first)),
      gateway(with_first_id(settings.settings), *this, all.loop_.timers(), all.log_) {
  gateway.set_address(settings.remote.to_string());
  gateway.set_tap([this](bool is_sent, ByteView message, const h248::Subject& subject) {
    if (owner.tracing_.is_on()) {
      owner.tracing_.on_h248(
          {.protocol = trace::Protocol::h248,
           .is_sent = is_sent,
           .carrier = carrier_of(settings),
           .local = port->bound,
           .remote = is_sent ? far_end(subject) : other_source.value_or(settings.remote),
           .octets = std::string(as_text(message))},
          gateway, subject);
    }
  });
}

// RFC 3525 9, D.1: an answer goes to the source of its request, and our requests to `remote`.
const Endpoint& MediaGateways::Peer::far_end(const h248::Subject& subject) const {
  return other_source && !subject.is_ours ? *other_source : settings.remote;
}

// What cannot be sent is lost like a datagram, and the transaction layer repeats it.
void MediaGateways::Peer::send(ByteView message) {
  if (!port->socket) {
    static_cast<void>(connection && connection->send(0, message));
    return;
  }
  const Endpoint& to = other_source ? far_end(subject_of_ours(message)) : settings.remote;
  if (const Outcome sent = port->socket->send(to, message); !sent) {
    owner.unsent_.report(port->bound.to_string(), sent.error().message);
  }
}

// Each request is answered before the gateway returns, so its source need not be kept longer.
void MediaGateways::Peer::receive(const Endpoint& from, ByteView datagram) {
  if (from != settings.remote) {
    other_source = from;
  } else if (mid.empty() || gateway.state() == media::GatewayState::out_of_service) {
    mid = mid_in(datagram);
  }
  gateway.receive(datagram);
  other_source.reset();
}

void MediaGateways::Peer::on_closed(std::string_view cause) {
  owner.lost_connections_.report(gateway.name(), cause);
  connection.reset();
  gateway.start();  // It leaves service unless it is back within the time of one audit.
}

MediaGateways::MediaGateways(net::EventLoop& loop, Tracing& tracing, Log& log)
    : loop_(loop),
      tracing_(tracing),
      log_(log),
      unknown_sources_(log, loop.clock(), "ignored H.248 datagram"),
      unknown_connections_(log, loop.clock(), "refused H.248 connection"),
      unsent_(log, loop.clock(), "unsent H.248 message"),
      lost_connections_(log, loop.clock(), "lost H.248 connection") {}

Outcome MediaGateways::prepare(const Settings& all) {
  for (const config::MediaGateway& settings : all) {
    const auto [entry, is_new] = ports_.try_emplace(port_name(settings));
    if (const Outcome opened = is_new ? open(entry->second, settings) : Done{}; !opened) {
      ports_.erase(entry);
      return Error{
          fmt::format("media gateway {}: {}", settings.settings.name, opened.error().message)};
    }
  }
  return Done{};
}

// A gateway is known by its address: a second controller there would free the first one's contexts.
MediaGateways::Peer* MediaGateways::predecessor_of(const config::MediaGateway& settings,
                                                   const Settings& all) {
  const auto is_at = [](const config::MediaGateway& one, const config::MediaGateway& other) {
    return one.remote == other.remote && port_name(one) == port_name(other);
  };
  Peer* moved = nullptr;
  for (Peer& peer : peers_) {
    if (is_at(peer.settings, settings)) {
      return &peer;
    }
    if (peer.settings.remote == settings.remote &&
        std::ranges::none_of(all, [&](const auto& each) { return is_at(each, peer.settings); })) {
      moved = &peer;
    }
  }
  return moved;
}

void MediaGateways::apply(const Settings& all, call::Ports& ports) {
  for (Peer& peer : peers_) {
    peer.is_leaving = true;
  }
  for (const config::MediaGateway& settings : all) {
    Peer* peer = predecessor_of(settings, all);
    if (peer == nullptr) {
      peer = &peers_.emplace_back(*this, settings);
    }
    peer->settings = settings;
    peer->is_leaving = false;
    peer->gateway.reconfigure(settings.settings);
    if (Port& port = ports_.at(port_name(settings)); peer->port != &port) {
      if (peer->port != nullptr) {
        peer->port->by_remote.erase(settings.remote);
      }
      peer->port = &port;
      port.by_remote[settings.remote] = peer;
      peer->connection.reset();
      peer->is_started = false;
    }
    ports.gateways[settings.settings.name] = &peer->gateway;
  }
  rename_those_leaving();
}

void MediaGateways::rename_those_leaving() {
  for (Peer& peer : peers_) {
    if (peer.is_leaving) {
      std::string& name = peer.settings.settings.name;
      name = leaving_name(name, [&](const std::string& wanted) {
        return std::ranges::any_of(peers_, [&](const Peer& other) {
          return &other != &peer && other.gateway.name() == wanted;
        });
      });
      peer.gateway.reconfigure(peer.settings.settings);
    }
  }
}

bool MediaGateways::sweep(const call::Switchboard& switchboard) {
  peers_.remove_if([&](const Peer& peer) {
    const bool has_left = peer.is_leaving && !switchboard.uses(peer.gateway) &&
                          (peer.gateway.state() == media::GatewayState::out_of_service ||
                           peer.gateway.status().uncleared_circuits == 0);
    if (has_left) {
      log_.info("media gateway {} has drained, and is removed", peer.gateway.name());
      peer.port->by_remote.erase(peer.settings.remote);
    }
    return has_left;
  });
  std::erase_if(ports_, [](const auto& each) { return each.second.by_remote.empty(); });
  return std::ranges::any_of(peers_, &Peer::is_leaving);
}

Outcome MediaGateways::open(Port& port, const config::MediaGateway& settings) {
  if (!settings.transport) {
    auto socket = net::UdpSocket::open(
        loop_, settings.local,
        [this, &port](const Endpoint& from, ByteView datagram) { receive(port, from, datagram); });
    if (!socket) {
      return socket.error();
    }
    port.socket = std::move(*socket);
    port.bound = port.socket->local();
    return Done{};
  }
  if (!net::check_available(*settings.transport)) {
    return Error{"this kernel has no SCTP; load it with 'modprobe sctp', or use udp: or tcp:"};
  }
  auto listener =
      net::listen_m3ua(loop_, {*settings.transport, settings.local},
                       [this, &port](auto connection) { accept(port, std::move(connection)); });
  if (!listener) {
    return listener.error();
  }
  port.listener = std::move(*listener);
  port.bound = port.listener->bound().local;
  return Done{};
}

void MediaGateways::start() {
  for (Peer& peer : peers_) {
    if (!std::exchange(peer.is_started, true)) {
      peer.gateway.start();
    }
  }
}

Outcome MediaGateways::audit(std::string_view name) {
  const auto peer =
      std::ranges::find_if(peers_, [&](const Peer& each) { return each.gateway.name() == name; });
  if (peer == peers_.end()) {
    return Error{fmt::format("there is no media gateway '{}'", name)};
  }
  if (peer->gateway.state() == media::GatewayState::out_of_service) {
    return Error{fmt::format("{} is out of service, and will be audited when it returns", name)};
  }
  peer->gateway.audit_contexts();
  return Done{};
}

void MediaGateways::receive(const Port& port, const Endpoint& from, ByteView datagram) {
  const auto found = port.by_remote.find(from);
  if (Peer* const peer =
          found != port.by_remote.end() ? found->second : sender_of(port, from.address, datagram)) {
    peer->receive(from, datagram);
  } else {
    unknown_sources_.report(from.to_string(), no_such_remote);
  }
}

MediaGateways::Peer* MediaGateways::sender_of(const Port& port, const IpAddress& from,
                                              ByteView datagram) {
  const auto first = port.by_remote.lower_bound({from, 0});
  const auto last = port.by_remote.upper_bound({from, UINT16_MAX});
  const std::string mid = first == last ? "" : mid_in(datagram);
  if (mid.empty()) {
    return nullptr;
  }
  // A mid that we have not seen yet will do only where the address alone names the gateway.
  const MidFit needed = std::next(first) == last ? MidFit::possible : MidFit::exact;
  const auto fits = [&](const auto& each) {
    return fit_of(mid, each.second->mid, each.first) >= needed;
  };
  return std::count_if(first, last, fits) == 1 ? std::find_if(first, last, fits)->second : nullptr;
}

// A connection may come from any port, unless that is all that tells two gateways apart.
void MediaGateways::accept(const Port& port, std::unique_ptr<m3ua::Association> connection) {
  const Endpoint from = connection->peer_address().value_or(Endpoint{});
  const auto is_at_address = [&](const auto& each) { return each.first.address == from.address; };
  auto found = port.by_remote.find(from);
  if (found == port.by_remote.end() && std::ranges::count_if(port.by_remote, is_at_address) == 1) {
    found = std::ranges::find_if(port.by_remote, is_at_address);
  }
  if (found == port.by_remote.end()) {
    return unknown_connections_.report(from.to_string(), no_such_remote);
  }
  Peer& peer = *found->second;
  net::carry_h248(*connection);
  peer.connection = std::move(connection);
  peer.connection->start(peer);
}

MediaGateways::Settings MediaGateways::settings() const {
  Settings all;
  all.reserve(peers_.size());
  for (const Peer& peer : peers_) {
    all.push_back(peer.settings);
  }
  return all;
}

std::vector<GatewaySnapshot> MediaGateways::snapshot() const {
  std::vector<GatewaySnapshot> gateways;
  gateways.reserve(peers_.size());
  for (const Peer& peer : peers_) {
    gateways.push_back({peer.port->bound, peer.gateway.status(), peer.is_leaving});
  }
  return gateways;
}

}  // namespace sipigw::daemon
