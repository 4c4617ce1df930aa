#include "reports.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;

Json report_of(const trunk::CircuitCounts& counts) {
  return Json::object({{"idle", counts.idle},
                       {"busy", counts.busy},
                       {"blocked", counts.blocked},
                       {"resetting", counts.resetting},
                       {"alarmed", counts.alarmed}});
}

Json sip_report(const Snapshot& state) {
  const auto list_of = [](const std::vector<sipmsg::TransportAddress>& listeners) {
    Json list = Json::array();
    for (const sipmsg::TransportAddress& listener : listeners) {
      list.add(listener.to_string());
    }
    return list;
  };
  return Json::object({
      {"listeners", list_of(state.listeners)},
      {"leaving_listeners", list_of(state.leaving_listeners)},
      {"connections", state.sip.connections},
      {"open_transactions", open_sip_transactions(state)},
      {"transactions_in_memory", state.sip.transactions_in_memory},
      {"overload_refusals", state.sip.overload},
      {"unanswered_byes", state.sip.unanswered_endings},
      {"failed_tls_connections", state.sip.failed_tls_connections},
  });
}

Json peer_reports(const Snapshot& state) {
  Json reports = Json::array();
  for (const call::PeerSummary& peer : state.peers) {
    reports.add(Json::object({{"interconnect", peer.interconnect},
                              {"name", Json::text_or_null(peer.name)},
                              {"address", Json::text_or_null(peer_address(peer).value_or(""))},
                              {"state", call::to_string(peer.state)},
                              {"problem", Json::text_or_null(peer.problem)}}));
  }
  return reports;
}

Json link_reports(const config::Config& config, const Snapshot& state) {
  Json reports = Json::array();
  for (std::size_t index = 0; index < state.networks.size(); ++index) {
    const config::Ss7Network& network = config.networks.at(index);
    std::size_t position = 0;
    for (const m3ua::LinkStatus& link : state.networks[index].links) {
      reports.add(Json::object({
          {"name", link.name},
          {"network", network.settings.name},
          {"remote", network.links.at(position++).connection.remote.to_string()},
          {"state", m3ua::name_of(link.state)},
          {"state_seconds", whole_seconds(state.now - link.since)},
          {"problem", Json::text_or_null(link.problem)},
          {"messages_sent", link.counters.data_sent},
          {"messages_received", link.counters.data_received},
          {"messages_discarded", link.counters.data_discarded},
          {"failures", link.counters.failures},
      }));
    }
  }
  return reports;
}

Json trunk_reports(const Snapshot& state) {
  Json reports = Json::array();
  for (const call::TrunkSummary& trunk : state.trunks) {
    reports.add(Json::object({
        {"name", trunk.name},
        {"network", trunk.network},
        {"remote_point_code", trunk.remote_point_code.value},
        {"state", trunk.reachable ? "reachable" : "unreachable"},
        {"shed_percent", trunk.shed_percent},
        {"circuits", report_of(trunk.circuits)},
        {"leaving_circuits", trunk.leaving_circuits},
    }));
  }
  return reports;
}

Json report_by_protocol(const std::vector<ProtocolCount>& counts) {
  Json report = Json::object();
  for (const auto& [protocol, count] : counts) {
    report.add(std::string(protocol), count);
  }
  return report;
}

}  // namespace

Json status_report(const config::Config& config, const Snapshot& state,
                   std::uint64_t dropped_log_lines) {
  Json reasons = Json::array();
  for (const std::string& reason : reasons_not_ready(config, state)) {
    reasons.add(reason);
  }
  trunk::CircuitCounts circuits;
  for (const call::TrunkSummary& trunk : state.trunks) {
    circuits += trunk.circuits;
  }
  const call::Counters& counters = state.calls;
  return Json::object({
      {"ready", state.ready},
      {"not_ready_reasons", reasons},
      {"draining", counters.is_draining},
      {"standby", state.stands_by},
      {"node", config.node.name},
      {"version", SIPIGW_VERSION},
      {"uptime_seconds", uptime(state).count()},
      {"calls", Json::object({{"active", state.active_calls},
                              {"attempted", counters.attempted},
                              {"answered", counters.answered},
                              {"unanswered", counters.unanswered},
                              {"resumed", counters.resumed}})},
      {"overload", Json::object({{"level", state.overload.level},
                                 {"queue_delay_ms", state.overload.queue_delay.count()},
                                 {"refused_calls", state.overload.refused_calls}})},
      {"circuits", report_of(circuits)},
      {"sip", sip_report(state)},
      {"isup", Json::object({{"messages_sent", counters.isup.messages_sent},
                             {"messages_received", counters.isup.messages_received},
                             {"unexpected_messages", counters.isup.unexpected_messages}})},
      {"peers", peer_reports(state)},
      {"links", link_reports(config, state)},
      {"trunks", trunk_reports(state)},
      {"media_gateways", gateways_report(config, state)["media_gateways"]},
      {"malformed_messages", report_by_protocol(malformed_messages(state))},
      {"unknown_sources", report_by_protocol(messages_from_unknown_sources(state))},
      {"dropped_log_lines", dropped_log_lines},
      {"routing", Json::object({{"dropped_numbers", counters.dropped_numbers},
                                {"failed_edits", counters.failed_edits}})},
  });
}

}  // namespace sipigw::daemon
