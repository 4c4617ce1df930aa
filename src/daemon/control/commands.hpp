#pragma once

#include <vector>

#include "../node/node.hpp"
#include "circuit_commands.hpp"
#include "sipigw/ops/control.hpp"
#include "sipigw/ops/log_sink.hpp"

namespace sipigw::daemon {

/// The table of what the control socket can be asked.
std::vector<ops::Command> control_commands(Node& node, CircuitCommands& circuits,
                                           const ops::LogSink& log);

}  // namespace sipigw::daemon
