#pragma once

#include <span>

#include "../node/snapshot.hpp"
#include "sipigw/ops/alarms.hpp"
#include "sipigw/ops/json.hpp"

// The results of the control commands. docs/sipigwctl.md promises their fields to every later
// release: add fields, but neither rename nor remove one.

namespace sipigw::daemon {

/// Empty exactly when the node is ready.
std::vector<std::string> reasons_not_ready(const config::Config& config, const Snapshot& state);

ops::Json status_report(const config::Config& config, const Snapshot& state,
                        std::uint64_t dropped_log_lines);
ops::Json links_report(const config::Config& config, const Snapshot& state);
/// An object with the list under "media_gateways".
ops::Json gateways_report(const config::Config& config, const Snapshot& state);
ops::Json alarms_report(std::span<const ops::Alarm> alarms, TimePoint now);
ops::Json call_report(const call::CallSummary& call, TimePoint now);
ops::Json circuit_report(std::string_view trunk, const trunk::CircuitStatus& circuit,
                         TimePoint now);

inline std::int64_t whole_seconds(TimePoint::duration elapsed) {
  return std::chrono::duration_cast<std::chrono::seconds>(elapsed).count();
}

}  // namespace sipigw::daemon
