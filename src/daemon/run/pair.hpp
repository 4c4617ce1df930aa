#pragma once

#include "active.hpp"

namespace sipigw::daemon {

/// Takes turns with the other node at standing by and being active, until the daemon is stopped.
Outcome run_as_one_of_a_pair(config::Config config, const std::string& file, ops::LogSink& log);

}  // namespace sipigw::daemon
