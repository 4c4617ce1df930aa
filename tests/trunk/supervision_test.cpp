#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

using isup::Cic;
using trunk::CircuitCounts;
using trunk::CircuitState;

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
  for (int sent = 0; sent < 20; ++sent) {
    exchange.expect(1, Type::grs);
    EXPECT_FALSE(log.mentions("within T23"));
    expect_silence_for(15s);
  }
  EXPECT_TRUE(log.mentions("within T23"));
  exchange.expect(1, Type::grs);
  expect_silence_for(5min);
  exchange.acknowledge_resets();
  expect_all_idle();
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

struct Supervision : TrunkRig {
  Supervision() { bring_up(); }
};

TEST_F(Supervision, when_grs_comes_then_calls_end_or_repeat_and_gra_follows) {
  answered_outgoing_call();
  incoming_call(2);
  outgoing_call();
  exchange.send(1, grs(3));
  EXPECT_EQ(encoded(exchange.expect(1, Type::gra)), "2901020300");
  EXPECT_EQ(user.take(), (Events{"1: released 41", "2: released 41", "3: repeat attempt"}));
  expect_all_idle();
}

TEST_F(Supervision, when_grs_range_is_0_or_above_31_then_it_is_discarded) {
  exchange.send(1, grs(0));
  exchange.send(1, grs(32));
  expect_all_idle();
}

TEST_F(Supervision, when_exchange_blocks_then_circuit_is_not_selected_until_it_unblocks) {
  exchange.send(1, Type::blo);
  exchange.expect(1, Type::bla);
  EXPECT_EQ(seize()->cic, Cic(3));
  exchange.send(1, Type::ubl);
  exchange.expect(1, Type::uba);
  EXPECT_EQ(seize()->cic, Cic(1));
}

TEST_F(Supervision, when_blo_follows_our_iam_then_the_attempt_is_released_and_repeated) {
  outgoing_call();
  exchange.send(1, Type::blo);
  exchange.expect(1, Type::bla);
  exchange.expect(1, Type::rel);
  EXPECT_EQ(user.take(), Events{"1: repeat attempt"});
}

TEST_F(Supervision, when_cgb_is_for_maintenance_then_calls_stay_and_for_hardware_they_end) {
  answered_outgoing_call();
  exchange.send(1, group_message(Type::cgb, 3, {0, 1}));
  EXPECT_EQ(encoded(exchange.expect(1, Type::cgba)), "1a0001020303");
  EXPECT_EQ(counts(), (CircuitCounts{.idle = 2, .busy = 1, .blocked = 1}));

  exchange.send(1, group_message(Type::cgb, 3, {0}, true));
  EXPECT_EQ(encoded(exchange.expect(1, Type::cgba)), "1a0101020301");
  EXPECT_EQ(user.take(), Events{"1: released 41"});

  exchange.send(1, group_message(Type::cgu, 3, {0, 1}));
  exchange.expect(1, Type::cgua);
  EXPECT_EQ(counts(), (CircuitCounts{.idle = 3, .blocked = 1}));
  exchange.send(1, group_message(Type::cgu, 3, {0}, true));
  exchange.expect(1, Type::cgua);
  expect_all_idle();
}

}  // namespace
}  // namespace sipigw::test
