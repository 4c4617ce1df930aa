#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "sipigw/base/clock.hpp"
#include "sipigw/base/log.hpp"

namespace sipigw {

/// Counts one kind of fault that a neighbour can cause at will, such as malformed messages, and
/// logs a few in each period, so that a flood cannot fill the log.
class FaultLog {
 public:
  static constexpr unsigned lines_per_period = 10;
  static constexpr Duration period = std::chrono::seconds(10);

  /// `kind` opens each line: "malformed ISUP message".
  FaultLog(Log& log, const Clock& clock, std::string kind);

  /// Logs "KIND from SOURCE: CAUSE".
  void report(std::string_view source, std::string_view cause);
  std::uint64_t count() const { return count_; }

 private:
  Log& log_;
  const Clock& clock_;
  std::string kind_;
  TimePoint period_end_;
  unsigned lines_in_period_ = 0;
  std::uint64_t unlogged_ = 0;
  std::uint64_t count_ = 0;
};

}  // namespace sipigw
