#include "sipigw/base/fault_log.hpp"

#include <utility>

namespace sipigw {

FaultLog::FaultLog(Log& log, const Clock& clock, std::string kind)
    : log_(log), clock_(clock), kind_(std::move(kind)) {}

void FaultLog::report(std::string_view source, std::string_view cause) {
  constexpr std::size_t longest_cause = 400;
  ++count_;
  if (const TimePoint now = clock_.now(); now >= period_end_) {
    period_end_ = now + period;
    lines_in_period_ = 0;
  }
  if (lines_in_period_ == lines_per_period) {
    ++unlogged_;
    return;
  }
  ++lines_in_period_;
  cause = cause.substr(0, longest_cause);
  if (const std::uint64_t unlogged = std::exchange(unlogged_, 0); unlogged > 0) {
    log_.warning("{} from {}: {} ({} more were not logged)", kind_, source, cause, unlogged);
  } else {
    log_.warning("{} from {}: {}", kind_, source, cause);
  }
}

}  // namespace sipigw
