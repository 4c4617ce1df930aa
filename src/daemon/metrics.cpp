#include "metrics.hpp"

#include <algorithm>

#include "faults.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;
using ops::MetricsText;
using Labels = MetricsText::Labels;

/// A metric that is one field of a report.
struct FieldMetric {
  std::string_view name;
  std::string_view field;
  std::string_view help;
  /// How many of the field's units make one of the metric's.
  double scale = 1;
};

void write_fields(MetricsText& page, const Json& report,
                  std::initializer_list<FieldMetric> metrics) {
  for (const FieldMetric& metric : metrics) {
    page.family(metric.name, metric.help)
        .sample(static_cast<double>(report[metric.field].number()) / metric.scale);
  }
}

/// One sample for each of `reports`, under its name.
void write_lists(MetricsText& page, const Json& reports, std::string_view label,
                 std::initializer_list<FieldMetric> metrics) {
  for (const FieldMetric& metric : metrics) {
    page.family(metric.name, metric.help);
    for (const Json& report : reports.items()) {
      Labels labels{{label, report["name"].text()}};
      if (label == "link") {  // Links of different networks may have one name.
        labels.emplace_back("network", report["network"].text());
      }
      if (const Json& value = report[metric.field]; !value.is_null()) {
        page.sample(static_cast<double>(value.number()) / metric.scale, labels);
      }
    }
  }
}

/// The reports, each with "up" for whether it is in that state.
Json with_up(const Json& reports, std::string_view state) {
  Json marked = Json::array();
  for (Json report : reports.items()) {
    report.add("up", report["state"].text() == state);
    marked.add(std::move(report));
  }
  return marked;
}

void write_node(MetricsText& page, const Json& status) {
  page.family("sipigw_build_info", "The node's name and release.")
      .sample(1, {{"node", status["node"].text()}, {"version", status["version"].text()}});
  write_fields(page, status,
               {{"sipigw_ready", "ready", "Whether a call could be carried now."},
                {"sipigw_draining", "draining", "Whether an operator has it refuse new calls."},
                {"sipigw_standby", "standby", "Whether it is the standby of its pair."},
                {"sipigw_uptime_seconds", "uptime_seconds", "The time since the start."}});
  write_fields(page, status["calls"],
               {{"sipigw_calls_active", "active", "Calls now."},
                {"sipigw_calls_attempted_total", "attempted", "Calls that have begun."},
                {"sipigw_calls_answered_total", "answered", "Calls that were answered."},
                {"sipigw_calls_unanswered_total", "unanswered", "Calls that ended unanswered."},
                {"sipigw_calls_resumed_total", "resumed",
                 "Answered calls taken over from an earlier run."}});
  write_fields(
      page, status["overload"],
      {{"sipigw_overload_level", "level", "0, or 1 or 2 while new calls are refused for overload."},
       {"sipigw_overload_refused_calls_total", "refused_calls", "Those calls."},
       {"sipigw_queue_delay_seconds", "queue_delay_ms",
        "How long the oldest message has waited in any queue.", 1000}});
  write_fields(
      page, status["isup"],
      {{"sipigw_isup_messages_sent_total", "messages_sent", "ISUP messages sent."},
       {"sipigw_isup_messages_received_total", "messages_received", "ISUP messages received."},
       {"sipigw_isup_messages_unexpected_total", "unexpected_messages",
        "ISUP messages of an unknown type or circuit, or wrong in their state."}});
  page.family("sipigw_dropped_numbers_total",
              "Numbers of parties that were not passed on, as they have no E.164 form.")
      .sample(status["routing"]["dropped_numbers"].number());
  page.family("sipigw_failed_edits_total",
              "Edits that were left out, as their result would have been malformed.")
      .sample(status["routing"]["failed_edits"].number());
  for (const FieldMetric& metric :
       {FieldMetric{"sipigw_malformed_messages_total", "malformed_messages",
                    "Messages that could not be read."},
        FieldMetric{"sipigw_unknown_source_messages_total", "unknown_sources",
                    "Messages from addresses that are not configured."}}) {
    page.family(metric.name, metric.help);
    for (const auto& [protocol, count] : status[metric.field].members()) {
      page.sample(count.number(), {{"protocol", protocol}});
    }
  }
}

void write_trunks(MetricsText& page, const Json& trunks) {
  write_lists(page, with_up(trunks, "reachable"), "trunk",
              {{"sipigw_trunk_up", "up", "Whether the trunk's exchange can be reached."},
               {"sipigw_trunk_shed_ratio", "shed_percent",
                "The share of new calls turned away for congestion.", 100}});
  page.family("sipigw_circuits", "Circuits by state; each is counted once.");
  for (const Json& trunk : trunks.items()) {
    for (const char* state : {"idle", "busy", "blocked", "resetting"}) {
      page.sample(trunk["circuits"][state].number(),
                  {{"trunk", trunk["name"].text()}, {"state", state}});
    }
  }
  page.family("sipigw_circuits_alarmed", "Circuits with an alarm.");
  for (const Json& trunk : trunks.items()) {
    page.sample(trunk["circuits"]["alarmed"].number(), {{"trunk", trunk["name"].text()}});
  }
}

void write_neighbours(MetricsText& page, const Json& status) {
  write_lists(
      page, with_up(status["links"], "active"), "link",
      {{"sipigw_link_up", "up", "Whether the M3UA link is active."},
       {"sipigw_link_messages_sent_total", "messages_sent", "M3UA DATA sent."},
       {"sipigw_link_messages_received_total", "messages_received", "M3UA DATA received."},
       {"sipigw_link_messages_discarded_total", "messages_discarded", "M3UA DATA discarded."},
       {"sipigw_link_failures_total", "failures", "Associations that were lost or not made."}});
  write_lists(page, with_up(status["media_gateways"], "in-service"), "gateway",
              {{"sipigw_gateway_up", "up", "Whether the media gateway is in service."},
               {"sipigw_gateway_contexts", "contexts", "The contexts that calls hold."},
               {"sipigw_gateway_round_trip_seconds", "round_trip_microseconds",
                "The smoothed round trip of H.248 requests.", 1e6},
               {"sipigw_gateway_shed_ratio", "shed_percent",
                "The share of new calls that it has asked to be spared.", 100},
               {"sipigw_gateway_transactions_total", "transactions", "Our H.248 requests."},
               {"sipigw_gateway_retransmissions_total", "retransmissions", "Repeats of them."},
               {"sipigw_gateway_timeouts_total", "timeouts", "Those that got no reply."},
               {"sipigw_gateway_failed_bearers_total", "failed_bearers", "Bearers that failed."}});
  // Two names may lead to one address, and a series may appear only once.
  std::map<Labels, bool> peers;
  for (const Json& peer : status["peers"].items()) {
    if (const std::string& state = peer["state"].text(); state != "unknown") {
      peers[{{"interconnect", peer["interconnect"].text()}, {"peer", address_or_name(peer)}}] =
          state == "up";
    }
  }
  page.family("sipigw_peer_up", "Whether a SIP peer answers its probes.");
  for (const auto& [labels, is_up] : peers) {
    page.sample(is_up, labels);
  }
}

void write_queues(MetricsText& page, const Observation& seen, const Json& networks) {
  write_fields(
      page, seen.status["sip"],
      {{"sipigw_sip_open_transactions", "open_transactions",
        "SIP transactions that await a final response or an ACK."},
       {"sipigw_sip_transactions_in_memory", "transactions_in_memory",
        "The same, with those that linger for retransmissions."},
       {"sipigw_sip_connections", "connections", "Open SIP connections over TCP, TLS and SCTP."},
       {"sipigw_sip_unanswered_byes_total", "unanswered_byes",
        "Our BYEs and CANCELs that had no response; the peer may still have the call."},
       {"sipigw_sip_overload_refusals_total", "overload_refusals",
        "SIP requests that a full queue turned away."}});
  write_lists(page, networks, "network",
              {{"sipigw_network_held_messages", "messages_held",
                "Messages that wait for a change of link."},
               {"sipigw_network_unroutable_messages_total", "messages_unroutable",
                "Messages discarded for want of a route."}});
  page.family("sipigw_records_queued", "Call records that wait for the disk.")
      .sample(seen.records.queued);
  page.family("sipigw_records_written_total", "Call records written.").sample(seen.records.written);
  page.family("sipigw_records_lost_total", "Call records that found their queue full.")
      .sample(seen.records.lost);
  page.family("sipigw_log_lines_queued", "Log lines that wait to be written.")
      .sample(seen.queued_log_lines);
  page.family("sipigw_log_lines_lost_total", "Log lines that were dropped.")
      .sample(seen.status["dropped_log_lines"].number());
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

std::string metrics_page(const Observation& seen, const Json& networks, const CallStatistics& calls,
                         std::span<const ops::Alarm> alarms) {
  MetricsText page;
  write_node(page, seen.status);
  write_call_metrics(page, calls);
  write_trunks(page, seen.status["trunks"]);
  write_neighbours(page, seen.status);
  write_queues(page, seen, networks);
  write_alarms(page, alarms);
  return std::move(page).take_text();
}

}  // namespace sipigw::daemon
