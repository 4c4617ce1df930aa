#pragma once

#include <random>

#include "sipigw/base/timer_wheel.hpp"

namespace sipigw::simulation {

/// The only source of chance, and what it does to messages on their way.
class Weather {
 public:
  Weather(TimerWheel& timers, std::uint32_t seed) : timers_(timers), random_(seed) {}

  std::uint32_t below(std::uint32_t limit) { return static_cast<std::uint32_t>(random_() % limit); }
  bool one_in(std::uint32_t cases) { return below(cases) == 0; }

  /// Messages overtake each other unless they share a `queue`, which holds its last arrival.
  void carry(const TimerWheel::Action& arrive, TimePoint* queue = nullptr) {
    const std::uint32_t luck = below(1000);
    int copies = luck < lost_per_mille ? 0 : 1;
    copies += luck >= 1000 - lost_per_mille ? 1 : 0;
    while (copies-- > 0) {
      delay(arrive, queue);
    }
  }

  /// As carry(), but it arrives exactly once.
  void delay(const TimerWheel::Action& arrive, TimePoint* queue = nullptr) {
    Duration wait(1 + below(one_in(50) ? 300 : 5));
    if (queue != nullptr) {
      *queue = std::max(*queue + Duration(1), timers_.now() + wait);
      wait = std::chrono::ceil<Duration>(*queue - timers_.now());
    }
    timers_.start(wait, arrive);
  }

  /// Asked for each message. A break loses several, so it is rarer than the loss of a datagram.
  bool breaks_connection() { return below(4000) < lost_per_mille; }

  /// As many are duplicated.
  std::uint32_t lost_per_mille = 0;

 private:
  TimerWheel& timers_;
  std::mt19937 random_;
};

}  // namespace sipigw::simulation
