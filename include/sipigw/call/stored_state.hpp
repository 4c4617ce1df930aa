#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "sipigw/base/bytes.hpp"
#include "sipigw/call/status.hpp"

// The answered calls and the circuits, as entries for a store that knows nothing of them.

namespace sipigw::call {

using StateKey = std::uint64_t;
/// As changes, an empty value removes its key.
using StateEntries = std::map<StateKey, Bytes>;

/// From here on, keys are left to whoever stores the entries.
inline constexpr StateKey first_foreign_key = StateKey{3} << 62U;

/// What an earlier run has left.
struct StoredState {
  StateEntries entries;
  /// The circuits that it has taken or freed since; nothing if any may be among them.
  std::optional<std::vector<StateKey>> unsaved_circuits;
  /// When it was last known to run.
  WallTime last_alive;
  /// Then nothing is taken up, and the calls only get their records.
  bool is_too_old = false;
  std::function<bool(WallTime run, CallId id)> has_record;
};

struct Resumption {
  std::size_t resumed_calls = 0;
  /// Those that could not go on, or that had ended without a record.
  std::size_t ended_calls = 0;
};

/// No call into it may call the switchboard back.
class StateListener {
 public:
  virtual ~StateListener() = default;

  /// Switchboard::take_changes() has something to give.
  virtual void on_change() = 0;
  /// Before the exchange can hear of it.
  virtual void on_circuit_taken_or_freed(StateKey key) = 0;
  /// After Ports::on_call_ended. The entry is to be stored until the record is safe, and then
  /// removed.
  virtual void on_answered_call_over(StateKey key, Bytes entry) = 0;
};

}  // namespace sipigw::call
