#pragma once

#include <optional>
#include <string>

#include "sipigw/ops/record_writer.hpp"

namespace sipigw::daemon {

/// What alarms and metrics are made from besides the node's Snapshot. It holds nothing that a
/// reload could take away.
struct Observation {
  /// The active calls from which the node is congested.
  std::optional<std::uint32_t> congestion_calls;
  ops::RecordWriter::Progress records;
  std::size_t queued_log_lines = 0;
  std::uint64_t dropped_log_lines = 0;
  /// Each is empty if all is well.
  std::string store_problem;
  std::string log_problem;
  std::string metrics_problem;
  /// Why calls are not stored, and what was wrong with those that were.
  std::string state_problem;
  std::string state_damage;
  std::string redis_problem;
  std::string heartbeat_problem;
  bool lacks_standby = false;
};

}  // namespace sipigw::daemon
