#pragma once

#include <string>
#include <vector>

#include "sipigw/base/log.hpp"
#include "sipigw/config/config.hpp"
#include "sipigw/ops/json.hpp"

// The difference between the running configuration and its file.

namespace sipigw::daemon {

/// Gives the keys that only a start reads their running values, and returns those that differed.
std::vector<std::string> defer_to_restart(const config::Config& running, config::Config& wanted);

/// A network, gateway, interconnect, link or route that comes or goes is one change.
ops::Json changes_report(const config::Config& running, const config::Config& wanted);

struct ReloadOutcome {
  bool is_dry_run = false;
  std::vector<std::string> errors;
  std::vector<std::string> warnings;
  ops::Json changes = ops::Json::array();
  std::vector<std::string> deferred;

  ops::Json report(const std::string& file) const;
};

/// `config` is the one that is now in force.
void log_reload(const ops::Json& report, const config::Config& config, Log& log);

}  // namespace sipigw::daemon
