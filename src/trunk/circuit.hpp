#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/isup/message.hpp"
#include "sipigw/trunk/status.hpp"

namespace sipigw::trunk {

struct Group;

struct Circuit {
  isup::Cic cic;
  Group* group = nullptr;
  PoolId pool;
  /// Whether our call goes on when both sides seize the circuit at once (Q.764 2.9.1.4).
  bool controlled = false;

  CircuitState state = CircuitState::reset_due;
  TimePoint since;
  Owner owner = 0;
  Blocks remote;
  /// Its place among the idle circuits, while it can be selected.
  std::optional<std::uint64_t> idle_rank;

  /// The timers of its state; both stop when the state changes.
  TimerId timer;
  TimerId long_timer;
  /// The REL to repeat, while releasing.
  std::unique_ptr<isup::Message> rel;

  bool is_being_reset() const {
    return state == CircuitState::reset_due || state == CircuitState::resetting ||
           state == CircuitState::group_resetting;
  }
  /// Whether its call can still move to another circuit unnoticed.
  bool can_repeat_attempt() const {
    return state == CircuitState::selected || state == CircuitState::outgoing_setup;
  }
};

}  // namespace sipigw::trunk
