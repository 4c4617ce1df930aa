#include "daemon/control/reports.hpp"

#include "sipigw/config/load.hpp"
#include "support/corpus.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::daemon {
namespace {

using namespace std::chrono_literals;
using Lines = std::vector<std::string>;

class Reports : public testing::Test {
 protected:
  void expect_documented(const ops::Json& value) {
    for (const auto& [key, member] : value.members()) {
      EXPECT_NE(manual.find("`" + key + "`"), std::string::npos) << key;
      expect_documented(member);
    }
    for (const ops::Json& item : value.items()) {
      expect_documented(item);
    }
  }

  std::string manual = test::read_file(test::project_path("docs/sipigwctl.md"));
  config::Config config = config::load(test::project_path("config/sipigw.yaml")).config.value();
  TimePoint now{100s};
  Snapshot state{
      .now = now,
      .started = now - 61s,
      .networks = {{.links = {{.name = "stp1", .state = m3ua::LinkState::active}}}},
      .trunks = {{"pstn", m3ua::PointCode(202), true, {.idle = 27, .busy = 2, .resetting = 1}}},
      .gateways = {{.status = {.state = media::GatewayState::in_service}}}};
};

TEST_F(Reports, when_ready_then_status_has_the_promised_fields) {
  state.ready = true;
  state.active_calls = 2;
  state.sip = {.malformed = 1, .open_server_transactions = 2, .open_client_transactions = 3};
  state.calls = {.malformed_sip_messages = 10, .isup = {.malformed_messages = 2}};
  state.networks[0].links[0].counters.bad_messages = 3;
  state.gateways[0].status.transactions.malformed_messages = 4;

  const ops::Json status = status_report(config, state, 0);
  EXPECT_TRUE(status["ready"].is_true());
  EXPECT_EQ(status["not_ready_reasons"].dump(), "[]");
  EXPECT_EQ(status["uptime_seconds"].number(), 61);
  EXPECT_EQ(status["calls"]["active"].number(), 2);
  EXPECT_EQ(status["circuits"].dump(),
            R"({"idle": 27, "busy": 2, "blocked": 0, "resetting": 1, "alarmed": 0})");
  EXPECT_EQ(status["malformed_messages"].dump(), R"({"sip": 11, "isup": 2, "m3ua": 3, "h248": 4})");
  EXPECT_EQ(status["sip"]["open_transactions"].number(), 5);
  EXPECT_EQ(status["media_gateways"].items().at(0)["state"].text(), "in-service");
  expect_documented(status);
}

TEST_F(Reports, when_not_ready_then_each_obstacle_is_told) {
  EXPECT_EQ(reasons_not_ready(config, state),
            Lines{"no trunk that a route uses has a circuit that can take a call"});
  state.trunks[0].circuits = {.blocked = 30};
  EXPECT_EQ(reasons_not_ready(config, state),
            Lines{"trunk pstn has no idle circuit (0 busy, 30 blocked, 0 resetting)"});
  state.networks[0].links[0].state = m3ua::LinkState::connecting;
  state.trunks[0].reachable = false;
  state.gateways[0].status.state = media::GatewayState::out_of_service;
  EXPECT_EQ(reasons_not_ready(config, state),
            (Lines{"SS7 network national has no active link (stp1: connecting)",
                   "trunk pstn cannot reach point code 202",
                   "media gateway mgw1 at udp:127.0.0.1:2945 is out of service"}));
  state.stopping = true;
  EXPECT_EQ(reasons_not_ready(config, state), Lines{"the daemon is stopping"});
}

TEST_F(Reports, when_a_number_is_withheld_then_the_call_does_not_show_it) {
  const ops::Json report = call_report({.id = call::CallId(7),
                                        .phase = call::Phase::answered,
                                        .from = "a",
                                        .to = "b",
                                        .called = "+4930",
                                        .calling = "+4940",
                                        .calling_withheld = true,
                                        .sip_call_id = "x",
                                        .cic = isup::Cic(3),
                                        .started = now - 9s,
                                        .answered = now - 4s},
                                       now);
  EXPECT_EQ(report.dump(),
            R"({"id": 7, "direction": "sip-to-isup", "state": "answered", "from": "a", "to": "b", )"
            R"("calling": null, "calling_withheld": true, "called": "+4930", "cic": 3, )"
            R"("sip_call_id": "x", "age_seconds": 9, "answered_seconds": 4})");
  expect_documented(report);
}

TEST_F(Reports, when_a_circuit_waits_then_it_says_for_what_and_how_long) {
  const ops::Json report = circuit_report(
      "pstn",
      {.cic = isup::Cic(5),
       .state = trunk::CircuitState::releasing,
       .since = now - 42s,
       .remote = {.maintenance = true},
       .owner = 7,
       .local = {.hardware = true},
       .awaited = "RLC",
       .awaited_since = now - 40s,
       .test = trunk::Test{trunk::Operation::query, trunk::TestResult::passed, now - 50s, "idle"}},
      now);
  EXPECT_EQ(report.dump(),
            R"({"trunk": "pstn", "cic": 5, "state": "releasing", "state_seconds": 42, )"
            R"("waiting_for": "RLC", "waiting_seconds": 40, )"
            R"("blocks": ["local-hardware", "remote-maintenance"], )"
            R"("blocking_unacknowledged": false, "alarm": null, "test": {"kind": "query", )"
            R"("result": "passed", "age_seconds": 50, "finding": "idle"}, "call": 7})");
  expect_documented(report);
}

}  // namespace
}  // namespace sipigw::daemon
