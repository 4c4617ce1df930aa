#pragma once

#include "sipigw/net/event_loop.hpp"

namespace sipigw::test {

/// Runs the loop until the condition holds. False if the limit passed first.
template <typename Condition>
[[nodiscard]] bool run_until(net::EventLoop& loop, Condition holds,
                             Duration limit = std::chrono::seconds(30)) {
  const TimePoint deadline = loop.clock().now() + limit;
  while (!holds()) {
    if (loop.clock().now() >= deadline) {
      return false;
    }
    // The wait is short because another thread or process may be what the condition waits for.
    loop.run_once(Duration(10));
  }
  return true;
}

}  // namespace sipigw::test
