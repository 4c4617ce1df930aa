#include "faults.hpp"

#include <algorithm>
#include <map>

namespace sipigw::daemon {
namespace {

struct FaultList {
  std::vector<ops::Fault> faults;

  template <typename... Args>
  void add_if(bool is_present, std::string_view kind, const std::string& subject,
              fmt::format_string<Args...> cause, Args&&... args) {
    const auto kinds = alarm_kinds();
    const auto found =
        is_present ? std::ranges::find(kinds, kind, &ops::AlarmKind::name) : kinds.end();
    if (found != kinds.end()) {
      faults.push_back({&*found, subject, fmt::format(cause, std::forward<Args>(args)...)});
    }
  }
};

void find_in_links(const config::Config& config, const Snapshot& state, FaultList& list) {
  std::map<std::string, bool> has_active_link;
  for (std::size_t index = 0; index < state.networks.size(); ++index) {
    const std::string& network = config.networks.at(index).settings.name;
    for (const m3ua::LinkStatus& link : state.networks[index].links) {
      const bool is_active = link.state == m3ua::LinkState::active;
      has_active_link[network] |= is_active;
      // An inactive link stands by, as override mode wants it.
      list.add_if(!is_active && link.state != m3ua::LinkState::inactive, "link-down",
                  fmt::format("{}/{}", network, link.name), "the link is {}{}{}",
                  m3ua::name_of(link.state), link.problem.empty() ? "" : ": ", link.problem);
    }
  }
  for (const auto& [network, is_up] : has_active_link) {
    list.add_if(!is_up, "network-down", network, "none of its links is active");
  }
}

void find_in_trunk(const call::TrunkSummary& trunk, FaultList& list) {
  const std::string& name = trunk.name;
  const trunk::CircuitCounts& circuits = trunk.circuits;
  const bool is_leaving =
      trunk.leaving_circuits >= circuits.busy + circuits.blocked + circuits.resetting;
  const bool lacks_idle = trunk.reachable && circuits.idle == 0 && !is_leaving;
  list.add_if(!trunk.reachable, "trunk-unreachable", name,
              "point code {} or its ISUP cannot be reached", trunk.remote_point_code.value);
  list.add_if(lacks_idle, circuits.busy == 0 ? "trunk-out-of-service" : "trunk-full", name,
              "no circuit is idle ({} busy, {} blocked, {} resetting)", circuits.busy,
              circuits.blocked, circuits.resetting);
  list.add_if(trunk.shed_percent > 0, "trunk-congested", name,
              "the exchange or the route to it is congested, and is spared {}% of new calls",
              trunk.shed_percent);
  list.add_if(circuits.alarmed > 0, "circuit-fault", name,
              "{} of its circuits are unequipped, have failed a continuity check, or get no answer",
              circuits.alarmed);
}

void find_in_gateway(const config::MediaGateway& gateway, const media::GatewayStatus& status,
                     FaultList& list) {
  const std::string& name = gateway.settings.name;
  list.add_if(status.state != media::GatewayState::in_service, "gateway-out-of-service", name,
              "the media gateway at {} is {}{}{}", gateway.with_transport(gateway.remote),
              gateway_state_name(status.state), status.reason.empty() ? "" : ": ", status.reason);
  list.add_if(status.shed_percent > 0, "gateway-congested", name,
              "it has asked to be spared {}% of new calls", status.shed_percent);
}

void find_in_peers(std::span<const call::PeerSummary> peers, FaultList& list) {
  std::map<std::string, bool> has_usable_peer;
  for (const call::PeerSummary& peer : peers) {
    const bool is_down = peer.state == call::PeerState::down;
    has_usable_peer[peer.interconnect] |= !is_down;
    list.add_if(is_down, "peer-down",
                fmt::format("{}/{}", peer.interconnect, address_or_name(peer)), "{}", peer.problem);
  }
  for (const auto& [interconnect, is_up] : has_usable_peer) {
    list.add_if(!is_up, "interconnect-down", interconnect, "all of its peers are down");
  }
}

void find_in_node(const std::string& node, const Snapshot& state, const Observation& seen,
                  FaultList& list) {
  const std::size_t active = state.active_calls;
  list.add_if(seen.congestion_calls && active >= *seen.congestion_calls, "node-congested", node,
              "{} calls are active", active);
  list.add_if(state.calls.is_draining, "draining", node,
              "an operator has asked for it; {} calls are left", active);
  list.add_if(!seen.records.problem.empty(), "records-not-written", node, "{}; {} records wait",
              seen.records.problem, seen.records.queued);
  list.add_if(!seen.store_problem.empty(), "store-not-written", node, "{}", seen.store_problem);
  list.add_if(state.overload.level > 0, "overload", node, "messages wait too long in its queues");
  list.add_if(!seen.state_problem.empty(), "calls-not-stored", node, "{}", seen.state_problem);
  list.add_if(!seen.state_damage.empty(), "store-damaged", node, "{}", seen.state_damage);
  list.add_if(!seen.redis_problem.empty(), "redis-unreachable", node, "{}", seen.redis_problem);
  list.add_if(!seen.heartbeat_problem.empty(), "no-heartbeat", node, "{}", seen.heartbeat_problem);
  list.add_if(seen.lacks_standby, "no-standby", node, "no other node waits for the lease");
  list.add_if(!seen.log_problem.empty(), "log-not-written", node, "{}", seen.log_problem);
  list.add_if(!seen.metrics_problem.empty(), "metrics-unavailable", node, "{}",
              seen.metrics_problem);
}

}  // namespace

std::uint64_t FaultFinder::Losses::update(std::uint64_t new_total, TimePoint now) {
  if (new_total > total) {
    recent += new_total - total;
    forgotten = now + memory;
  } else if (now >= forgotten) {
    recent = 0;
  }
  total = new_total;
  return recent;
}

std::vector<ops::Fault> FaultFinder::find(const config::Config& config, const Snapshot& state,
                                          const Observation& seen) {
  const std::string& node = config.node.name;
  FaultList list;
  find_in_links(config, state, list);
  for (const call::TrunkSummary& trunk : state.trunks) {
    find_in_trunk(trunk, list);
  }
  for (std::size_t index = 0; index < state.gateways.size(); ++index) {
    find_in_gateway(config.gateways.at(index), state.gateways[index].status, list);
  }
  find_in_peers(state.peers, list);
  find_in_node(node, state, seen, list);

  const auto watch = [&](Losses& losses, std::uint64_t total, std::string_view kind,
                         std::string_view what) {
    const std::uint64_t count = losses.update(total, state.now);
    list.add_if(count > 0, kind, node, "{} {}", count, what);
  };
  watch(records_, seen.records.lost, "records-lost", "call records found their queue full");
  watch(log_lines_, seen.dropped_log_lines, "log-lines-lost",
        "log lines found their queue full, or could not be written");
  watch(sip_requests_, state.sip.overload, "sip-overload",
        "SIP requests were refused for overload");
  return std::move(list.faults);
}

}  // namespace sipigw::daemon
