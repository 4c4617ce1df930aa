#pragma once

#include <span>
#include <vector>

#include "../node/snapshot.hpp"
#include "observation.hpp"
#include "sipigw/ops/alarms.hpp"

namespace sipigw::daemon {

std::span<const ops::AlarmKind> alarm_kinds();

/// Tells from the node's state what is wrong with it.
class FaultFinder {
 public:
  /// How long a loss, which is an event and no state, counts as a fault.
  static constexpr Duration memory = std::chrono::seconds(60);

  std::vector<ops::Fault> find(const config::Config& config, const Snapshot& state,
                               const Observation& seen);

 private:
  struct Losses {
    std::uint64_t total = 0;
    /// Since the fault began.
    std::uint64_t recent = 0;
    TimePoint forgotten;

    std::uint64_t update(std::uint64_t new_total, TimePoint now);
  };

  Losses records_;
  Losses log_lines_;
  Losses sip_requests_;
};

}  // namespace sipigw::daemon
