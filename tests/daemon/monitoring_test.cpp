#include "daemon/monitoring/monitoring.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "daemon/monitoring/metrics.hpp"
#include "support/corpus.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::daemon {
namespace {

using namespace std::chrono_literals;

/// A node with the SS7 networks m and n and the media gateway g, of which a test reports what it
/// needs.
class Monitored : public testing::Test {
 protected:
  using Texts = std::vector<std::string>;

  Monitored() {
    config.node.name = "gw";
    config.networks.resize(2);
    config.networks[0].settings.name = "m";
    config.networks[1].settings.name = "n";
    config.gateways.resize(1);
    config.gateways[0].settings.name = "g";
  }

  config::Config config;
  Snapshot state;
  Observation seen;
};

class Faults : public Monitored {
 protected:
  Texts found() {
    Texts names;
    for (const ops::Fault& fault : finder.find(config, state, seen)) {
      names.push_back(fmt::format("{} {}", fault.kind->name, fault.subject));
    }
    return names;
  }

  FaultFinder finder;
};

TEST_F(Faults, when_a_link_stands_by_then_that_is_no_fault_unless_none_is_active) {
  using enum m3ua::LinkState;
  state.networks = {{.links = {{"a", active}, {"b", inactive}, {"c", down}}},
                    {.links = {{"a", inactive}}}};
  EXPECT_EQ(found(), (Texts{"link-down m/c", "network-down n"}));
}

TEST_F(Faults, when_trunks_gateways_and_the_node_are_loaded_then_each_is_told) {
  seen.congestion_calls = 30;
  state.active_calls = 30;
  state.overload.level = 1;
  state.trunks = {
      {.name = "t", .reachable = true, .circuits = {.busy = 30, .alarmed = 1}, .shed_percent = 50}};
  state.gateways = {{.status = {.state = media::GatewayState::in_service, .shed_percent = 10}}};
  EXPECT_EQ(found(), (Texts{"trunk-full t", "trunk-congested t", "circuit-fault t",
                            "gateway-congested g", "node-congested gw", "overload gw"}));
}

TEST_F(Faults, when_no_circuit_is_idle_then_that_is_no_fault_if_all_are_leaving) {
  state.trunks = {{.name = "t",
                   .reachable = true,
                   .circuits = {.blocked = 2, .resetting = 1},
                   .leaving_circuits = 2}};
  EXPECT_EQ(found(), Texts{"trunk-out-of-service t"});
  state.trunks[0].leaving_circuits = 3;
  EXPECT_EQ(found(), Texts{});
}

TEST_F(Faults, when_one_peer_of_two_is_down_then_its_interconnect_is_not) {
  state.peers = {{.interconnect = "a", .state = call::PeerState::down, .name = "x.example"},
                 {.interconnect = "a", .state = call::PeerState::unknown, .name = "y.example"}};
  EXPECT_EQ(found(), Texts{"peer-down a/x.example"});
}

TEST_F(Faults, when_losses_have_stopped_for_a_minute_then_they_are_no_fault_any_more) {
  seen.dropped_log_lines = 3;
  state.sip.overload = 1;
  EXPECT_EQ(found(), (Texts{"log-lines-lost gw", "sip-overload gw"}));
  state.now += 59s;
  EXPECT_EQ(found().size(), 2U);
  state.now += 1s;
  EXPECT_EQ(found(), Texts{});
}

/// Each figure differs from the others, so that a metric that reads the wrong one shows.
class MetricsPage : public Monitored {
 protected:
  std::string page() const { return metrics_page(config, state, seen, {}, {}); }

  void expect_samples(const Texts& samples) const {
    const std::string text = page();
    for (const std::string& sample : samples) {
      EXPECT_NE(text.find(fmt::format("\nsipigw_{}\n", sample)), std::string::npos) << sample;
    }
  }
};

TEST_F(MetricsPage, when_the_node_has_counted_then_each_count_is_in_its_metric) {
  state.now = state.started + 61900ms;
  state.active_calls = 2;
  state.calls = {.attempted = 3,
                 .answered = 4,
                 .unanswered = 5,
                 .is_draining = true,
                 .resumed = 6,
                 .dropped_numbers = 7,
                 .failed_edits = 8};
  state.calls.isup.messages_sent = 9;
  state.calls.isup.messages_received = 10;
  state.calls.isup.unexpected_messages = 11;
  state.overload = {.level = 1, .queue_delay = 9ms, .refused_calls = 12};
  seen.dropped_log_lines = 13;
  expect_samples({"ready 0", "draining 1", "standby 0", "uptime_seconds 61", "calls_active 2",
                  "calls_attempted_total 3", "calls_answered_total 4", "calls_unanswered_total 5",
                  "calls_resumed_total 6", "dropped_numbers_total 7", "failed_edits_total 8",
                  "isup_messages_sent_total 9", "isup_messages_received_total 10",
                  "isup_messages_unexpected_total 11", "overload_level 1",
                  "queue_delay_seconds 0.009", "overload_refused_calls_total 12",
                  "log_lines_lost_total 13"});
}

TEST_F(MetricsPage, when_the_sip_stack_and_the_core_have_counted_then_their_counts_are_added) {
  state.sip = {.malformed = 1,
               .unknown_source = 2,
               .overload = 3,
               .open_server_transactions = 4,
               .open_client_transactions = 5,
               .transactions_in_memory = 6,
               .connections = 7,
               .unanswered_endings = 8};
  state.calls = {.malformed_sip_messages = 10, .unknown_sip_sources = 20};
  state.unknown_h248_sources = 30;
  expect_samples({R"(malformed_messages_total{protocol="sip"} 11)",
                  R"(unknown_source_messages_total{protocol="sip"} 22)",
                  R"(unknown_source_messages_total{protocol="h248"} 30)",
                  "sip_overload_refusals_total 3", "sip_open_transactions 9",
                  "sip_transactions_in_memory 6", "sip_connections 7",
                  "sip_unanswered_byes_total 8"});
}

TEST_F(MetricsPage, when_there_are_trunks_and_links_then_each_has_samples_under_its_name) {
  state.trunks = {{.name = "t",
                   .reachable = true,
                   .circuits = {.idle = 2, .busy = 3, .blocked = 4, .resetting = 5, .alarmed = 6},
                   .shed_percent = 35}};
  const m3ua::LinkCounters counters{
      .data_sent = 7, .data_received = 8, .data_discarded = 9, .failures = 10};
  state.networks = {{.links = {{"a", m3ua::LinkState::active}}},
                    {.links = {{.name = "a", .counters = counters}}, .unroutable = 11, .held = 12}};
  expect_samples({R"(trunk_up{trunk="t"} 1)", R"(trunk_shed_ratio{trunk="t"} 0.35)",
                  R"(circuits{trunk="t",state="idle"} 2)", R"(circuits{trunk="t",state="busy"} 3)",
                  R"(circuits{trunk="t",state="blocked"} 4)",
                  R"(circuits{trunk="t",state="resetting"} 5)", R"(circuits_alarmed{trunk="t"} 6)",
                  R"(link_up{link="a",network="m"} 1)", R"(link_up{link="a",network="n"} 0)",
                  R"(link_messages_sent_total{link="a",network="n"} 7)",
                  R"(link_messages_received_total{link="a",network="n"} 8)",
                  R"(link_messages_discarded_total{link="a",network="n"} 9)",
                  R"(link_failures_total{link="a",network="n"} 10)",
                  R"(network_unroutable_messages_total{network="n"} 11)",
                  R"(network_held_messages{network="n"} 12)"});
}

TEST_F(MetricsPage, when_a_gateway_has_never_replied_then_only_its_round_trip_is_left_out) {
  state.gateways = {
      {.status = {.failed_bearers = 2,
                  .transactions = {.requests_sent = 3, .retransmissions = 4, .timeouts = 5},
                  .contexts = 6,
                  .shed_percent = 70}}};
  expect_samples({R"(gateway_up{gateway="g"} 0)", R"(gateway_failed_bearers_total{gateway="g"} 2)",
                  R"(gateway_transactions_total{gateway="g"} 3)",
                  R"(gateway_retransmissions_total{gateway="g"} 4)",
                  R"(gateway_timeouts_total{gateway="g"} 5)", R"(gateway_contexts{gateway="g"} 6)",
                  R"(gateway_shed_ratio{gateway="g"} 0.7)"});
  EXPECT_EQ(page().find("\nsipigw_gateway_round_trip_seconds"), std::string::npos);
  state.gateways[0].status.transactions.round_trip = 1500us;
  expect_samples({R"(gateway_round_trip_seconds{gateway="g"} 0.0015)"});
}

TEST(AlarmKinds, when_there_is_one_then_the_manual_has_its_effect_and_action) {
  const std::string manual = test::read_file(test::project_path("docs/monitoring.md"));
  for (const ops::AlarmKind& kind : alarm_kinds()) {
    for (const std::string& part : {fmt::format("| `{}` | {} |", kind.name, name_of(kind.severity)),
                                    fmt::format("| {} | {} |", kind.effect, kind.action)}) {
      EXPECT_NE(manual.find(part), std::string::npos) << part;
    }
  }
}

TEST(Statistics, when_interconnects_come_and_go_then_those_that_stay_keep_their_counts) {
  CallStatistics statistics;
  statistics.add({.from = "a", .to = "b"});
  statistics.keep_only({"a", "c"});
  EXPECT_EQ(statistics.interconnects().size(), 2U);
  EXPECT_EQ(statistics.interconnects().at("a").in.unanswered, 1U);
  EXPECT_EQ(statistics.interconnects().at("c").in.unanswered, 0U);
}

TEST(Statistics, when_a_minute_has_passed_then_its_calls_leave_the_answer_ratio) {
  CallStatistics statistics;
  for (int second = 0; second < 60; ++second) {
    statistics.sample({.attempted = 5, .answered = 1, .unanswered = 3});
  }
  EXPECT_EQ(statistics.answer_ratio(), 0.25);
  statistics.sample({.attempted = 5, .answered = 1, .unanswered = 3});
  EXPECT_TRUE(std::isnan(statistics.answer_ratio()));
}

TEST(CallRecord, when_it_is_made_then_its_times_are_told_from_one_moment) {
  const ops::Json record =
      call_record({.sip_call_id = std::string(9000, 'x'),
                   .started = TimePoint(10s),
                   .answered = TimePoint(12s),
                   .statistics = media::Statistics{.packets_sent = UINT64_MAX, .loss_percent = 0.5},
                   .ending = call::Ending{TimePoint(20500ms)}},
                  {.now = TimePoint(21s), .wall = WallTime(1h)});
  EXPECT_EQ(record["start_time"].text(), "1970-01-01T00:59:49.000Z");
  EXPECT_EQ(record["duration_ms"].number(), 8500);
  EXPECT_EQ(record["sip_call_id"].text().size(), 512U);
  EXPECT_EQ(record["rtp_packets_sent"].number(), INT64_MAX);
  EXPECT_EQ(record["rtp_loss_percent"].dump(), "0.5");
}

}  // namespace
}  // namespace sipigw::daemon
