#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "faults.hpp"

namespace sipigw::daemon {

/// Raises and clears the alarms on a thread that may not use the daemon's log.
class AlarmWatch {
 public:
  using Raised = std::shared_ptr<const std::vector<ops::Alarm>>;
  struct Outcome {
    Raised raised;
    std::vector<std::pair<LogLevel, std::string>> log_lines;

    /// For the core.
    void tell(Log& log) const;
  };

  /// A network that fails takes all its trunks along, and each has an alarm.
  static constexpr std::size_t max_log_lines = 500;

  explicit AlarmWatch(const Clock& clock) : alarms_(log_, clock) {}

  Outcome update(const config::Config& config, const Snapshot& state, const Observation& seen);

 private:
  struct HeldLog final : Log {
    void write(LogLevel level, std::string_view line) override { lines.emplace_back(level, line); }

    std::vector<std::pair<LogLevel, std::string>> lines;
  };

  HeldLog log_;
  FaultFinder faults_;
  ops::Alarms alarms_;
};

}  // namespace sipigw::daemon
