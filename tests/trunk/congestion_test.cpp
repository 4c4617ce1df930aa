#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

using isup::AutomaticCongestionLevel;
using isup::CongestionLevel;
using StatusCause = m3ua::MtpStatus::Cause;

struct Congestion : TrunkRig {
  Congestion() { bring_up(); }

  int admitted_of_100() {
    int admitted = 0;
    for (int attempt = 0; attempt < 100; ++attempt) {
      if (const auto call = seize()) {
        relation->release(*call, rel());
        ++admitted;
      }
    }
    return admitted;
  }
};

TEST_F(Congestion, when_rel_has_a_congestion_level_then_fewer_calls_go_for_five_seconds) {
  incoming_call(2);
  exchange.send(2, rel().set(AutomaticCongestionLevel{CongestionLevel::level_1}));
  EXPECT_EQ(user.last_message, rel());
  EXPECT_EQ(admitted_of_100(), 50);
  exchange.send(4, rel().set(AutomaticCongestionLevel{CongestionLevel::level_2}));
  time.advance(5s - 1ms);
  EXPECT_EQ(admitted_of_100(), 10);
  time.advance(1ms);
  EXPECT_EQ(admitted_of_100(), 100);
}

TEST_F(Congestion, when_we_are_congested_then_rel_has_our_level_and_never_anothers) {
  relation->release(outgoing_call(), rel().set(AutomaticCongestionLevel{CongestionLevel::level_2}));
  EXPECT_EQ(exchange.expect(1, Type::rel), rel());
  user.congestion = CongestionLevel::level_1;
  relation->release(outgoing_call(), rel());
  EXPECT_EQ(encoded(exchange.expect(3, Type::rel)), "0c020402849027010100");
}

TEST_F(Congestion, when_mtp_is_congested_then_t29_spaces_the_steps_down_and_t30_the_steps_up) {
  exchange.report({StatusCause::congestion});
  time.advance(499ms);
  exchange.report({StatusCause::congestion});
  EXPECT_EQ(admitted_of_100(), 70);
  time.advance(1ms);
  exchange.report({StatusCause::congestion});
  time.advance(5s - 1ms);
  EXPECT_EQ(admitted_of_100(), 40);
  time.advance(1ms);
  EXPECT_EQ(admitted_of_100(), 70);
  time.advance(5s);
  EXPECT_EQ(admitted_of_100(), 100);
  expect_all_idle();
}

struct UserPart : TrunkRig {
  UserPart() { bring_up(); }
};

TEST_F(UserPart, when_it_is_inaccessible_then_t4_repeats_upt_until_upa_restores_traffic) {
  exchange.report({StatusCause::user_part_inaccessible});
  exchange.expect(1, Type::upt);
  EXPECT_FALSE(seize());
  exchange.report({StatusCause::user_part_unknown});
  expect_silence_for(5min);
  exchange.expect(1, Type::upt);
  exchange.send(1, Type::upa);
  EXPECT_TRUE(relation->is_reachable());
  expect_all_idle();
}

TEST_F(UserPart, when_it_is_unequipped_then_there_is_no_test_but_any_message_restores_traffic) {
  exchange.report({StatusCause::user_part_unequipped});
  expect_silence_for(1h);
  EXPECT_FALSE(seize());
  incoming_call(2);
  EXPECT_TRUE(seize());
}

TEST_F(UserPart, when_upt_comes_then_upa_answers) {
  exchange.send(3, Type::upt);
  exchange.expect(3, Type::upa);
  expect_all_idle();
}

}  // namespace
}  // namespace sipigw::test
