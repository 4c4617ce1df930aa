#include "call/rig.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/supervision.hpp"
#include "sipigw/trunk/cic_ranges.hpp"

// What the state of a media gateway means for calls and circuits (TS 29.163 9.2.7, 9.3.4 and 9.4).

namespace sipigw::test {
namespace {

using Change = h248::ServiceChangeMethod;

struct GatewayService : CallRig {
  GatewayService()
      : CallRig({.priority = 11,
                 .inactivity_timeout = 30s,
                 .heartbeat = 60s,
                 .reports_congestion = true,
                 .reports_lost_bearers = true}) {
    start();
  }

  /// Expects a CGB or CGU from that CIC on, and acknowledges it.
  void acknowledge(unsigned cic, Type type, bool hardware, std::uint8_t range,
                   std::initializer_list<unsigned> marked) {
    isup::Message message = exchange.expect(cic, type);
    EXPECT_EQ(message, group_message(type, range, marked, hardware));
    message.set_type(type == Type::cgb ? Type::cgba : Type::cgua);
    exchange.send(cic, message);
  }

  void expect_call_to_end(unsigned cic) {
    EXPECT_EQ(cause_in(complete_our_release(cic)), 47);
    sip.answer(sip.expect(Method::bye), 200);
  }

  std::size_t idle_circuits() const { return switchboard->trunks().front().circuits.idle; }
};

TEST_F(GatewayService,
       when_a_termination_fails_then_its_call_ends_and_it_is_blocked_until_its_return) {
  const unsigned cic = answered_call_from_exchange();
  inject("out-of-service tdm/1/2");
  expect_call_to_end(cic);
  acknowledge(cic, Type::cgb, true, 1, {0});
  EXPECT_EQ(idle_circuits(), 3U);
  EXPECT_EQ(media_gateway.context_count(), 0U);
  inject("in-service TDM/1/2");
  acknowledge(cic, Type::cgu, true, 1, {0});
  EXPECT_EQ(idle_circuits(), 4U);
}

TEST_F(GatewayService, when_a_span_fails_then_one_message_blocks_all_its_circuits) {
  inject("out-of-service tdm/1/*");
  acknowledge(1, Type::cgb, true, 3, {0, 1, 2, 3});
  EXPECT_EQ(controller.status().unavailable_circuits, 4U);
  EXPECT_FALSE(switchboard->is_ready());
  inject("restart");
  acknowledge(1, Type::cgu, true, 3, {0, 1, 2, 3});
  EXPECT_TRUE(switchboard->is_ready());
}

TEST_F(GatewayService,
       when_a_termination_stops_gracefully_then_its_call_lasts_until_the_delay_ends) {
  const unsigned cic = answered_call_from_exchange();
  media_gateway.announce_stop(Change::graceful, "tdm/1/2", 10);
  advance(0s);
  exchange.expect(cic, Type::blo);
  exchange.send(cic, Type::bla);
  expect_silence_for(10s);
  expect_call_to_end(cic);
  acknowledge(cic, Type::cgb, true, 1, {0});
  exchange.expect(cic, Type::ubl);
}

TEST_F(GatewayService, when_operator_and_gateway_both_block_then_the_last_of_them_unblocks) {
  const auto operate = [&](trunk::Operation operation) {
    EXPECT_TRUE(switchboard->operate("pstn", operation, *trunk::parse_cic_ranges("1")));
  };
  operate(trunk::Operation::block_hardware);
  acknowledge(1, Type::cgb, true, 1, {0});
  inject("out-of-service tdm/1/1");
  inject("in-service tdm/1/1");
  exchange.expect_nothing();
  inject("out-of-service tdm/1/1");
  operate(trunk::Operation::unblock_hardware);
  acknowledge(1, Type::cgb, true, 1, {0});
  inject("in-service tdm/1/1");
  acknowledge(1, Type::cgu, true, 1, {0});
}

TEST_F(GatewayService, when_the_gateway_drains_then_calls_go_on_and_the_exchange_sends_no_more) {
  answered_call_from_exchange();
  inject("drain");
  acknowledge(1, Type::cgb, false, 3, {0, 1, 2, 3});
  EXPECT_EQ(switchboard->active_calls(), 1U);
  inject("warm-restart");
  acknowledge(1, Type::cgu, false, 3, {0, 1, 2, 3});
  EXPECT_EQ(switchboard->active_calls(), 1U);
}

TEST_F(GatewayService, when_the_return_of_a_termination_is_missed_then_the_audit_finds_it) {
  inject("out-of-service tdm/1/*");
  acknowledge(1, Type::cgb, true, 3, {0, 1, 2, 3});
  media_gateway.contexts().set_circuit_state("tdm/1/3", h248::ServiceState::in_service);
  inject("disconnected");
  acknowledge(3, Type::cgu, true, 1, {0});
  exchange.expect_nothing();
}

TEST_F(GatewayService, when_an_idle_or_draining_gateway_falls_silent_then_its_calls_go_on) {
  answered_call_from_exchange();
  inject("drain");
  acknowledge(1, Type::cgb, false, 3, {0, 1, 2, 3});
  stall_media();
  expect_silence_for(3min);
  EXPECT_EQ(controller.state(), media::GatewayState::out_of_service);
  EXPECT_EQ(switchboard->active_calls(), 1U);
}

struct AbsentGateway : CallRig {};

TEST_F(AbsentGateway, when_it_is_down_at_our_start_then_its_circuits_are_blocked) {
  stall_media();
  start();
  expect_silence_for(5s);
  EXPECT_EQ(exchange.expect(1, Type::cgb), group_message(Type::cgb, 3, {0, 1, 2, 3}));
}

TEST_F(GatewayService, when_it_restarts_cold_then_calls_end_and_nothing_is_blocked) {
  const unsigned cic = answered_call_from_sip();
  inject("restart");
  expect_call_to_end(cic);
  exchange.expect_nothing();
  EXPECT_NE(media_gateway.contexts().termination_named("ROOT")->requested("it/ito"), nullptr);
}

TEST_F(GatewayService, when_it_returns_then_orphans_are_freed_and_calls_and_strangers_stay) {
  for (const char* const comeback : {"disconnected", "failover", "warm-restart"}) {
    SCOPED_TRACE(comeback);
    if (switchboard->active_calls() == 0) {
      answered_call_from_exchange();
      inject("orphan nailed/7");
    }
    inject("orphan tdm/1/3");
    inject("orphan rtp/$");
    inject(comeback);
    EXPECT_EQ(media_gateway.context_count(), 2U);
    EXPECT_NE(media_gateway.context_of("nailed/7"), nullptr);
    EXPECT_TRUE(context(2).passes_towards_ip());
  }
  EXPECT_EQ(controller.status().stale_contexts, 6U);
  exchange.send(2, rel());
  EXPECT_EQ(media_gateway.context_count(), 1U);
  inject("forget");  // The stranger is not ours to free.
}

TEST_F(GatewayService, when_it_cannot_list_its_contexts_then_each_circuit_is_asked_for) {
  inject("orphan tdm/1/3");
  inject("refuse audit 533");
  inject("disconnected");
  EXPECT_EQ(media_gateway.context_count(), 0U);
}

TEST_F(GatewayService, when_it_has_lost_a_context_in_an_outage_then_that_call_ends) {
  const unsigned cic = answered_call_from_exchange();
  inject("forget");
  inject("disconnected");
  expect_call_to_end(cic);
}

TEST_F(GatewayService, when_a_heartbeat_comes_then_only_a_context_without_a_call_is_freed) {
  answered_call_from_exchange();
  media_gateway.receive(
      as_octets("!/2 <old> T=999999{C=${A=tdm/1/3{E=1{hangterm/thb{timerx=60}}},A=rtp/$}}"));
  advance(59s);
  EXPECT_EQ(media_gateway.context_count(), 2U);
  advance(2s);
  EXPECT_EQ(media_gateway.context_of("tdm/1/3"), nullptr);
  EXPECT_TRUE(context(2).passes_towards_ip());

  EXPECT_GE(controller.status().transactions.requests_received, 4U);
}

TEST_F(GatewayService, when_it_reports_a_lost_bearer_then_the_call_ends) {
  const unsigned cic = answered_call_from_exchange();
  inject("bearer-lost tdm/1/2");
  expect_call_to_end(cic);
  EXPECT_EQ(media_gateway.context_count(), 0U);
}

TEST_F(GatewayService, when_it_is_congested_then_that_share_of_ordinary_calls_is_refused) {
  inject("congestion 50");
  call_from_sip();
  sip.send(invite());
  EXPECT_EQ(sip.expect(480).q850_cause(), 42);
  inject("congestion 100");
  const unsigned urgent = call_from_sip(invite().with("Resource-Priority", "esnet.1"));
  EXPECT_EQ(context(urgent).properties.at(0).values.at(0).text, "11");
  EXPECT_EQ(context(urgent).properties.at(1).name.text, "Emergency");
  inject("congestion 0");
  EXPECT_TRUE(context(call_from_sip()).properties.empty());
}

TEST_F(GatewayService, when_a_priority_call_lacks_resources_then_it_waits_ahead_of_ordinary_ones) {
  inject("refuse add 510 1");
  sip.send(invite().with("Resource-Priority", "ets.0"));
  sip.send(invite());
  sip.expect(480);
  expect_silence_for(250ms);
  exchange.expect(Type::iam);
  call_from_sip();
  EXPECT_EQ(media_gateway.context_count(), 2U);
}

/// Circuit 5 is on a second gateway.
struct TwoGateways : CallRig {
  TwoGateways() {
    add_second_gateway();
    auto& circuits = settings.trunks.front().circuits;
    circuits.push_back({{{isup::Cic(5), isup::Cic(5)}}, "mgw2", circuits.front().termination});
    start();
    second_gateway->controller.start();
    advance(10ms);
  }
};

TEST_F(TwoGateways, when_the_first_lacks_resources_then_the_call_takes_a_circuit_of_the_second) {
  inject("refuse add 510 1");
  sip.send(invite());
  advance(10ms);
  exchange.expect(5, Type::iam);
  EXPECT_EQ(media_gateway.context_count(), 0U);
  EXPECT_EQ(switchboard->trunks().front().circuits.idle, 4U);
}

}  // namespace
}  // namespace sipigw::test
