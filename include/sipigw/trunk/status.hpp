#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "sipigw/base/clock.hpp"
#include "sipigw/isup/codes.hpp"
#include "sipigw/trunk/circuit_user.hpp"

namespace sipigw::trunk {

enum class CircuitState : std::uint8_t {
  idle,
  /// Chosen for an outgoing call whose IAM has not left yet.
  selected,
  outgoing_setup,
  outgoing_alerting,
  incoming_continuity,
  incoming_setup,
  incoming_alerting,
  answered,
  /// We sent REL.
  releasing,
  /// We received REL, and free the media before we answer it.
  clearing,
  /// To be reset when its turn comes and the exchange can be reached.
  reset_due,
  resetting,
  group_resetting,
};

std::string_view to_string(CircuitState state);
/// What must happen for the circuit to leave the state; empty where it can stay.
std::string_view awaited_in(CircuitState state);

/// Why a circuit takes no new outgoing call (Q.764 2.8.2).
struct Blocks {
  bool maintenance = false;
  bool hardware = false;

  bool any() const { return maintenance || hardware; }
  bool operator==(const Blocks&) const = default;
};

struct CircuitStatus {
  isup::Cic cic;
  CircuitState state = CircuitState::idle;
  TimePoint since;
  Blocks remote;
  /// The call that holds it, or 0.
  Owner owner = 0;
};

/// Each circuit is counted once. One that is blocked during a call is busy until that ends.
struct CircuitCounts {
  std::size_t idle = 0;
  std::size_t busy = 0;
  std::size_t blocked = 0;
  std::size_t resetting = 0;

  CircuitCounts& operator+=(const CircuitCounts& other);
  bool operator==(const CircuitCounts&) const = default;
};

struct Counters {
  std::uint64_t messages_received = 0;
  std::uint64_t messages_sent = 0;
  std::uint64_t malformed_messages = 0;
  /// Well-formed, but of an unknown type, for an unknown circuit or wrong in the circuit's state.
  std::uint64_t unexpected_messages = 0;
};

}  // namespace sipigw::trunk
