#include "networks.hpp"

#include <algorithm>

#include "sipigw/osmocom/network.hpp"

namespace sipigw::daemon {
namespace {

Error about_link(const config::Ss7Network& network, const config::Link& link, const Error& error) {
  return {fmt::format("link {} of {}: {}", link.name, network.settings.name, error.message)};
}

bool is_end_of(const net::M3uaConnectSettings& peer, const Endpoint& source) {
  return (peer.remote.port == 0 || peer.remote.port == source.port) &&
         (peer.remote.address == source.address ||
          std::ranges::find(peer.more_remote, source.address) != peer.more_remote.end());
}

}  // namespace

Networks::Networks(net::EventLoop& loop, Log& log)
    : loop_(loop), log_(log), refused_(log, loop.clock(), "refused M3UA association") {}

Result<m3ua::MtpService*> Networks::add(const config::Ss7Network& settings) {
  for (const config::Link& link : settings.links) {
    if (const Outcome available = net::check_available(link.connection.transport); !available) {
      return about_link(settings, link, available.error());
    }
  }
  const Outcome added =
      settings.stack == config::Stack::osmocom ? add_osmocom(settings) : add_builtin(settings);
  if (!added) {
    return added.error();
  }
  return networks_.back().get();
}

Outcome Networks::add_builtin(const config::Ss7Network& settings) {
  std::vector<m3ua::LinkSettings> links;
  for (const config::Link& link : settings.links) {
    const bool listens = link.role == m3ua::LinkRole::ipsp_server;
    links.push_back({link.name, listens ? nullptr : net::m3ua_connector(loop_, link.connection),
                     link.asp_identifier, link.role, link.routing_context, link.destinations});
  }
  auto owned = std::make_unique<m3ua::ApplicationServer>(settings.settings, std::move(links),
                                                         loop_.timers(), log_);
  m3ua::ApplicationServer& network = *owned;
  networks_.push_back(std::move(owned));
  for (std::size_t index = 0; index < settings.links.size(); ++index) {
    const config::Link& link = settings.links[index];
    const Outcome listening =
        network.is_listening(index) ? listen_for({&network, index, link.connection}) : Done{};
    if (!listening) {
      return about_link(settings, link, listening.error());
    }
  }
  return Done{};
}

Outcome Networks::add_osmocom(const config::Ss7Network& settings) {
  std::vector<osmocom::LinkSettings> links;
  links.reserve(settings.links.size());
  for (const config::Link& link : settings.links) {
    links.push_back({link.name, link.connection});
  }
  auto network = osmocom::open_network(settings.settings, links, loop_, log_);
  if (!network) {
    return network.error();
  }
  networks_.push_back(std::move(*network));
  return Done{};
}

Outcome Networks::listen_for(Entrance entrance) {
  const net::M3uaListenSettings wanted = config::listen_settings(entrance.peer);
  auto port = std::ranges::find(ports_, wanted, &Port::settings);
  if (port == ports_.end()) {
    port = ports_.insert(port, Port{wanted});
    auto listener = net::listen_m3ua(
        loop_, wanted, [this, port](auto association) { admit(*port, std::move(association)); });
    if (!listener) {
      return listener.error();
    }
    port->listener = std::move(*listener);
  }
  // A link that names the peer's port comes before one that takes any.
  auto& entrances = port->entrances;
  const auto place = entrance.peer.remote.port != 0 ? entrances.begin() : entrances.end();
  entrances.insert(place, std::move(entrance));
  return Done{};
}

void Networks::admit(const Port& port, std::unique_ptr<m3ua::Association> association) {
  const std::optional<Endpoint> source = association->peer_address();
  bool is_known = false;
  for (const Entrance& entrance : port.entrances) {
    if (source && is_end_of(entrance.peer, *source)) {
      is_known = true;
      if (entrance.network->is_listening(entrance.link)) {
        entrance.network->accept(entrance.link, std::move(association));
        return;
      }
    }
  }
  refused_.report(association->peer_name(), is_known
                                                ? "its link has an association already"
                                                : "no link on that port has it under 'remote'");
}

std::vector<m3ua::NetworkStatus> Networks::snapshot() const {
  std::vector<m3ua::NetworkStatus> states;
  states.reserve(networks_.size());
  for (const auto& network : networks_) {
    states.push_back(network->status());
  }
  return states;
}

}  // namespace sipigw::daemon
