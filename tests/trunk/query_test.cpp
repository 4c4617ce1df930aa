#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

using trunk::CircuitState;
using trunk::Operation;
using trunk::TestResult;

struct Query : TrunkRig {
  Query() { bring_up(); }

  /// Asks about circuits 1 to 4, and gets their states as Q.763 3.14 codes them.
  void query_with_answer(const std::string& states) {
    operate(Operation::query, "1-4");
    EXPECT_EQ(encoded(exchange.expect(1, Type::cqm)), "2a010103");
    exchange.send(1, decoded("2b 02 03 01 03 04" + states));
  }
};

TEST_F(Query, when_cqm_comes_then_cqr_has_the_state_of_each_circuit) {
  answered_outgoing_call();
  outgoing_call();
  exchange.send(2, Type::blo);
  operate(Operation::block_hardware, "4");
  exchange.send(4, group_message(Type::cgba, 1, {0}, true));
  exchange.received.clear();
  exchange.send(1, decoded("2a 01 01 04"));
  // Outgoing busy; idle and remotely blocked; transient; idle and locally out; unequipped.
  EXPECT_EQ(encoded(exchange.expect(1, Type::cqr)), "2b0203010405080e001c03");
}

TEST_F(Query, when_both_ends_agree_then_nothing_is_done) {
  answered_outgoing_call();
  query_with_answer("04 0c 0c 00");
  exchange.expect_nothing();
  EXPECT_EQ(status_of(1).test->result, TestResult::passed);
  EXPECT_EQ(status_of(1).test->finding, "incoming call");
}

TEST_F(Query, when_call_states_differ_then_the_stray_calls_are_cleared) {
  answered_outgoing_call();
  answered_outgoing_call();
  query_with_answer("0c 04 08 03");
  exchange.expect(2, Type::rel);
  exchange.expect(3, Type::rel);
  EXPECT_EQ(user.take(), (Events{"1: released 41", "2: released 41"}));
  EXPECT_EQ(state_of(1), CircuitState::idle);
  EXPECT_EQ(state_of(4), CircuitState::unequipped);
  EXPECT_EQ(status_of(1).test->finding, "idle; our call was cleared");
}

TEST_F(Query, when_blocking_states_differ_then_each_end_is_believed_about_its_own) {
  exchange.send(1, Type::blo);
  operate(Operation::block, "2");
  exchange.send(2, Type::bla);
  exchange.received.clear();
  query_with_answer("0c 0c 0d 0e");
  EXPECT_FALSE(status_of(1).remote.any());
  exchange.expect(2, Type::blo);
  EXPECT_TRUE(status_of(3).remote.maintenance);
  exchange.expect(4, Type::ubl);
}

TEST_F(Query, when_a_call_starts_while_we_wait_then_the_answer_does_not_clear_it) {
  operate(Operation::query, "1");
  exchange.expect(1, Type::cqm);
  time.advance(1ms);
  answered_outgoing_call();
  exchange.send(1, decoded("2b 02 03 01 00 01 0c"));
  EXPECT_EQ(state_of(1), CircuitState::answered);
}

TEST_F(Query, when_ubl_overtakes_the_answer_then_the_answer_does_not_block_the_circuit_again) {
  exchange.send(1, Type::blo);
  operate(Operation::query, "1");
  exchange.send(1, Type::ubl);
  exchange.received.clear();
  exchange.send(1, decoded("2b 02 03 01 00 01 0d"));
  expect_all_idle();
}

TEST_F(Query, when_t28_expires_then_query_is_unanswered) {
  operate(Operation::query, "1");
  exchange.expect(1, Type::cqm);
  time.advance(10s - 1ms);
  EXPECT_EQ(status_of(1).awaited, "CQR");
  time.advance(1ms);
  EXPECT_EQ(status_of(1).test->result, TestResult::unanswered);
  expect_all_idle();
}

TEST_F(Query, when_variant_is_itu_then_there_is_no_validation) {
  EXPECT_FALSE(try_to(Operation::validate, "1"));
}

struct Validation : TrunkRig {
  Validation() {
    exchange.variant = &isup::ansi();
    bring_up();
  }
};

TEST_F(Validation, when_cvt_comes_then_cvr_says_whether_we_have_the_circuit) {
  exchange.send(1, Type::cvt);
  // Success; digital, we control the odd circuits, no continuity check.
  EXPECT_EQ(encoded(exchange.expect(1, Type::cvr), isup::ansi()), "eb014600");
  exchange.send(9, Type::cvt);
  EXPECT_EQ(encoded(exchange.expect(9, Type::cvr), isup::ansi()), "eb000000");
}

TEST_F(Validation, when_operator_validates_then_each_answer_is_judged) {
  operate(Operation::validate, "1-4");
  EXPECT_EQ(exchange.received.size(), 4U);
  exchange.send(1, decoded("eb 01 4a 00", isup::ansi()));
  exchange.send(2, decoded("eb 01 46 00", isup::ansi()));
  exchange.send(3, decoded("eb 00 00 00", isup::ansi()));
  time.advance(10s);
  EXPECT_EQ(status_of(1).test->result, TestResult::passed);
  EXPECT_EQ(status_of(2).test->finding, "both ends claim the same circuits in a dual seizure");
  EXPECT_EQ(status_of(3).test->result, TestResult::failed);
  EXPECT_EQ(status_of(4).test->result, TestResult::unanswered);
}

}  // namespace
}  // namespace sipigw::test
