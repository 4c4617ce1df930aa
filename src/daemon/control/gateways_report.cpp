#include "reports.hpp"

namespace sipigw::daemon {

ops::Json gateways_report(const config::Config& config, const Snapshot& state) {
  using ops::Json;
  Json reports = Json::array();
  for (std::size_t index = 0; index < state.gateways.size(); ++index) {
    const config::MediaGateway& gateway = config.gateways.at(index);
    const auto& [local, status, is_leaving] = state.gateways[index];
    const h248::TransactionCounters& transactions = status.transactions;
    reports.add(Json::object({
        {"name", gateway.settings.name},
        {"local", gateway.with_transport(local)},
        {"remote", gateway.with_transport(gateway.remote)},
        {"state", gateway_state_name(status.state)},
        {"state_seconds", whole_seconds(state.now - status.since)},
        {"reason", status.reason},
        {"leaving", is_leaving},
        {"version", status.version},
        {"profile", Json::text_or_null(status.profile)},
        {"round_trip_microseconds",
         transactions.round_trip ? Json(transactions.round_trip->count()) : Json()},
        {"shed_percent", status.shed_percent},
        {"auditing", status.is_auditing},
        {"bearers", status.bearers},
        {"contexts", status.contexts},
        {"uncleared_circuits", status.uncleared_circuits},
        {"unavailable_circuits", status.unavailable_circuits},
        {"failed_bearers", status.failed_bearers},
        {"orphan_contexts", status.stale_contexts},
        {"transactions", transactions.requests_sent},
        {"retransmissions", transactions.retransmissions},
        {"timeouts", transactions.timeouts},
        {"rtp_packets_sent", status.packets_sent},
        {"rtp_packets_received", status.packets_received},
    }));
  }
  return Json::object({{"media_gateways", reports}});
}

}  // namespace sipigw::daemon
