#pragma once

#include <string>

#include "sipigw/call/status.hpp"
#include "sipigw/ops/json.hpp"

namespace sipigw::daemon {

struct RecordContext {
  std::string node;
  /// When the daemon started, as the ids of calls begin anew with each run.
  WallTime run;
  /// One moment by both clocks. A call's times are all told from it, so a step of the calendar
  /// changes no duration.
  TimePoint now;
  WallTime wall;
  bool withheld_numbers = false;
};

/// A flat object. docs/monitoring.md promises its fields and their order: add at the end only.
ops::Json call_record(const call::CallSummary& call, const RecordContext& context);

}  // namespace sipigw::daemon
