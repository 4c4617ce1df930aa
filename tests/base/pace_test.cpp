#include "sipigw/base/pace.hpp"

#include <gtest/gtest.h>

namespace sipigw {
namespace {

using namespace std::chrono_literals;

constexpr TimePoint pace_origin{1h};

TEST(Pace, AThreadThatHasWaitedForAnIntervalDoesNotRest) {
  Pace pace;
  EXPECT_EQ(pace.end_of_rest(pace_origin, 1ms), pace_origin);
  EXPECT_EQ(pace.end_of_rest(pace_origin + 1ms, 1ms), pace_origin + 1ms);
}

TEST(Pace, ABusyThreadWakesOnceInEachInterval) {
  Pace pace;
  pace.end_of_rest(pace_origin, 1ms);
  EXPECT_EQ(pace.end_of_rest(pace_origin + 200us, 1ms), pace_origin + 1ms);
  EXPECT_EQ(pace.end_of_rest(pace_origin + 1900us, 1ms), pace_origin + 2ms);
}

TEST(Pace, WithoutAnIntervalNoThreadRests) {
  Pace pace;
  pace.end_of_rest(pace_origin, 0ms);
  EXPECT_EQ(pace.end_of_rest(pace_origin + 1us, 0ms), pace_origin + 1us);
}

}  // namespace
}  // namespace sipigw
