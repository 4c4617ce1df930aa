#include "sipigw/isup/indicators.hpp"
#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

using isup::ContinuityCheck;
using trunk::CircuitState;
using trunk::ContinuityDevice;
using trunk::Operation;

isup::Message iam_with(ContinuityCheck check) {
  return iam().set(isup::NatureOfConnectionIndicators{.continuity_check = check});
}

struct Continuity : TrunkRig {
  Continuity() {
    settings.options.continuity_check_percent = 100;
    bring_up();
  }

  void report(bool passed) {
    EXPECT_EQ(equipment.devices[1], ContinuityDevice::transceiver);
    relation->on_continuity_result(isup::Cic(1), passed);
  }
};

TEST_F(Continuity, when_our_check_passes_then_cot_follows_the_iam_and_t7_runs) {
  EXPECT_TRUE(relation->send(*seize(), iam()));
  EXPECT_EQ(exchange.expect(1, Type::iam), iam_with(ContinuityCheck::required_on_this_circuit));
  report(true);
  EXPECT_EQ(encoded(exchange.expect(1, Type::cot)), "0501");
  EXPECT_EQ(equipment.devices[1], ContinuityDevice::none);
  expect_silence_for(20s);
  exchange.expect(1, Type::rel);
}

TEST_F(Continuity,
       when_iam_tells_of_a_check_on_a_previous_circuit_then_call_control_sends_the_cot) {
  const auto call = *seize();
  EXPECT_TRUE(relation->send(call, iam_with(ContinuityCheck::performed_on_previous_circuit)));
  EXPECT_EQ(exchange.expect(1, Type::iam),
            iam_with(ContinuityCheck::performed_on_previous_circuit));
  EXPECT_TRUE(equipment.devices.empty());
  EXPECT_TRUE(relation->send(call, cot(true)));
  exchange.expect(1, Type::cot);
}

TEST_F(Continuity, when_digits_come_during_our_check_then_sam_leaves_and_t24_runs_on) {
  const auto call = *seize();
  EXPECT_TRUE(relation->send(call, iam()));
  exchange.expect(1, Type::iam);
  expect_silence_for(1s);
  EXPECT_TRUE(relation->send(call, decoded("02 02 00 02 8003")));
  exchange.expect(1, Type::sam);
  expect_silence_for(900ms);
  EXPECT_EQ(exchange.expect(1, Type::cot), cot(false));
}

TEST_F(Continuity, when_t24_expires_then_call_is_repeated_and_t25_and_t26_recheck_until_it_passes) {
  outgoing_call();
  expect_silence_for(1900ms);
  EXPECT_EQ(encoded(exchange.expect(1, Type::cot)), "0500");
  EXPECT_EQ(user.take(), Events{"1: repeat attempt"});
  EXPECT_EQ(counts().alarmed, 0U);

  expect_silence_for(5s);
  exchange.expect(1, Type::ccr);
  report(false);
  EXPECT_EQ(exchange.expect(1, Type::cot), cot(false));
  EXPECT_EQ(status_of(1).alarm, trunk::Alarm::continuity_failed);

  expect_silence_for(1min);
  exchange.expect(1, Type::ccr);
  report(true);
  exchange.expect(1, Type::rel);
  exchange.send(1, Type::rlc);
  expect_all_idle();
}

TEST_F(Continuity, when_caller_hangs_up_during_our_check_then_the_tone_stops) {
  relation->release(outgoing_call(), rel());
  exchange.expect(1, Type::rel);
  relation->on_continuity_result(isup::Cic(1), true);
  exchange.send(1, Type::rlc);
  expect_all_idle();
}

TEST_F(Continuity, when_share_is_a_quarter_then_every_fourth_call_is_checked) {
  settings.options.continuity_check_percent = 25;
  bring_up();
  std::vector<bool> checked;
  checked.reserve(4);
  for (int call = 0; call < 4; ++call) {
    checked.push_back(state_of(outgoing_call().cic.value) == CircuitState::outgoing_continuity);
  }
  EXPECT_EQ(checked, (std::vector{false, false, false, true}));
}

TEST_F(Continuity, when_iam_asks_for_a_check_then_circuit_is_looped_until_the_cot) {
  exchange.send(2, iam_with(ContinuityCheck::required_on_this_circuit));
  exchange.send(4, iam_with(ContinuityCheck::performed_on_previous_circuit));
  EXPECT_EQ(equipment.devices, (std::map<unsigned, ContinuityDevice>{{2, ContinuityDevice::loop}}));
  exchange.send(2, cot(true));
  EXPECT_EQ(equipment.devices[2], ContinuityDevice::none);
  EXPECT_EQ(user.take(), (Events{"1: IAM", "2: IAM", "1: COT"}));
}

TEST_F(Continuity,
       when_exchange_fails_its_check_and_passes_the_recheck_then_rel_frees_the_circuit) {
  exchange.send(2, iam_with(ContinuityCheck::required_on_this_circuit));
  exchange.send(2, cot(false));
  EXPECT_EQ(user.take(), (Events{"1: IAM", "1: released 41"}));
  EXPECT_EQ(status_of(2).awaited, "CCR");
  exchange.send(2, Type::ccr);
  EXPECT_EQ(equipment.devices[2], ContinuityDevice::loop);
  exchange.send(2, rel());
  exchange.expect(2, Type::rlc);
  expect_all_idle();
}

TEST_F(Continuity, when_no_ccr_follows_a_failed_recheck_then_t27_resets_the_circuit) {
  exchange.send(2, Type::ccr);
  exchange.send(2, cot(false));
  EXPECT_EQ(status_of(2).alarm, trunk::Alarm::continuity_failed);
  expect_silence_for(4min);
  exchange.acknowledge_resets();
  expect_all_idle();
}

TEST_F(Continuity, when_nothing_follows_ccr_then_t36_resets_the_circuit) {
  exchange.send(2, Type::ccr);
  expect_silence_for(10s);
  exchange.acknowledge_resets();
  expect_all_idle();
}

TEST_F(Continuity, when_operator_tests_an_idle_circuit_then_the_result_is_kept) {
  incoming_call(2);
  EXPECT_EQ(try_to(Operation::continuity_test, "1-2").error().message,
            "CIC 2 is incoming-setup, and only an idle circuit can be tested");
  operate(Operation::continuity_test, "1");
  exchange.expect(1, Type::ccr);
  report(true);
  exchange.expect(1, Type::rel);
  EXPECT_EQ(status_of(1).test->result, trunk::TestResult::passed);
}

TEST_F(Continuity, when_iam_crosses_our_ccr_then_the_call_prevails) {
  operate(Operation::continuity_test, "1");
  incoming_call(1);
  EXPECT_EQ(equipment.devices[1], ContinuityDevice::none);
  EXPECT_EQ(status_of(1).test->result, trunk::TestResult::unanswered);
}

TEST_F(Continuity, when_variant_is_ansi_then_ccr_gets_lpa) {
  exchange.variant = &isup::ansi();
  bring_up();
  exchange.send(2, Type::ccr);
  exchange.expect(2, Type::lpa);
}

}  // namespace
}  // namespace sipigw::test
