#include "alarm_watch.hpp"

namespace sipigw::daemon {

void AlarmWatch::Outcome::tell(Log& log) const {
  for (const auto& [level, line] : log_lines) {
    if (level == LogLevel::error) {
      log.error("{}", line);
    } else {
      log.warning("{}", line);
    }
  }
}

AlarmWatch::Outcome AlarmWatch::update(const config::Config& config, const Snapshot& state,
                                       const Observation& seen) {
  alarms_.update(faults_.find(config, state, seen));
  if (const std::size_t count = log_.lines.size(); count > max_log_lines) {
    log_.lines.resize(max_log_lines);
    log_.warning("{} more alarms were raised or cleared; see sipigwctl alarms",
                 count - max_log_lines);
  }
  return {std::make_shared<const std::vector<ops::Alarm>>(alarms_.raised()),
          std::exchange(log_.lines, {})};
}

}  // namespace sipigw::daemon
