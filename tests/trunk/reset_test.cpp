#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

using isup::Cic;
using trunk::CircuitCounts;
using trunk::CircuitState;
using trunk::Operation;

using Start = TrunkRig;

TEST_F(Start, when_circuits_come_up_then_runs_get_grs_and_single_ones_rsc) {
  settings.ranges = {{{Cic(1), Cic(15)}}, {{Cic(17), Cic(49)}}};
  start();
  EXPECT_EQ(encoded(exchange.expect(1, Type::grs)), "1701010e");
  EXPECT_EQ(encoded(exchange.expect(17, Type::grs)), "1701011f");
  exchange.expect(49, Type::rsc);
  EXPECT_FALSE(seize());

  exchange.send(49, Type::rlc);
  EXPECT_EQ(counts(), (CircuitCounts{.idle = 1, .resetting = 47}));
  exchange.send(1, group_message(Type::gra, 14, {0, 3}));
  EXPECT_EQ(counts(), (CircuitCounts{.idle = 14, .blocked = 2, .resetting = 32}));
}

TEST_F(Start, when_exchange_is_not_reachable_yet_then_reset_waits_for_it) {
  exchange.set_reachable(false);
  start();
  time.advance(1h);
  EXPECT_EQ(state_of(1), CircuitState::reset_due);
  exchange.set_reachable(true);
  exchange.acknowledge_resets();
  expect_all_idle();
}

TEST_F(Start, when_route_returns_then_an_unanswered_reset_is_repeated_at_once) {
  start();
  exchange.expect(1, Type::grs);
  exchange.set_reachable(false);
  exchange.set_reachable(true);
  exchange.expect(1, Type::grs);
}

TEST_F(Start, when_grs_is_never_answered_then_t22_repeats_it_until_t23_raises_the_alarm) {
  start();
  expect_repeats_and_alarm(Type::grs, trunk::Alarm::reset_unanswered);
  exchange.send(1, group_message(Type::gra, 3));
  expect_all_idle();
}

TEST_F(Start, when_route_returns_with_many_resets_unanswered_then_their_repeats_are_paced) {
  settings.ranges = {{{Cic(0), Cic(4095)}}};
  start();
  time.advance(2s);
  exchange.received.clear();
  exchange.set_reachable(false);
  exchange.set_reachable(true);
  EXPECT_EQ(exchange.received.size(), 8U);
  time.advance(1500ms);
  EXPECT_EQ(exchange.received.size(), 128U);
}

TEST_F(Start, when_blocking_messages_overtake_the_gra_then_they_prevail_over_its_status) {
  start();
  exchange.send(1, Type::ubl);
  exchange.send(2, Type::blo);
  exchange.send(1, group_message(Type::gra, 3, {0}));
  EXPECT_FALSE(status_of(1).remote.maintenance);
  EXPECT_TRUE(status_of(2).remote.maintenance);
}

TEST_F(Start, when_gra_has_another_range_then_it_is_discarded) {
  start();
  exchange.send(1, group_message(Type::gra, 2));
  EXPECT_EQ(counts().resetting, 4U);
}

TEST_F(Start, when_both_sides_reset_at_once_then_ours_still_needs_its_answer) {
  start();
  exchange.expect(1, Type::grs);
  exchange.send(1, grs(3));
  exchange.expect(1, Type::gra);
  EXPECT_EQ(counts().resetting, 4U);
  exchange.send(1, group_message(Type::gra, 3));
  expect_all_idle();
}

TEST_F(Start, when_there_are_many_circuits_then_resets_are_paced) {
  settings.ranges = {{{Cic(0), Cic(4095)}}};
  start();
  for (int step = 1; step < 16; ++step) {
    EXPECT_EQ(exchange.received.size(), 8U);
    exchange.acknowledge_resets();
    EXPECT_TRUE(seize());
    expect_silence_for(100ms);
  }
  exchange.acknowledge_resets();
  EXPECT_EQ(counts().resetting, 0U);
}

struct Reset : TrunkRig {
  Reset() { bring_up(); }
};

TEST_F(Reset, when_grs_comes_then_calls_end_or_repeat_and_gra_follows) {
  answered_outgoing_call();
  incoming_call(2);
  outgoing_call();
  exchange.send(1, grs(3));
  EXPECT_EQ(encoded(exchange.expect(1, Type::gra)), "2901020300");
  EXPECT_EQ(user.take(), (Events{"1: released 41", "2: released 41", "3: repeat attempt"}));
  expect_all_idle();
}

TEST_F(Reset, when_grs_range_is_0_or_above_31_then_it_is_discarded) {
  exchange.send(1, grs(0));
  exchange.send(1, grs(32));
  expect_all_idle();
}

TEST_F(Reset, when_rsc_comes_on_an_idle_or_remotely_blocked_circuit_then_rlc_leaves_it_idle) {
  exchange.send(1, Type::rsc);
  exchange.expect(1, Type::rlc);
  exchange.send(1, Type::blo);
  exchange.expect(1, Type::bla);
  exchange.send(1, Type::rsc);
  exchange.expect(1, Type::rlc);
  expect_all_idle();
}

TEST_F(Reset, when_grs_comes_on_remotely_blocked_circuits_then_they_are_idle) {
  exchange.send(1, group_message(Type::cgb, 3, {1, 2}));
  exchange.expect(1, Type::cgba);
  exchange.send(0, grs(31));
  exchange.expect(0, Type::gra);
  expect_all_idle();
}

TEST_F(Reset, when_rsc_comes_on_a_locally_blocked_circuit_then_blo_precedes_the_rlc) {
  operate(Operation::block, "1");
  exchange.expect(1, Type::blo);
  exchange.send(1, Type::bla);
  exchange.send(1, Type::rsc);
  exchange.expect(1, Type::blo);
  exchange.expect(1, Type::rlc);
}

TEST_F(Reset, when_grs_comes_on_locally_blocked_circuits_then_gra_and_cgb_tell_of_them) {
  operate(Operation::block, "2");
  operate(Operation::block_hardware, "3-4");
  exchange.received.clear();
  exchange.send(1, grs(3));
  EXPECT_EQ(exchange.expect(3, Type::cgb), group_message(Type::cgb, 1, {0, 1}, true));
  EXPECT_EQ(exchange.expect(1, Type::gra), group_message(Type::gra, 3, {1}));
}

TEST_F(Reset, when_operator_resets_then_calls_end_and_our_blocking_is_repeated_afterwards) {
  answered_outgoing_call();
  operate(Operation::block, "2");
  exchange.expect(2, Type::blo);
  operate(Operation::reset, "1-2,4");
  EXPECT_EQ(user.take(), Events{"1: released 31"});
  EXPECT_EQ(exchange.expect(1, Type::grs), grs(1));
  exchange.expect(4, Type::rsc);
  exchange.send(4, Type::rlc);
  exchange.send(1, group_message(Type::gra, 1));
  exchange.expect(2, Type::blo);
  EXPECT_EQ(counts(), (CircuitCounts{.idle = 3, .blocked = 1}));
}

TEST_F(Reset, when_rsc_is_never_answered_then_t16_repeats_it_until_t17_raises_the_alarm) {
  operate(Operation::reset, "1");
  expect_repeats_and_alarm(Type::rsc, trunk::Alarm::reset_unanswered);
  EXPECT_EQ(status_of(1).awaited, "RLC");
  EXPECT_EQ(time.now() - status_of(1).awaited_since, 10min);
  exchange.send(1, Type::rlc);
  expect_all_idle();
}

TEST_F(Reset, when_operator_names_a_circuit_that_the_trunk_lacks_then_nothing_is_done) {
  EXPECT_EQ(try_to(Operation::reset, "3-5").error().message, "pstn has no CIC 5");
  expect_all_idle();
}

TEST_F(Reset, when_message_is_for_a_circuit_that_we_lack_then_it_is_discarded_and_logged) {
  exchange.send(9, iam());
  EXPECT_TRUE(log.mentions("for CIC 9: no interconnect has this circuit"));
  expect_all_idle();
}

TEST_F(Start, when_ucic_is_in_use_then_it_answers_all_but_a_ucic) {
  settings.options.sends_ucic = true;
  bring_up();
  exchange.send(9, iam());
  exchange.expect(9, Type::ucic);
  exchange.send(9, Type::ucic);
  expect_all_idle();
}

TEST_F(Reset, when_ucic_answers_our_iam_then_call_is_repeated_and_circuit_is_out_until_reset) {
  outgoing_call();
  exchange.send(1, Type::ucic);
  EXPECT_EQ(user.take(), Events{"1: repeat attempt"});
  EXPECT_EQ(counts(), (CircuitCounts{.idle = 3, .blocked = 1, .alarmed = 1}));
  operate(Operation::reset, "1");
  exchange.acknowledge_resets();
  expect_all_idle();
}

TEST_F(Start, when_ucic_answers_our_grs_then_the_other_circuits_are_reset_without_that_one) {
  start();
  exchange.expect(1, Type::grs);
  exchange.send(1, Type::ucic);
  expect_silence_for(100ms);
  EXPECT_EQ(exchange.expect(2, Type::grs), grs(2));
  EXPECT_EQ(state_of(1), CircuitState::unequipped);
}

TEST_F(Start, when_variant_is_ansi_then_a_grs_has_at_most_24_circuits) {
  exchange.variant = &isup::ansi();
  settings.ranges = {{{Cic(16001), Cic(16048)}}};
  start();
  EXPECT_EQ(exchange.expect(16001, Type::grs), grs(23));
  EXPECT_EQ(exchange.expect(16025, Type::grs), grs(23));
}

}  // namespace
}  // namespace sipigw::test
