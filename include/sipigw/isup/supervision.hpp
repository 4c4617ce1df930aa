#pragma once

#include "sipigw/isup/parameter.hpp"

// Parameters of circuit supervision.

namespace sipigw::isup {

enum class SupervisionType : std::uint8_t { maintenance, hardware_failure };
/// Q.763 3.13.
using CircuitGroupSupervisionMessageType =
    SingleField<ParameterCode::circuit_group_supervision_message_type, SupervisionType>;

/// Q.763 3.18. True if the check succeeded.
using ContinuityIndicators = SingleField<ParameterCode::continuity_indicators, bool>;

enum class CongestionLevel : std::uint8_t { level_1 = 1, level_2 = 2 };
/// Q.763 3.4.
using AutomaticCongestionLevel =
    SingleField<ParameterCode::automatic_congestion_level, CongestionLevel>;

/// Q.763 3.43. An offset counts from the CIC of the message.
struct RangeAndStatus {
  static constexpr auto code = ParameterCode::range_and_status;
  std::uint8_t range = 0;  ///< One less than the number of circuits.
  Bytes status;            ///< Empty in GRS, CQM and CQR.
  Spare spare;

  /// With a status subfield in which every bit is clear.
  static RangeAndStatus with_status(std::uint8_t range);
  std::size_t circuits() const { return range + 1U; }
  /// Whether the status subfield has just the length that the range calls for.
  bool status_fits_range() const;
  /// False beyond the range or the status subfield.
  bool status_bit(std::size_t offset) const;
  /// Adds the status subfield if need be. Does nothing beyond the range.
  RangeAndStatus& set_status_bit(std::size_t offset, bool value = true);
  void layout(Fields& fields);
};

enum class Blocking : std::uint8_t { none, local, remote, local_and_remote };
enum class CallProcessing : std::uint8_t { none, incoming_busy, outgoing_busy, idle };

/// With no call processing state, maintenance means transient (none) or unequipped (both sides).
struct CircuitState {
  Blocking maintenance = Blocking::none;
  CallProcessing call_processing = CallProcessing::idle;
  Blocking hardware = Blocking::none;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.14.
struct CircuitStateIndicator {
  static constexpr auto code = ParameterCode::circuit_state_indicator;
  std::vector<CircuitState> circuits;
  Spare spare;
  void layout(Fields& fields);
};

enum class MapType : std::uint8_t { path_1544k = 1, path_2048k = 2 };

/// Q.763 3.69.
struct CircuitAssignmentMap {
  static constexpr auto code = ParameterCode::circuit_assignment_map;
  MapType type = MapType::path_2048k;
  std::uint32_t circuits = 0;  ///< The lowest bit is circuit 1.
  Spare spare;
  void layout(Fields& fields);
};

}  // namespace sipigw::isup
