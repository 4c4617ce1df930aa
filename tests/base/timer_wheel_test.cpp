#include <gtest/gtest.h>

#include <random>

#include "support/virtual_time.hpp"

namespace sipigw {
namespace {

using namespace std::chrono_literals;

struct Timers : testing::Test {
  test::VirtualTime time;
  TimerWheel& wheel = time.timers();
  int fired = 0;
};

TEST_F(Timers, when_delay_has_passed_then_timer_fires_once_and_not_earlier) {
  const TimerId id = wheel.start(5min, [&] { ++fired; });
  time.advance(5min - 1ms);
  EXPECT_EQ(fired, 0);
  time.advance(1ms);
  EXPECT_EQ(fired, 1);
  time.advance(1h);
  EXPECT_EQ(fired, 1);
  EXPECT_FALSE(wheel.is_running(id));
  EXPECT_EQ(wheel.next_wakeup(), std::nullopt);
}

TEST_F(Timers, when_stale_id_is_stopped_then_the_timer_that_reuses_its_entry_goes_on) {
  const TimerId stale = wheel.start(1s, [] {});
  wheel.stop(stale);
  wheel.start(1s, [&] { ++fired; });
  wheel.stop(stale);
  wheel.stop({});
  time.advance(1s);
  EXPECT_EQ(fired, 1);
}

TEST_F(Timers, when_action_stops_a_timer_of_the_same_instant_then_that_one_stays_silent) {
  TimerId second;
  wheel.start(1s, [&] { wheel.stop(second); });
  second = wheel.start(1s, [&] { ++fired; });
  time.advance(2s);
  EXPECT_EQ(fired, 0);
}

TEST_F(Timers, when_owner_is_destroyed_then_its_timer_stops) {
  {
    Timer timer(wheel);
    timer.start(1s, [&] { ++fired; });
    timer.start(2s, [&] { ++fired; });
    EXPECT_EQ(wheel.running_count(), 1U);
  }
  time.advance(1min);
  EXPECT_EQ(fired, 0);
}

TEST_F(Timers, when_random_timers_start_and_stop_then_each_survivor_fires_at_its_deadline) {
  std::mt19937 random(1912);
  std::vector<TimerId> ids;
  int expected = 0;
  for (int round = 0; round < 20'000; ++round) {
    const Duration delay(random() >> (random() % 28 + 4));
    ids.push_back(wheel.start(delay, [&, deadline = time.now() + delay] {
      EXPECT_EQ(time.now(), deadline);
      ++fired;
    }));
    ++expected;
    if (const TimerId victim = ids[random() % ids.size()]; wheel.is_running(victim)) {
      wheel.stop(victim);
      --expected;
    }
    time.advance(Duration(random() % 5000));
  }
  time.advance(100h);
  EXPECT_EQ(fired, expected);
  EXPECT_EQ(wheel.running_count(), 0U);
}

}  // namespace
}  // namespace sipigw
