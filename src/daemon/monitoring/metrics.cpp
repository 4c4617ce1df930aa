#include "metrics.hpp"

#include <algorithm>
#include <functional>
#include <map>

#include "faults.hpp"

namespace sipigw::daemon {
namespace {

using ops::MetricsText;
using Labels = MetricsText::Labels;

/// Things of one kind, such as links, of which each has a sample in every family.
template <typename Item>
class Labelled {
 public:
  explicit Labelled(MetricsText& page) : page_(page) {}

  void add(const Item& item, Labels labels) { items_.emplace_back(&item, std::move(labels)); }

  /// An item for which `value_of` returns an empty optional has no sample.
  template <typename ValueOf>
  void family(std::string_view name, std::string_view help, ValueOf value_of) const {
    page_.family(name, help);
    for (const auto& [item, labels] : items_) {
      if (const std::optional value{std::invoke(value_of, *item)}; value.has_value()) {
        page_.sample(*value, labels);
      }
    }
  }

 private:
  MetricsText& page_;
  std::vector<std::pair<const Item*, Labels>> items_;
};

void write_node(MetricsText& page, const std::string& name, const Snapshot& state) {
  const call::Counters& calls = state.calls;
  page.family("sipigw_build_info", "The node's name and release.")
      .sample(1, {{"node", name}, {"version", SIPIGW_VERSION}});
  page.family("sipigw_ready", "Whether a call could be carried now.").sample(state.ready);
  page.family("sipigw_draining", "Whether an operator has it refuse new calls.")
      .sample(calls.is_draining);
  page.family("sipigw_standby", "Whether it is the standby of its pair.").sample(state.stands_by);
  page.family("sipigw_uptime_seconds", "The time since the start.").sample(uptime(state).count());
  page.family("sipigw_calls_active", "Calls now.").sample(state.active_calls);
  page.family("sipigw_calls_attempted_total", "Calls that have begun.").sample(calls.attempted);
  page.family("sipigw_calls_answered_total", "Calls that were answered.").sample(calls.answered);
  page.family("sipigw_calls_unanswered_total", "Calls that ended unanswered.")
      .sample(calls.unanswered);
  page.family("sipigw_calls_resumed_total", "Answered calls taken over from an earlier run.")
      .sample(calls.resumed);
  page.family("sipigw_overload_level", "0, or 1 or 2 while new calls are refused for overload.")
      .sample(state.overload.level);
  page.family("sipigw_overload_refused_calls_total", "Those calls.")
      .sample(state.overload.refused_calls);
  page.family("sipigw_queue_delay_seconds", "How long the oldest message has waited in any queue.")
      .sample(std::chrono::duration<double>(state.overload.queue_delay).count());
}

void write_messages(MetricsText& page, const Snapshot& state) {
  const trunk::Counters& isup = state.calls.isup;
  page.family("sipigw_isup_messages_sent_total", "ISUP messages sent.").sample(isup.messages_sent);
  page.family("sipigw_isup_messages_received_total", "ISUP messages received.")
      .sample(isup.messages_received);
  page.family("sipigw_isup_messages_unexpected_total",
              "ISUP messages of an unknown type or circuit, or wrong in their state.")
      .sample(isup.unexpected_messages);
  page.family("sipigw_dropped_numbers_total",
              "Numbers of parties that were not passed on, as they have no E.164 form.")
      .sample(state.calls.dropped_numbers);
  page.family("sipigw_failed_edits_total",
              "Edits that were left out, as their result would have been malformed.")
      .sample(state.calls.failed_edits);
  const auto sample_each = [&](const std::vector<ProtocolCount>& counts) {
    for (const auto& [protocol, count] : counts) {
      page.sample(count, {{"protocol", std::string(protocol)}});
    }
  };
  page.family("sipigw_malformed_messages_total", "Messages that could not be read.");
  sample_each(malformed_messages(state));
  page.family("sipigw_unknown_source_messages_total",
              "Messages from addresses that are not configured.");
  sample_each(messages_from_unknown_sources(state));
}

void write_trunks(MetricsText& page, const Snapshot& state) {
  using Trunk = call::TrunkSummary;
  Labelled<Trunk> trunks(page);
  for (const Trunk& trunk : state.trunks) {
    trunks.add(trunk, {{"trunk", trunk.name}});
  }
  trunks.family("sipigw_trunk_up", "Whether the trunk's exchange can be reached.",
                &Trunk::reachable);
  trunks.family("sipigw_trunk_shed_ratio", "The share of new calls turned away for congestion.",
                [](const Trunk& trunk) { return trunk.shed_percent / 100.0; });
  page.family("sipigw_circuits", "Circuits by state; each is counted once.");
  for (const Trunk& trunk : state.trunks) {
    page.sample(trunk.circuits.idle, {{"trunk", trunk.name}, {"state", "idle"}});
    page.sample(trunk.circuits.busy, {{"trunk", trunk.name}, {"state", "busy"}});
    page.sample(trunk.circuits.blocked, {{"trunk", trunk.name}, {"state", "blocked"}});
    page.sample(trunk.circuits.resetting, {{"trunk", trunk.name}, {"state", "resetting"}});
  }
  trunks.family("sipigw_circuits_alarmed", "Circuits with an alarm.",
                [](const Trunk& trunk) { return trunk.circuits.alarmed; });
}

void write_links(MetricsText& page, const config::Config& config, const Snapshot& state) {
  using Link = m3ua::LinkStatus;
  Labelled<Link> links(page);
  for (std::size_t index = 0; index < state.networks.size(); ++index) {
    for (const Link& link : state.networks[index].links) {
      // Links of different networks may have one name.
      links.add(link, {{"link", link.name}, {"network", config.networks.at(index).settings.name}});
    }
  }
  links.family("sipigw_link_up", "Whether the M3UA link is active.",
               [](const Link& link) { return link.state == m3ua::LinkState::active; });
  links.family("sipigw_link_messages_sent_total", "M3UA DATA sent.",
               [](const Link& link) { return link.counters.data_sent; });
  links.family("sipigw_link_messages_received_total", "M3UA DATA received.",
               [](const Link& link) { return link.counters.data_received; });
  links.family("sipigw_link_messages_discarded_total", "M3UA DATA discarded.",
               [](const Link& link) { return link.counters.data_discarded; });
  links.family("sipigw_link_failures_total", "Associations that were lost or not made.",
               [](const Link& link) { return link.counters.failures; });
}

std::optional<double> round_trip_seconds(const media::GatewayStatus& gateway) {
  if (const auto& round_trip = gateway.transactions.round_trip) {
    return std::chrono::duration<double>(*round_trip).count();
  }
  return std::nullopt;
}

void write_gateways(MetricsText& page, const config::Config& config, const Snapshot& state) {
  using Gateway = media::GatewayStatus;
  Labelled<Gateway> gateways(page);
  for (std::size_t index = 0; index < state.gateways.size(); ++index) {
    gateways.add(state.gateways[index].status,
                 {{"gateway", config.gateways.at(index).settings.name}});
  }
  gateways.family(
      "sipigw_gateway_up", "Whether the media gateway is in service.",
      [](const Gateway& gateway) { return gateway.state == media::GatewayState::in_service; });
  gateways.family("sipigw_gateway_contexts", "The contexts that calls hold.", &Gateway::contexts);
  gateways.family("sipigw_gateway_round_trip_seconds", "The smoothed round trip of H.248 requests.",
                  round_trip_seconds);
  gateways.family("sipigw_gateway_shed_ratio",
                  "The share of new calls that it has asked to be spared.",
                  [](const Gateway& gateway) { return gateway.shed_percent / 100.0; });
  gateways.family("sipigw_gateway_transactions_total", "Our H.248 requests.",
                  [](const Gateway& gateway) { return gateway.transactions.requests_sent; });
  gateways.family("sipigw_gateway_retransmissions_total", "Repeats of them.",
                  [](const Gateway& gateway) { return gateway.transactions.retransmissions; });
  gateways.family("sipigw_gateway_timeouts_total", "Those that got no reply.",
                  [](const Gateway& gateway) { return gateway.transactions.timeouts; });
  gateways.family("sipigw_gateway_failed_bearers_total", "Bearers that failed.",
                  &Gateway::failed_bearers);
}

void write_sip(MetricsText& page, const Snapshot& state) {
  // Two names may lead to one address, and a series may appear only once.
  std::map<Labels, bool> peers;
  for (const call::PeerSummary& peer : state.peers) {
    if (peer.state != call::PeerState::unknown) {
      peers[{{"interconnect", peer.interconnect}, {"peer", address_or_name(peer)}}] =
          peer.state == call::PeerState::up;
    }
  }
  page.family("sipigw_peer_up", "Whether a SIP peer answers its probes.");
  for (const auto& [labels, is_up] : peers) {
    page.sample(is_up, labels);
  }
  page.family("sipigw_sip_open_transactions",
              "SIP transactions that await a final response or an ACK.")
      .sample(open_sip_transactions(state));
  page.family("sipigw_sip_transactions_in_memory",
              "The same, with those that linger for retransmissions.")
      .sample(state.sip.transactions_in_memory);
  page.family("sipigw_sip_connections", "Open SIP connections over TCP, TLS and SCTP.")
      .sample(state.sip.connections);
  page.family("sipigw_sip_unanswered_byes_total",
              "Our BYEs and CANCELs that had no response; the peer may still have the call.")
      .sample(state.sip.unanswered_endings);
  page.family("sipigw_sip_overload_refusals_total", "SIP requests that a full queue turned away.")
      .sample(state.sip.overload);
}

void write_networks(MetricsText& page, const config::Config& config, const Snapshot& state) {
  using Network = m3ua::NetworkStatus;
  Labelled<Network> networks(page);
  for (std::size_t index = 0; index < state.networks.size(); ++index) {
    networks.add(state.networks[index], {{"network", config.networks.at(index).settings.name}});
  }
  networks.family("sipigw_network_held_messages", "Messages that wait for a change of link.",
                  &Network::held);
  networks.family("sipigw_network_unroutable_messages_total",
                  "Messages discarded for want of a route.", &Network::unroutable);
}

void write_queues(MetricsText& page, const Observation& seen) {
  page.family("sipigw_records_queued", "Call records that wait for the disk.")
      .sample(seen.records.queued);
  page.family("sipigw_records_written_total", "Call records written.").sample(seen.records.written);
  page.family("sipigw_records_lost_total", "Call records that found their queue full.")
      .sample(seen.records.lost);
  page.family("sipigw_log_lines_queued", "Log lines that wait to be written.")
      .sample(seen.queued_log_lines);
  page.family("sipigw_log_lines_lost_total", "Log lines that were dropped.")
      .sample(seen.dropped_log_lines);
}

void write_alarms(MetricsText& page, std::span<const ops::Alarm> alarms) {
  page.family("sipigw_alarms", "Raised alarms of each kind.");
  for (const ops::AlarmKind& kind : alarm_kinds()) {
    page.sample(
        std::ranges::count(alarms, &kind, [](const ops::Alarm& each) { return each.fault.kind; }),
        {{"alarm", std::string(kind.name)}, {"severity", std::string(name_of(kind.severity))}});
  }
}

}  // namespace

std::string metrics_page(const config::Config& config, const Snapshot& state,
                         const Observation& seen, const CallStatistics& calls,
                         std::span<const ops::Alarm> alarms) {
  MetricsText page;
  write_node(page, config.node.name, state);
  write_messages(page, state);
  write_call_metrics(page, calls);
  write_trunks(page, state);
  write_links(page, config, state);
  write_gateways(page, config, state);
  write_sip(page, state);
  write_networks(page, config, state);
  write_queues(page, seen);
  write_alarms(page, alarms);
  return std::move(page).take_text();
}

}  // namespace sipigw::daemon
