#pragma once

#include <span>
#include <string>

#include "../node/snapshot.hpp"
#include "call_statistics.hpp"
#include "observation.hpp"
#include "sipigw/ops/alarms.hpp"

namespace sipigw::daemon {

/// The page for Prometheus. A label holds only a name from the configuration, a peer's address or a
/// code, so no neighbour can add series at will.
std::string metrics_page(const config::Config& config, const Snapshot& state,
                         const Observation& seen, const CallStatistics& calls,
                         std::span<const ops::Alarm> alarms);

/// The part of it that tells of ended calls.
void write_call_metrics(ops::MetricsText& page, const CallStatistics& calls);

}  // namespace sipigw::daemon
