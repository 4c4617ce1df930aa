#pragma once

#include "sipigw/isup/parameter.hpp"

namespace sipigw::isup {

/// Q.850 Table 1.
enum class Cause : std::uint8_t {
  unallocated_number = 1,
  no_route_to_transit_network = 2,
  no_route_to_destination = 3,
  send_special_information_tone = 4,
  misdialled_trunk_prefix = 5,
  channel_unacceptable = 6,
  call_awarded = 7,
  preemption = 8,
  preemption_circuit_reserved = 9,
  call_completed_elsewhere = 13,
  ported_number = 14,
  normal_call_clearing = 16,
  user_busy = 17,
  no_user_responding = 18,
  no_answer = 19,
  subscriber_absent = 20,
  call_rejected = 21,
  number_changed = 22,
  redirection_to_new_destination = 23,
  rejected_due_to_feature = 24,
  exchange_routing_error = 25,
  non_selected_user_clearing = 26,
  destination_out_of_order = 27,
  invalid_number_format = 28,
  facility_rejected = 29,
  response_to_status_enquiry = 30,
  normal_unspecified = 31,
  no_circuit_available = 34,
  network_out_of_order = 38,
  frame_mode_connection_out_of_service = 39,
  frame_mode_connection_operational = 40,
  temporary_failure = 41,
  switching_equipment_congestion = 42,
  access_information_discarded = 43,
  requested_circuit_not_available = 44,
  precedence_call_blocked = 46,
  resource_unavailable = 47,
  quality_of_service_not_available = 49,
  facility_not_subscribed = 50,
  outgoing_calls_barred_within_cug = 53,
  incoming_calls_barred_within_cug = 55,
  bearer_capability_not_authorized = 57,
  bearer_capability_not_available = 58,
  inconsistent_outgoing_access = 62,
  service_not_available = 63,
  bearer_capability_not_implemented = 65,
  channel_type_not_implemented = 66,
  facility_not_implemented = 69,
  only_restricted_digital_available = 70,
  service_not_implemented = 79,
  invalid_call_reference = 81,
  channel_does_not_exist = 82,
  call_identity_does_not_exist = 83,
  call_identity_in_use = 84,
  no_call_suspended = 85,
  call_identity_cleared = 86,
  user_not_member_of_cug = 87,
  incompatible_destination = 88,
  non_existent_cug = 90,
  invalid_transit_network_selection = 91,
  invalid_message = 95,
  mandatory_element_missing = 96,
  message_type_not_implemented = 97,
  message_not_compatible_or_not_implemented = 98,
  parameter_not_implemented = 99,
  invalid_element_contents = 100,
  message_not_compatible_with_call_state = 101,
  recovery_on_timer_expiry = 102,
  parameter_passed_on = 103,
  message_with_unrecognized_parameter_discarded = 110,
  protocol_error = 111,
  interworking = 127,
};

/// Q.850 2.2.3.
enum class Location : std::uint8_t {
  user = 0,
  local_private_network = 1,
  local_public_network = 2,
  transit_network = 3,
  remote_public_network = 4,
  remote_private_network = 5,
  international_network = 7,
  beyond_interworking_point = 10,
};

/// "user busy", or "unknown".
std::string_view name(Cause cause);
std::string_view name(Location location);

/// Q.763 3.12.
struct CauseIndicators {
  static constexpr auto code = ParameterCode::cause_indicators;
  Cause cause = Cause::normal_call_clearing;
  Location location = Location::beyond_interworking_point;
  CodingStandard coding_standard = CodingStandard::itu;
  std::optional<std::uint8_t> recommendation;  ///< Octet 1a.
  Bytes diagnostics;
  Spare spare;
  void layout(Fields& fields);
};

}  // namespace sipigw::isup
