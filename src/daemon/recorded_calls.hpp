#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "sipigw/call/status.hpp"

namespace sipigw::daemon {

/// The calls that the latest records are for. It reads the files when it is first asked.
class RecordedCalls {
 public:
  explicit RecordedCalls(std::string folder) : folder_(std::move(folder)) {}

  bool has(WallTime run, call::CallId id);

 private:
  std::string folder_;
  std::optional<std::string> lines_;
  std::map<WallTime, std::set<call::CallId>> by_run_;
};

}  // namespace sipigw::daemon
