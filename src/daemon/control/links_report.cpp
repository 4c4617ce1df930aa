#include "reports.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;

/// Without a port where any will do.
Json address_list(const std::optional<Endpoint>& first, std::vector<IpAddress> addresses) {
  Json list = Json::array();
  if (first) {
    addresses.insert(addresses.begin(), first->address);
    for (const IpAddress& address : addresses) {
      list.add(first->port == 0 ? address.to_string() : Endpoint{address, first->port}.to_string());
    }
  }
  return list;
}

Json destination_reports(const std::vector<m3ua::DestinationStatus>& destinations) {
  Json reports = Json::array();
  for (const auto& [point_code, state] : destinations) {
    reports.add(Json::object({{"point_code", point_code.value}, {"state", m3ua::name_of(state)}}));
  }
  return reports;
}

Json report_of_link(const config::Ss7Network& network, const config::Link& settings,
                    const m3ua::LinkStatus& link, TimePoint now) {
  const net::M3uaConnectSettings& connection = settings.connection;
  return Json::object({
      {"name", link.name},
      {"network", network.settings.name},
      {"role", config::name_of(settings.role)},
      {"transport", config::name_of(connection.transport)},
      {"local", address_list(connection.local, connection.more_local)},
      {"remote", address_list(connection.remote, connection.more_remote)},
      {"routing_context", link.routing_context ? Json(link.routing_context->value) : Json()},
      {"state", m3ua::name_of(link.state)},
      {"state_seconds", whole_seconds(now - link.since)},
      {"problem", Json::text_or_null(link.problem)},
      {"last_problem", Json::text_or_null(link.last_problem)},
      {"messages_sent", link.counters.data_sent},
      {"messages_received", link.counters.data_received},
      {"messages_discarded", link.counters.data_discarded},
      {"messages_retrieved", link.counters.data_retrieved},
      {"bad_messages", link.counters.bad_messages},
      {"errors_received", link.counters.errors_received},
      {"failures", link.counters.failures},
      {"destinations", destination_reports(link.routes)},
  });
}

}  // namespace

Json links_report(const config::Config& config, const Snapshot& state) {
  Json links = Json::array();
  Json networks = Json::array();
  for (std::size_t index = 0; index < state.networks.size(); ++index) {
    const config::Ss7Network& settings = config.networks.at(index);
    const m3ua::NetworkStatus& network = state.networks[index];
    for (std::size_t link = 0; link < network.links.size(); ++link) {
      links.add(report_of_link(settings, settings.links.at(link), network.links[link], state.now));
    }
    networks.add(Json::object({
        {"name", settings.settings.name},
        {"stack", config::name_of(settings.stack)},
        {"point_code", settings.settings.point_code.value},
        {"messages_held", network.held},
        {"messages_unroutable", network.unroutable},
        {"messages_misrouted", network.misrouted},
        {"destinations", destination_reports(network.destinations)},
    }));
  }
  return Json::object({{"links", links}, {"networks", networks}});
}

}  // namespace sipigw::daemon
