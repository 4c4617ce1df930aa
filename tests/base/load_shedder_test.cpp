#include "sipigw/base/load_shedder.hpp"

#include <gtest/gtest.h>

namespace sipigw {
namespace {

struct Shedding : testing::Test {
  /// One call a millisecond. Returns how many are admitted.
  int offer(int calls, int delay, std::uint64_t source = 1, bool is_urgent = false) {
    int admitted = 0;
    for (int call = 0; call < calls; ++call) {
      now += Duration(1);
      admitted += shedder.admits(now, Duration(delay), source, [&] { return is_urgent; }) ? 1 : 0;
    }
    return admitted;
  }

  LoadShedder shedder{Duration(50)};
  TimePoint now{std::chrono::hours(1)};
};

TEST_F(Shedding, when_a_long_delay_passes_by_itself_then_no_call_is_refused) {
  EXPECT_EQ(offer(150, 3000) + offer(1, 50) + offer(150, 3000), 301);
  EXPECT_EQ(shedder.level(now), 0U);
}

TEST_F(Shedding, when_the_delay_lasts_then_calls_are_refused_until_it_is_short) {
  offer(300, 60);
  EXPECT_EQ(offer(100, 60), 0);
  EXPECT_EQ(shedder.level(now), 2U);
  EXPECT_EQ(offer(1000, 50), 1000);
  EXPECT_EQ(shedder.level(now), 0U);
}

TEST_F(Shedding, when_one_source_floods_then_the_calls_of_another_pass) {
  offer(300, 60);
  offer(100, 40);
  EXPECT_EQ(offer(10, 500, 2), 10);
  EXPECT_EQ(offer(10, 100, 1), 0);
}

TEST_F(Shedding, when_a_source_is_charged_for_what_it_got_unasked_then_it_has_had_its_share) {
  offer(300, 60);
  offer(100, 40);
  for (int further = 0; further < 200; ++further) {
    shedder.charge(now, 2);
  }
  EXPECT_EQ(offer(1, 60, 2), 0);
}

TEST_F(Shedding, when_a_call_is_urgent_then_it_is_refused_last) {
  offer(300, 60);
  EXPECT_EQ(offer(1, 501, 2), 0);
  EXPECT_EQ(offer(1, 1000, 1, true), 1);
  EXPECT_EQ(offer(1, 1001, 1, true), 0);
}

}  // namespace
}  // namespace sipigw
