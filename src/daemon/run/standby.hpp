#pragma once

#include "active.hpp"

namespace sipigw::daemon {

/// Waits until the node has the lease, or the daemon is stopped. It has no socket open but those
/// for control and health checks. `config` follows each reload.
Result<Departure> stand_by(config::Config& config, const std::string& file,
                           const store::Lease& lease, ops::LogSink& log);

}  // namespace sipigw::daemon
