#include "sipigw/isup/indicators.hpp"
#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

using isup::Cic;
using trunk::CircuitCounts;
using trunk::Operation;

struct Blocking : TrunkRig {
  Blocking() { bring_up(); }

  void block_circuit_1() {
    operate(Operation::block, "1");
    exchange.expect(1, Type::blo);
    exchange.send(1, Type::bla);
  }
};

TEST_F(Blocking, when_exchange_blocks_then_circuit_is_not_selected_until_it_unblocks) {
  exchange.send(1, Type::blo);
  exchange.expect(1, Type::bla);
  EXPECT_EQ(seize()->cic, Cic(3));
  exchange.send(1, Type::ubl);
  exchange.expect(1, Type::uba);
  EXPECT_EQ(seize()->cic, Cic(1));
}

TEST_F(Blocking, when_blo_follows_our_iam_then_the_attempt_is_released_and_repeated) {
  outgoing_call();
  exchange.send(1, Type::blo);
  exchange.expect(1, Type::bla);
  exchange.expect(1, Type::rel);
  EXPECT_EQ(user.take(), Events{"1: repeat attempt"});
}

TEST_F(Blocking, when_cgb_is_for_maintenance_then_calls_stay_and_for_hardware_they_end) {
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

TEST_F(Blocking, when_cgb_has_range_0_or_over_32_circuits_or_a_spare_type_then_it_is_discarded) {
  exchange.send(1, group_message(Type::cgb, 0, {0}));
  exchange.send(1, decoded("18 00 01 06 20 ffffffff01"));
  exchange.send(1, decoded("18 03 01 02 03 0f"));
  expect_all_idle();
}

TEST_F(Blocking, when_cgb_covers_circuits_that_we_lack_then_only_ours_are_acknowledged) {
  exchange.send(0, group_message(Type::cgb, 7, {0, 1, 4, 5}));
  EXPECT_EQ(exchange.expect(0, Type::cgba), group_message(Type::cgba, 7, {1, 4}));
}

TEST_F(Blocking,
       when_iam_comes_on_a_remotely_blocked_circuit_then_only_a_test_call_leaves_the_block) {
  for (const unsigned cic : {1U, 2U}) {
    exchange.send(cic, Type::blo);
    exchange.expect(cic, Type::bla);
  }
  incoming_call(1);
  exchange.send(2, iam().set(isup::CallingPartysCategory{isup::Category::test_call}));
  EXPECT_EQ(user.take(), Events{"2: IAM"});
  EXPECT_FALSE(status_of(1).remote.any());
  EXPECT_TRUE(status_of(2).remote.any());
}

TEST_F(Blocking, when_we_block_and_unblock_then_circuit_is_used_again_only_after_the_uba) {
  block_circuit_1();
  operate(Operation::unblock, "1");
  exchange.expect(1, Type::ubl);
  EXPECT_EQ(counts(), (CircuitCounts{.idle = 3, .blocked = 1}));
  EXPECT_EQ(status_of(1).awaited, "UBA or CGUA");
  exchange.send(1, Type::uba);
  expect_all_idle();
}

TEST_F(Blocking, when_both_ends_block_and_one_unblocks_then_circuit_stays_blocked) {
  block_circuit_1();
  exchange.send(1, Type::blo);
  operate(Operation::unblock, "1");
  exchange.send(1, Type::uba);
  EXPECT_EQ(counts().blocked, 1U);
}

TEST_F(Blocking, when_we_block_during_a_call_then_it_goes_on) {
  answered_outgoing_call();
  block_circuit_1();
  EXPECT_EQ(user.take(), Events{});
  EXPECT_EQ(counts().busy, 1U);
}

TEST_F(Blocking, when_we_block_for_hardware_then_calls_end_without_rel) {
  answered_outgoing_call();
  operate(Operation::block_hardware, "1");
  EXPECT_EQ(encoded(exchange.expect(1, Type::cgb)), "180101020101");
  EXPECT_EQ(user.take(), Events{"1: released 41"});
  exchange.send(1, group_message(Type::cgba, 1, {0}, true));
  operate(Operation::unblock_hardware, "1");
  exchange.expect(1, Type::cgu);
  exchange.send(1, group_message(Type::cgua, 1, {0}, true));
  expect_all_idle();
}

TEST_F(Blocking, when_iam_comes_on_a_circuit_that_we_blocked_then_only_a_test_call_is_taken) {
  block_circuit_1();
  exchange.send(1, iam());
  exchange.expect(1, Type::blo);
  EXPECT_EQ(user.take(), Events{});
  exchange.send(1, iam().set(isup::CallingPartysCategory{isup::Category::test_call}));
  EXPECT_EQ(user.take(), Events{"1: IAM"});
}

TEST_F(Blocking, when_cgba_leaves_circuits_out_then_cgb_is_repeated_for_those) {
  operate(Operation::block, "1-4");
  EXPECT_EQ(encoded(exchange.expect(1, Type::cgb)), "18000102030f");
  exchange.send(1, group_message(Type::cgba, 3, {0, 1, 3}));
  expect_silence_for(15s);
  EXPECT_EQ(exchange.expect(1, Type::cgb), group_message(Type::cgb, 3, {2}));
}

TEST_F(Blocking, when_acknowledgement_is_of_a_state_that_we_do_not_want_then_it_is_contradicted) {
  exchange.send(2, Type::bla);
  exchange.expect(2, Type::ubl);
  exchange.send(3, group_message(Type::cgba, 1, {0, 1}));
  exchange.expect(3, Type::cgu);
  block_circuit_1();
  exchange.send(1, Type::uba);
  exchange.expect(1, Type::blo);
}

TEST_F(Blocking, when_acknowledgement_is_of_the_state_that_we_want_then_it_is_discarded) {
  block_circuit_1();
  exchange.send(1, Type::bla);
  exchange.send(2, Type::uba);
  exchange.send(2, group_message(Type::cgua, 1, {0, 1}));
  expect_silence_for(1h);
}

TEST_F(Blocking, when_we_unblock_before_the_bla_then_blo_is_not_repeated) {
  operate(Operation::block, "1");
  operate(Operation::unblock, "1");
  exchange.received.clear();
  exchange.send(1, Type::bla);
  exchange.send(1, Type::uba);
  expect_all_idle();
}

TEST_F(Blocking, when_no_request_is_answered_then_t12_to_t15_and_t18_to_t21_repeat_and_alarm) {
  const std::vector<std::tuple<Operation, std::string, Type>> requests{
      {Operation::block, "1", Type::blo},
      {Operation::unblock, "1", Type::ubl},
      {Operation::block, "1-4", Type::cgb},
      {Operation::unblock, "1-4", Type::cgu}};
  for (const auto& [operation, cics, request] : requests) {
    operate(operation, cics);
    expect_repeats_and_alarm(request, trunk::Alarm::blocking_unanswered);
  }
  exchange.send(1, group_message(Type::cgua, 3, {0, 1, 2, 3}));
  expect_all_idle();
}

}  // namespace
}  // namespace sipigw::test
