#pragma once

#include "sipigw/isup/numbers.hpp"

// Parameters that exchanges use among themselves: references, routing and intelligent networks.

namespace sipigw::isup {

/// Q.763 3.8.
struct CallReference {
  static constexpr auto code = ParameterCode::call_reference;
  std::uint32_t call_identity = 0;
  std::uint32_t point_code = 0;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.17.
struct ConnectionRequest {
  static constexpr auto code = ParameterCode::connection_request;
  std::uint32_t local_reference = 0;
  std::uint32_t point_code = 0;
  std::optional<std::uint8_t> protocol_class;
  std::optional<std::uint8_t> credit;  ///< Only with a protocol class.
  Spare spare;
  void layout(Fields& fields);
};

/// A point code of 14 bits.
template <ParameterCode Code>
struct PointCodeParameter {
  static constexpr auto code = Code;
  std::uint32_t point_code = 0;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.40.
using OriginationIscPointCode = PointCodeParameter<ParameterCode::origination_isc_point_code>;
/// Q.763 3.50.
using SignallingPointCode = PointCodeParameter<ParameterCode::signalling_point_code>;

/// The network whose rules a network specific facility follows.
struct FacilityNetwork {
  NetworkIdentificationType type = NetworkIdentificationType::national;
  std::uint8_t plan = 0;
  Bytes identification;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.36.
struct NetworkSpecificFacility {
  static constexpr auto code = ParameterCode::network_specific_facility;
  std::optional<FacilityNetwork> network;
  Bytes facility;
  Spare spare;
  void layout(Fields& fields);
};

enum class ApplicationContext : std::uint8_t {
  error_handling,
  pss1,
  charging = 3,
  gat = 4,
  bearer_association = 5,
};

/// Q.763 3.82.
struct ApplicationTransport {
  static constexpr auto code = ParameterCode::application_transport;
  ApplicationContext context = ApplicationContext::error_handling;
  Bytes context_extension;
  bool release_call = false;
  bool send_notification = false;
  bool new_sequence = true;
  std::uint8_t segments_to_follow = 0;
  std::optional<std::uint8_t> segmentation_reference;
  Bytes information;  ///< Includes the address fields that later editions put first.
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.68. True under temporary alternative routing.
using NetworkManagementControls = SingleField<ParameterCode::network_management_controls, bool>;
/// Q.763 3.91.
using QueryOnReleaseCapability = SingleField<ParameterCode::query_on_release_capability, bool>;
/// Q.763 3.70.
using CorrelationId = Opaque<ParameterCode::correlation_id>;
/// Q.763 3.71.
using ScfId = Opaque<ParameterCode::scf_id>;

enum class DiversionTreatment : std::uint8_t { no_indication, allowed, not_allowed };
/// Q.763 3.72.
using CallDiversionTreatmentIndicators =
    SingleField<ParameterCode::call_diversion_treatment_indicators, DiversionTreatment>;

enum class OfferingTreatment : std::uint8_t { no_indication, not_allowed, allowed };
/// Q.763 3.74.
using CallOfferingTreatmentIndicators =
    SingleField<ParameterCode::call_offering_treatment_indicators, OfferingTreatment>;

enum class ConferenceTreatment : std::uint8_t { no_indication, accept, reject };
/// Q.763 3.76.
using ConferenceTreatmentIndicators =
    SingleField<ParameterCode::conference_treatment_indicators, ConferenceTreatment>;

/// What a user interactive dialogue asks for, or what an exchange can do for one.
template <ParameterCode Code>
struct UidIndicators {
  static constexpr auto code = Code;
  bool through_connection = false;
  bool stop_t9 = false;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.78.
using UidActionIndicators = UidIndicators<ParameterCode::uid_action_indicators>;
/// Q.763 3.79.
using UidCapabilityIndicators = UidIndicators<ParameterCode::uid_capability_indicators>;

enum class ReroutingPossible : std::uint8_t { no_indication, before_acm, before_anm, at_any_time };

/// Q.763 3.84.
struct PivotCapability {
  static constexpr auto code = ParameterCode::pivot_capability;
  ReroutingPossible possible = ReroutingPossible::no_indication;
  bool redirection_not_allowed = false;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.96.
using RedirectCapability = SingleField<ParameterCode::redirect_capability, ReroutingPossible>;

enum class PivotRouting : std::uint8_t {
  no_indication,
  request,
  cancel,
  failure,
  redirection_prohibited,
};
/// Q.763 3.85.
using PivotRoutingIndicators = SingleField<ParameterCode::pivot_routing_indicators, PivotRouting>;

enum class ReroutingStatus : std::uint8_t { acknowledged = 1, will_not_be_invoked = 2 };
/// Q.763 3.92.
using PivotStatus = SingleField<ParameterCode::pivot_status, ReroutingStatus>;
/// Q.763 3.98.
using RedirectStatus = SingleField<ParameterCode::redirect_status, ReroutingStatus>;

/// Q.763 3.93.
using PivotCounter = SingleField<ParameterCode::pivot_counter, std::uint8_t>;
/// Q.763 3.97.
using RedirectCounter = SingleField<ParameterCode::redirect_counter, std::uint8_t>;

/// One item of pivot or redirect information.
struct TaggedValue {
  std::uint8_t tag = 0;
  Bytes value;
  Spare spare;
  void layout(Fields& fields);
};

/// A constructor of tagged values.
template <ParameterCode Code>
struct ReroutingInformation {
  static constexpr auto code = Code;
  std::vector<TaggedValue> items;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.94.
using PivotRoutingForwardInformation =
    ReroutingInformation<ParameterCode::pivot_routing_forward_information>;
/// Q.763 3.95.
using PivotRoutingBackwardInformation =
    ReroutingInformation<ParameterCode::pivot_routing_backward_information>;
/// Q.763 3.99.
using RedirectForwardInformation =
    ReroutingInformation<ParameterCode::redirect_forward_information>;
/// Q.763 3.100.
using RedirectBackwardInformation =
    ReroutingInformation<ParameterCode::redirect_backward_information>;

}  // namespace sipigw::isup
