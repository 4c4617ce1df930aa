#include "networks.hpp"

#include <algorithm>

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

bool listens_on(const config::Link& link, const net::M3uaListenSettings& port) {
  return link.role == m3ua::LinkRole::ipsp_server &&
         config::listen_settings(link.connection) == port;
}

bool share_a_peer(const config::Ss7Network& one, const config::Ss7Network& other) {
  const auto connection = &config::Link::connection;
  return std::ranges::find_first_of(one.links, other.links, {}, connection, connection) !=
         one.links.end();
}

bool has(const Networks::Settings& all, const std::string& name) {
  return std::ranges::any_of(all, [&](const auto& each) { return each.settings.name == name; });
}

Error takes_a_restart(const config::Ss7Network& network, std::string_view what) {
  return {fmt::format("ss7_networks.{}: {} takes a restart", network.settings.name, what)};
}

}  // namespace

Networks::Networks(net::EventLoop& loop, Tracing& tracing, Log& log)
    : loop_(loop),
      tracing_(tracing),
      log_(log),
      refused_(log, loop.clock(), "refused M3UA association") {}

// Two networks with one point code on one peer would take each other's messages, so a network that
// has only changed its name goes on.
RunningNetwork* Networks::predecessor_of(const config::Ss7Network& network, const Settings& all) {
  auto found = std::ranges::find(networks_, network.settings.name, &RunningNetwork::name);
  if (found == networks_.end()) {
    found = std::ranges::find_if(networks_, [&](const RunningNetwork& each) {
      // The search of all names comes last, as only a network's own predecessor gets that far.
      return each.settings().settings.point_code == network.settings.point_code &&
             share_a_peer(each.settings(), network) && !has(all, each.name());
    });
  }
  return found == networks_.end() ? nullptr : &*found;
}

Outcome Networks::check_change(const Settings& settings) {
  constexpr std::string_view with_osmocom = "any change to a network with 'stack: osmocom'";
  for (const RunningNetwork& running : networks_) {
    if (running.settings().stack == config::Stack::osmocom &&
        std::ranges::find(settings, running.settings()) == settings.end()) {
      return takes_a_restart(running.settings(), with_osmocom);
    }
  }
  for (const config::Ss7Network& network : settings) {
    const RunningNetwork* const running = predecessor_of(network, settings);
    if (running == nullptr && network.stack == config::Stack::osmocom) {
      return takes_a_restart(network, with_osmocom);
    }
    if (running != nullptr && !running->can_become(network)) {
      return takes_a_restart(network, "a change of any key but links, timers and message_priority");
    }
  }
  return Done{};
}

Outcome Networks::prepare(const Settings& settings) {
  for (const config::Ss7Network& network : settings) {
    for (const config::Link& link : network.links) {
      Outcome usable = net::check_available(link.connection.transport);
      if (usable && link.role == m3ua::LinkRole::ipsp_server &&
          network.stack == config::Stack::builtin) {
        usable = listen(config::listen_settings(link.connection));
      }
      if (!usable) {
        return about_link(network, link, usable.error());
      }
    }
  }
  return Done{};
}

Outcome Networks::listen(const net::M3uaListenSettings& settings) {
  if (std::ranges::find(ports_, settings, &Port::settings) != ports_.end()) {
    return Done{};
  }
  auto listener = net::listen_m3ua(loop_, settings, [this, settings](auto association) {
    admit(settings, std::move(association));
  });
  if (!listener) {
    return listener.error();
  }
  ports_.push_back({settings, std::move(*listener)});
  return Done{};
}

Outcome Networks::apply(const Settings& settings, call::Ports& ports) {
  for (const config::Ss7Network& network : settings) {
    RunningNetwork* running = predecessor_of(network, settings);
    if (running != nullptr) {
      running->become(network);
    } else {
      running = &networks_.emplace_back(network, loop_, tracing_, log_);
      if (Outcome started = running->start(); !started) {
        networks_.pop_back();
        return started;
      }
    }
    ports.networks[network.settings.name] = {&running->service(), network.variant};
  }
  for (RunningNetwork& running : networks_) {
    running.is_leaving = !has(settings, running.name());
  }
  return Done{};
}

bool Networks::sweep(const call::Switchboard& switchboard) {
  networks_.remove_if([&](RunningNetwork& each) {
    const bool has_left = each.is_leaving && !switchboard.uses(each.service());
    if (has_left) {
      log_.info("SS7 network {} has drained, and is removed", each.name());
    }
    return has_left;
  });
  bool has_more = false;
  for (RunningNetwork& network : networks_) {
    has_more = network.sweep_links() || network.is_leaving || has_more;
  }
  std::erase_if(ports_, [&](const Port& port) {
    return std::ranges::none_of(networks_, [&](const RunningNetwork& network) {
      return std::ranges::any_of(network.settings().links,
                                 [&](const auto& link) { return listens_on(link, port.settings); });
    });
  });
  return has_more;
}

void Networks::admit(const net::M3uaListenSettings& port,
                     std::unique_ptr<m3ua::Association> association) {
  const std::optional<Endpoint> source = association->peer_address();
  bool is_known = false;
  // A link that names the peer's port comes before one that takes any.
  for (const bool names_port : {true, false}) {
    for (RunningNetwork& network : networks_) {
      const std::vector<config::Link>& links = network.settings().links;
      for (std::size_t position = 0; position < links.size(); ++position) {
        const config::Link& link = links[position];
        const bool fits = source && listens_on(link, port) && is_end_of(link.connection, *source) &&
                          (link.connection.remote.port != 0) == names_port;
        if (fits && network.is_listening(position)) {
          return network.accept(position, std::move(association));
        }
        is_known = is_known || fits;
      }
    }
  }
  refused_.report(association->peer_name(), is_known
                                                ? "its link has an association already"
                                                : "no link on that port has it under 'remote'");
}

void Networks::set_yielding(bool yields) {
  for (const RunningNetwork& network : networks_) {
    if (network.builtin() != nullptr) {
      network.builtin()->set_yielding(yields);
    }
  }
}

bool Networks::is_overridden() const {
  return std::ranges::any_of(networks_, [](const RunningNetwork& network) {
    return network.builtin() != nullptr && network.builtin()->is_overridden();
  });
}

m3ua::LinkState Networks::best_link_state() const {
  m3ua::LinkState best = m3ua::LinkState::down;
  for (const RunningNetwork& network : networks_) {
    for (const m3ua::NetworkStatus status = network.status(); const auto& link : status.links) {
      best = std::max(best, link.state);
    }
  }
  return best;
}

Networks::Settings Networks::settings() const {
  Settings all;
  all.reserve(networks_.size());
  for (const RunningNetwork& network : networks_) {
    all.push_back(network.settings());
  }
  return all;
}

std::vector<m3ua::NetworkStatus> Networks::snapshot() const {
  std::vector<m3ua::NetworkStatus> states;
  states.reserve(networks_.size());
  for (const RunningNetwork& network : networks_) {
    states.push_back(network.status());
  }
  return states;
}

}  // namespace sipigw::daemon
