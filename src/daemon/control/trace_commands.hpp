#pragma once

#include "../node/node.hpp"
#include "sipigw/ops/control.hpp"

namespace sipigw::daemon {

/// "trace", "trace-more", "trace-end" and "failed".
std::vector<ops::Command> trace_commands(Node& node);

}  // namespace sipigw::daemon
