#include "sipigw/net/event_loop.hpp"

#include <gtest/gtest.h>
#include <sys/eventfd.h>

#include <csignal>
#include <thread>

#include "sipigw/net/descriptor.hpp"
#include "support/run_until.hpp"

namespace sipigw::net {
namespace {

using namespace std::chrono_literals;
using test::run_until;

struct Loop : testing::Test {
  EventLoop loop;
  Descriptor always_ready{eventfd(1, EFD_CLOEXEC)};
  int calls = 0;
};

TEST_F(Loop, when_only_a_timer_waits_then_the_loop_sleeps_until_it_is_due) {
  const TimePoint start = loop.clock().now();
  loop.timers().start(30ms, [&] { ++calls; });
  int rounds = 0;
  for (; calls == 0; ++rounds) {
    loop.run_once(1h);
  }
  EXPECT_GE(loop.clock().now() - start, 30ms);
  EXPECT_LE(rounds, 5);
}

TEST_F(Loop, when_another_thread_posts_and_stops_then_the_action_runs_on_the_loop) {
  std::thread::id ran_on;
  const std::jthread other([&] {
    loop.post([&] {
      ran_on = std::this_thread::get_id();
      loop.stop();
    });
  });
  loop.run();
  EXPECT_EQ(ran_on, std::this_thread::get_id());
}

TEST_F(Loop, when_a_signal_comes_again_then_its_action_runs_again) {
  loop.on_signal(Signal::hang_up, [&] { ++calls; });
  loop.on_signal(Signal::terminate, [&] { loop.stop(); });
  for (const int expected : {1, 2}) {
    raise(SIGHUP);
    ASSERT_TRUE(run_until(loop, [&] { return calls == expected; }));
  }
  raise(SIGTERM);
  loop.run();
}

TEST_F(Loop, when_the_guard_says_no_then_neither_events_nor_timers_run) {
  Watch watch(loop, always_ready.number());
  watch.on_readable([&] { ++calls; });
  loop.timers().start(0ms, [&] { ++calls; });
  loop.set_guard([] { return false; });
  loop.run_once(1h);
  loop.run_once(2ms);
  EXPECT_EQ(calls, 0);
}

TEST_F(Loop, when_a_descriptor_is_always_ready_then_timers_still_run) {
  Watch watch(loop, always_ready.number());
  watch.on_readable([&] { ++calls; });
  loop.timers().start(5ms, [&] { loop.stop(); });
  loop.run();
  EXPECT_GT(calls, 1);

  watch.on_readable(nullptr);
  calls = 0;
  loop.run_once(0ms);
  EXPECT_EQ(calls, 0);
}

TEST_F(Loop, when_an_action_destroys_its_watch_then_no_other_action_of_it_runs) {
  auto watch = std::make_unique<Watch>(loop, always_ready.number());
  const auto action = [&] {
    watch.reset();
    ++calls;
  };
  watch->on_readable(action);
  watch->on_writable(action);
  loop.run_once(1s);
  loop.run_once(0ms);
  EXPECT_EQ(calls, 1);
}

TEST_F(Loop, when_a_batch_requests_a_hook_often_then_it_runs_once_after_the_batch) {
  std::string order;
  AfterBatch hook(loop, [&] { order += "hook"; });
  for (int count = 0; count < 3; ++count) {
    loop.post([&] {
      order += "event ";
      hook.request();
    });
  }
  AfterBatch(loop, [&] { order += "destroyed"; }).request();
  loop.run_once(1s);
  loop.run_once(0ms);
  EXPECT_EQ(order, "event event event hook");
}

TEST_F(Loop, when_a_hook_requests_itself_then_it_runs_in_the_next_round_without_sleep) {
  AfterBatch hook(loop, [&] {
    ++calls;
    hook.request();
  });
  hook.request();
  loop.run_once(1h);
  loop.run_once(1h);
  EXPECT_EQ(calls, 2);
}

}  // namespace
}  // namespace sipigw::net
