#pragma once

#include <functional>
#include <string>

#include "sipigw/config/config.hpp"
#include "sipigw/ops/log_sink.hpp"
#include "sipigw/store/redis.hpp"

namespace sipigw::daemon {

enum class Departure : std::uint8_t { stopped, changes_role };

/// Carries calls until the daemon is stopped, or ceases to be the active node of its pair. `config`
/// follows each reload. `lease` is null for a node on its own.
Result<Departure> serve(config::Config& config, const std::string& file, const store::Lease* lease,
                        ops::LogSink& log, const std::function<void()>& before_binding = {});

}  // namespace sipigw::daemon
