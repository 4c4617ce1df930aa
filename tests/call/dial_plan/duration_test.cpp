#include "call/dial_plan/site.hpp"
#include "call/memory_store.hpp"
#include "call/stored_sample.hpp"

namespace sipigw::test {
namespace {

struct LongestCall : DialPlanSite {
  LongestCall() {
    carrier_keys += ", max_call_duration: 2h";
    pstn_keys = "max_call_duration: 1.5h";
    open();
    switchboard->keep_state(store, time.wall());
  }

  void expect_our_release(unsigned cic) {
    EXPECT_EQ(cause_in(complete_our_release(cic)), 16);
    sip.answer(sip.expect(Method::bye), 200);
    EXPECT_EQ(switchboard->active_calls(), 0U);
  }
  void crash_for(Duration outage) {
    store.flush(*switchboard, time.wall());
    switchboard.reset();
    advance(outage);
    ASSERT_EQ(restart(store.crash(), store)->resumed_calls, 1U);
    reach_neighbours();
  }

  MemoryStore store;
};

TEST_F(LongestCall, when_the_shorter_limit_is_reached_then_both_sides_are_released) {
  const unsigned cic = answered_call_from_exchange();
  expect_silence_for(90min);
  expect_our_release(cic);
  EXPECT_EQ(ended_calls.back().ending->time - *ended_calls.back().answered, 90min);
  expect_all_released();
}

TEST_F(LongestCall, when_a_call_ends_sooner_then_its_timer_goes_with_it) {
  const unsigned cic = answered_call_from_sip();
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(200);
  complete_our_release(cic);
  expect_all_released();
}

TEST_F(LongestCall, when_it_is_an_emergency_call_then_it_has_no_limit_even_after_a_restart) {
  exchange.send(call_from_sip(invite("112")), con());
  sip.expect(200);
  sip.send_ack();
  crash_for(1s);
  expect_silence_for(3h);
  EXPECT_EQ(switchboard->active_calls(), 1U);
}

TEST_F(LongestCall, when_a_reload_and_a_restart_come_between_then_it_ends_on_time_with_its_record) {
  const unsigned cic = answered_call_from_sip();
  advance(30min);
  pstn_keys = "max_call_duration: 10min";
  read_file();
  reconfigure();
  crash_for(1min);
  expect_silence_for(59min);
  expect_our_release(cic);
  EXPECT_EQ(record().route + " " + record().called_sent, "routes[1] +49305550100");
}

TEST_F(LongestCall, when_its_time_runs_out_while_the_gateway_is_down_then_it_ends_after_the_start) {
  const unsigned cic = answered_call_from_sip();
  advance(89min);
  crash_for(2min);
  expect_silence_for(1s);
  expect_our_release(cic);
}

TEST_F(LongestCall, when_a_modem_call_outlives_a_restart_then_speech_gets_its_canceller_back) {
  const unsigned cic = answered_call_from_sip();
  const auto offer = [&](const std::string& line) {
    sip.send(sip.in_dialog(Method::invite).with_sdp(sdp_with(line)));
    sip.expect(200);
    sip.send_ack();
  };
  offer("4000 RTP/AVP 8\r\na=ecan:fb off");
  crash_for(1s);
  EXPECT_EQ(echo_cancelling(cic), "OFF");
  offer("4000 RTP/AVP 8");
  EXPECT_EQ(echo_cancelling(cic), "ON");
}

TEST_F(LongestCall, when_the_sample_of_version_2_is_opened_then_its_call_keeps_limit_and_record) {
  pstn_keys = "law: a-law";
  read_file();
  ASSERT_EQ(restart(stored_sample("version-2.txt"), store)->resumed_calls, 1U);
  const call::RoutingRecord kept = switchboard->calls(1).at(0).routing;
  EXPECT_EQ(kept.decision, routing::Decision::routed);
  EXPECT_EQ(kept.first_choice + " " + kept.calling_sent, "pstn +49895550199");
  exchange.set_reachable(true);
  expect_silence_for(90min);
  exchange.expect(1, Type::rel);
}

TEST_F(LongestCall, when_an_entry_of_version_2_lacks_its_last_fields_then_the_call_is_resumed) {
  pstn_keys = "law: a-law";
  read_file();
  ASSERT_EQ(restart(stored_sample("version-2-early.txt"), store)->resumed_calls, 1U);
  EXPECT_EQ(switchboard->calls(1).at(0).routing.calling_sent, "+49895550199");
}

}  // namespace
}  // namespace sipigw::test
