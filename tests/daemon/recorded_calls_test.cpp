#include "daemon/state/recorded_calls.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "sipigw/ops/utc.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::daemon {
namespace {

TEST(RecordedCalls, when_the_store_had_long_failed_then_all_records_since_are_searched) {
  const WallTime now = SystemClock().wall();
  const WallTime run = now - std::chrono::hours(2);
  constexpr std::uint64_t count = 10'000;  // of 1 KB
  std::string lines;
  for (std::uint64_t call = 1; call <= count; ++call) {
    lines +=
        fmt::format(R"({{"run": "{}", "call": {}, "x": "{:1000}"}})", ops::utc_text(run), call, "");
    lines += '\n';
  }
  lines += fmt::format("{} {}\n", ops::utc_text(run), count + 1);  // damaged
  const test::ScratchFolder folder;
  folder.write("calls-20260131T093000.123Z.jsonl", lines);

  RecordedCalls after_failure(folder.path(""), now - std::chrono::hours(1));
  EXPECT_TRUE(after_failure.has(run, call::CallId(1)));
  EXPECT_FALSE(after_failure.has(run, call::CallId(count + 1)));
  EXPECT_FALSE(after_failure.has(now, call::CallId(1)));

  RecordedCalls usually(folder.path(""), SystemClock().wall());
  EXPECT_TRUE(usually.has(run, call::CallId(count)));
  EXPECT_FALSE(usually.has(run, call::CallId(1)));
}

}  // namespace
}  // namespace sipigw::daemon
