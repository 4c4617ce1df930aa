#include "reports.hpp"

#include <algorithm>

namespace sipigw::daemon {
namespace {

using ops::Json;

std::string reason_for_network(const std::string& name, const m3ua::NetworkStatus& network) {
  std::string details;
  for (const m3ua::LinkStatus& link : network.links) {
    if (link.state == m3ua::LinkState::active) {
      return {};
    }
    details += fmt::format("{}{}: {}", details.empty() ? "" : ", ", link.name,
                           link.problem.empty() ? m3ua::name_of(link.state) : link.problem);
  }
  return fmt::format("SS7 network {} has no active link ({})", name, details);
}

std::string reason_for_trunk(const call::TrunkSummary& trunk) {
  const trunk::CircuitCounts& circuits = trunk.circuits;
  if (!trunk.reachable) {
    return fmt::format("trunk {} cannot reach point code {}", trunk.name,
                       trunk.remote_point_code.value);
  }
  if (circuits.idle == 0) {
    return fmt::format("trunk {} has no idle circuit ({} busy, {} blocked, {} resetting)",
                       trunk.name, circuits.busy, circuits.blocked, circuits.resetting);
  }
  return {};
}

}  // namespace

std::vector<std::string> reasons_not_ready(const config::Config& config, const Snapshot& state) {
  if (state.ready) {
    return {};
  }
  if (state.stands_by) {
    return {"the node stands by"};
  }
  if (state.stopping) {
    return {"the daemon is stopping"};
  }
  if (state.calls.is_draining) {
    return {"the daemon is draining; sipigwctl drain off ends that"};
  }
  std::vector<std::string> reasons;
  reasons.reserve(state.networks.size() + state.trunks.size() + state.gateways.size());
  for (std::size_t index = 0; index < state.networks.size(); ++index) {
    reasons.push_back(
        reason_for_network(config.networks.at(index).settings.name, state.networks[index]));
  }
  for (const call::TrunkSummary& trunk : state.trunks) {
    reasons.push_back(reason_for_trunk(trunk));
  }
  for (std::size_t index = 0; index < state.gateways.size(); ++index) {
    const config::MediaGateway& gateway = config.gateways.at(index);
    if (const auto now = state.gateways[index].status.state;
        now != media::GatewayState::in_service) {
      reasons.push_back(fmt::format("media gateway {} at {} is {}", gateway.settings.name,
                                    gateway.with_transport(gateway.remote), media::to_string(now)));
    }
  }
  std::erase(reasons, "");
  if (reasons.empty()) {
    reasons.emplace_back("no trunk that a route uses has a circuit that can take a call");
  }
  return reasons;
}

Json alarms_report(std::span<const ops::Alarm> alarms, TimePoint now) {
  Json list = Json::array();
  for (const ops::Alarm& alarm : alarms) {
    const ops::AlarmKind& kind = *alarm.fault.kind;
    list.add(Json::object({{"alarm", kind.name},
                           {"severity", name_of(kind.severity)},
                           {"subject", alarm.fault.subject},
                           {"age_seconds", whole_seconds(now - alarm.since)},
                           {"cause", alarm.fault.cause},
                           {"effect", kind.effect},
                           {"action", kind.action}}));
  }
  return Json::object({{"alarms", list}});
}

Json call_report(const call::CallSummary& call, TimePoint now) {
  return Json::object({
      {"id", call.id.value},
      {"direction", call::to_string(call.direction)},
      {"state", call::to_string(call.phase)},
      {"from", Json::text_or_null(call.from)},
      {"to", Json::text_or_null(call.to)},
      {"calling", Json::text_or_null(call.calling_withheld ? "" : call.calling)},
      {"calling_withheld", call.calling_withheld},
      {"called", Json::text_or_null(call.called)},
      {"cic", call.cic ? Json(call.cic->value) : Json()},
      {"sip_call_id", Json::text_or_null(call.sip_call_id)},
      {"age_seconds", whole_seconds(now - call.started)},
      {"answered_seconds", call.answered ? Json(whole_seconds(now - *call.answered)) : Json()},
  });
}

Json circuit_report(std::string_view trunk, const trunk::CircuitStatus& circuit, TimePoint now) {
  Json blocks = Json::array();
  for (const auto& [is_set, name] : {std::pair{circuit.local.maintenance, "local-maintenance"},
                                     {circuit.local.hardware, "local-hardware"},
                                     {circuit.lacks_equipment, "media-gateway"},
                                     {circuit.is_leaving, "leaving"},
                                     {circuit.remote.maintenance, "remote-maintenance"},
                                     {circuit.remote.hardware, "remote-hardware"}}) {
    if (is_set) {
      blocks.add(name);
    }
  }
  Json test;
  if (circuit.test) {
    test = Json::object({{"kind", to_string(circuit.test->operation)},
                         {"result", to_string(circuit.test->result)},
                         {"age_seconds", whole_seconds(now - circuit.test->started)},
                         {"finding", Json::text_or_null(circuit.test->finding)}});
  }
  return Json::object({
      {"trunk", trunk},
      {"cic", circuit.cic.value},
      {"state", trunk::to_string(circuit.state)},
      {"state_seconds", whole_seconds(now - circuit.since)},
      {"waiting_for", Json::text_or_null(circuit.awaited)},
      {"waiting_seconds",
       circuit.awaited.empty() ? Json() : Json(whole_seconds(now - circuit.awaited_since))},
      {"blocks", blocks},
      {"blocking_unacknowledged", circuit.blocking_unacknowledged},
      {"alarm", Json::text_or_null(to_string(circuit.alarm))},
      {"test", test},
      {"call", circuit.owner != 0 ? Json(circuit.owner) : Json()},
  });
}

}  // namespace sipigw::daemon
