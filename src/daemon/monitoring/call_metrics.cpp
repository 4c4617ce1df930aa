#include "metrics.hpp"

namespace sipigw::daemon {
namespace {

using ops::MetricsText;

MetricsText::Labels with_label(MetricsText::Labels labels, std::string_view name,
                               std::string_view value) {
  labels.emplace_back(name, value);
  return labels;
}

template <typename Write>
void for_each_traffic(const CallStatistics& calls, Write write) {
  for (const auto& [name, statistics] : calls.interconnects()) {
    write(statistics.in, MetricsText::Labels{{"interconnect", name}, {"direction", "in"}});
    write(statistics.out, MetricsText::Labels{{"interconnect", name}, {"direction", "out"}});
  }
}

void write_delays(MetricsText& page, const CallStatistics& calls) {
  page.histogram_family("sipigw_call_setup_delay_seconds",
                        "From the INVITE or IAM until alerting, or an answer without that.");
  for (const auto& [name, statistics] : calls.interconnects()) {
    page.sample(statistics.setup_delay, {{"interconnect", name}});
  }
  page.histogram_family("sipigw_call_transit_delay_seconds",
                        "From the INVITE or IAM until the gateway has passed the call on.");
  for (const auto& [name, statistics] : calls.interconnects()) {
    page.sample(statistics.transit_delay, {{"interconnect", name}});
  }
}

void write_routing(MetricsText& page, const CallStatistics& calls) {
  const auto write = [&](auto counts) {
    for (const auto& [name, statistics] : calls.interconnects()) {
      for (const auto& [result, count] : statistics.*counts) {
        page.sample(count, with_label({{"interconnect", name}}, "result", to_string(result)));
      }
    }
  };
  page.family("sipigw_interconnect_routing_total", "Ended calls from it, by what routing decided.");
  write(&InterconnectStatistics::decisions);
  page.family("sipigw_interconnect_screening_total", "Ended calls from it, by what screening did.");
  write(&InterconnectStatistics::screenings);
}

}  // namespace

void write_call_metrics(MetricsText& page, const CallStatistics& calls) {
  page.family("sipigw_answer_ratio", "The share of calls that were answered, over the last minute.")
      .sample(calls.answer_ratio());
  page.family("sipigw_interconnect_calls_total", "Ended calls, by whether they were answered.");
  for_each_traffic(calls, [&](const Traffic& traffic, const auto& labels) {
    page.sample(traffic.answered, with_label(labels, "result", "answered"));
    page.sample(traffic.unanswered, with_label(labels, "result", "unanswered"));
  });
  page.family("sipigw_interconnect_call_seconds_total", "The answered time of ended calls.");
  for_each_traffic(calls, [&](const Traffic& traffic, const auto& labels) {
    page.sample(std::chrono::duration<double>(traffic.conversation).count(), labels);
  });
  page.family("sipigw_interconnect_releases_total", "Ended calls, by Q.850 cause.");
  for_each_traffic(calls, [&](const Traffic& traffic, const auto& labels) {
    for (const auto& [key, count] : traffic.causes) {
      const std::string cause = std::to_string(static_cast<unsigned>(key.first));
      page.sample(count, with_label(with_label(labels, "cause", cause), "released_by",
                                    to_string(key.second)));
    }
  });
  page.family("sipigw_interconnect_sip_responses_total",
              "Ended calls, by the final response to their INVITE.");
  for_each_traffic(calls, [&](const Traffic& traffic, const auto& labels) {
    for (const auto& [status, count] : traffic.sip_statuses) {
      page.sample(count, with_label(labels, "status", std::to_string(status)));
    }
  });
  write_routing(page, calls);
  write_delays(page, calls);
}

}  // namespace sipigw::daemon
