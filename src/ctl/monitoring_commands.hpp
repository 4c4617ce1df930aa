#pragma once

#include <span>
#include <string>

#include "sipigw/ctl/commands.hpp"
#include "sipigw/ops/json.hpp"

// The commands that watch and steer calls, alarms and the log.

namespace sipigw::ctl {

Result<ops::Json> get_call(const Invocation& invocation, std::span<const std::string> id);
Result<ops::Json> release_call(const Invocation& invocation, std::span<const std::string> id);
Result<ops::Json> set_draining(const Invocation& invocation, std::span<const std::string> mode);
Result<ops::Json> switch_over(const Invocation& invocation, std::span<const std::string> none);
std::string switchover_view(const ops::Json& result);
Result<ops::Json> get_alarms(const Invocation& invocation, std::span<const std::string> none);
Result<ops::Json> get_or_set_log_level(const Invocation& invocation,
                                       std::span<const std::string> level);
/// One screen.
Result<ops::Json> get_top(const Invocation& invocation, std::span<const std::string> none);

/// Prints one screen after another, until there are enough or the daemon or the reader has gone.
Outcome show_top(const Invocation& invocation);

}  // namespace sipigw::ctl
