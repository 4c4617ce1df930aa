#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "sipigw/call/status.hpp"

namespace sipigw::daemon {

/// The calls whose records were written since shortly before the store last was. It reads the files
/// when it is first asked.
class RecordedCalls {
 public:
  RecordedCalls(std::string folder, WallTime last_stored)
      : folder_(std::move(folder)), last_stored_(last_stored) {}

  bool has(WallTime run, call::CallId id);

 private:
  std::string folder_;
  WallTime last_stored_;
  std::optional<std::string> lines_;
  std::map<WallTime, std::set<call::CallId>> by_run_;
};

}  // namespace sipigw::daemon
