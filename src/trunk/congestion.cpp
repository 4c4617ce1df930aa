#include "congestion.hpp"

#include <algorithm>

namespace sipigw::trunk {
namespace {

// Q.764 leaves the amounts to the network. Some calls always pass, so that the end of the
// congestion shows.
constexpr unsigned percent_per_step = 30;
constexpr unsigned most_steps = 3;
constexpr unsigned percent_at_level_1 = 50;
constexpr unsigned percent_at_level_2 = 90;
constexpr Duration level_lifetime{5000};

}  // namespace

Congestion::Congestion(Circuits& circuits)
    : circuits_(circuits),
      t29_(circuits.timers),
      t30_(circuits.timers),
      exchange_timer_(circuits.timers) {}

void Congestion::on_signalling_congestion() {
  if (t29_.is_running()) {
    return;
  }
  if (steps_ == 0) {
    circuits_.log.warning("the route to {} is congested; it gets fewer new calls",
                          circuits_.exchange());
  }
  steps_ = std::min(steps_ + 1, most_steps);
  t29_.start(circuits_.options().timers[TimerName::t29], [] {});
  t30_.start(circuits_.options().timers[TimerName::t30], [this] { restore_one_step(); });
}

void Congestion::restore_one_step() {
  if (--steps_ > 0) {
    t30_.start(circuits_.options().timers[TimerName::t30], [this] { restore_one_step(); });
  }
}

void Congestion::on_exchange_congestion(isup::CongestionLevel level) {
  if (level != isup::CongestionLevel::level_1 && level != isup::CongestionLevel::level_2) {
    return;
  }
  if (exchange_percent_ == 0) {
    circuits_.log.warning("{} is congested; it gets fewer new calls", circuits_.exchange());
  }
  exchange_percent_ =
      level == isup::CongestionLevel::level_1 ? percent_at_level_1 : percent_at_level_2;
  exchange_timer_.start(level_lifetime, [this] { exchange_percent_ = 0; });
}

unsigned Congestion::shed_percent() const {
  return std::max(steps_ * percent_per_step, exchange_percent_);
}

bool Congestion::admit() {
  credit_ += 100 - shed_percent();
  const bool admitted = credit_ >= 100;
  credit_ %= 100;
  return admitted;
}

}  // namespace sipigw::trunk
