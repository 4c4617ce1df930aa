#pragma once

#include "sipigw/isup/numbers.hpp"

// Parameters of the supplementary services.

namespace sipigw::isup {

enum class RedirectingReason : std::uint8_t {
  unknown,
  user_busy,
  no_reply,
  unconditional,
  deflection_during_alerting,
  deflection_immediate,
  mobile_not_reachable,
};

enum class Redirecting : std::uint8_t {
  none,
  rerouted,
  rerouted_all_restricted,
  diverted,
  diverted_all_restricted,
  rerouted_number_restricted,
  diverted_number_restricted,
};

/// Q.763 3.45.
struct RedirectionInformation {
  static constexpr auto code = ParameterCode::redirection_information;
  Redirecting redirecting = Redirecting::diverted;
  RedirectingReason original_reason = RedirectingReason::unknown;
  std::uint8_t counter = 1;
  RedirectingReason reason = RedirectingReason::unknown;
  bool first_octet_only = false;  ///< The Blue Book's form, which has no counter and no reason.
  Spare spare;
  void layout(Fields& fields);
};

enum class NotificationOption : std::uint8_t {
  unknown,
  not_allowed,
  allowed_with_number,
  allowed_without_number
};

/// Q.763 3.6.
struct CallDiversionInformation {
  static constexpr auto code = ParameterCode::call_diversion_information;
  NotificationOption notification = NotificationOption::unknown;
  RedirectingReason reason = RedirectingReason::unknown;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.47.
using RedirectionNumberRestriction =
    SingleField<ParameterCode::redirection_number_restriction, Presentation>;

enum class Notification : std::uint8_t {
  user_suspended = 0x00,
  user_resumed = 0x01,
  bearer_service_change = 0x02,
  asn1_component = 0x03,
  call_completion_delay = 0x04,
  conference_established = 0x42,
  conference_disconnected = 0x43,
  other_party_added = 0x44,
  isolated = 0x45,
  reattached = 0x46,
  other_party_isolated = 0x47,
  other_party_reattached = 0x48,
  other_party_split = 0x49,
  other_party_disconnected = 0x4A,
  conference_floating = 0x4B,
  call_waiting = 0x60,
  diversion_activated = 0x68,
  call_transfer_alerting = 0x69,
  call_transfer_active = 0x6A,
  remote_hold = 0x79,
  remote_retrieval = 0x7A,
  call_diverting = 0x7B,
};
/// Q.763 3.25.
using GenericNotificationIndicator =
    SingleField<ParameterCode::generic_notification_indicator, Notification>;

/// Q.763 3.15.
struct ClosedUserGroupInterlockCode {
  static constexpr auto code = ParameterCode::closed_user_group_interlock_code;
  std::string network_identity = "0000";  ///< Four digits.
  std::uint16_t binary_code = 0;
  Spare spare;
  void layout(Fields& fields);
};

enum class Precedence : std::uint8_t {
  flash_override,
  flash,
  immediate,
  priority,
  routine,
};
enum class LookAheadForBusy : std::uint8_t { allowed, path_reserved, not_allowed };

/// Q.763 3.34.
struct MlppPrecedence {
  static constexpr auto code = ParameterCode::mlpp_precedence;
  Precedence precedence = Precedence::routine;
  LookAheadForBusy look_ahead = LookAheadForBusy::allowed;
  std::string network_identity = "0000";  ///< Four digits.
  std::uint32_t service_domain = 0;
  Spare spare;
  void layout(Fields& fields);
};

/// Whether identification and holding are asked for or, in a response, given.
template <ParameterCode Code>
struct McidIndicators {
  static constexpr auto code = Code;
  bool identification = false;
  bool holding = false;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.31.
using McidRequestIndicators = McidIndicators<ParameterCode::mcid_request_indicators>;
/// Q.763 3.32.
using McidResponseIndicators = McidIndicators<ParameterCode::mcid_response_indicators>;

enum class Facility : std::uint8_t { user_to_user_service = 2 };
/// Q.763 3.22.
using FacilityIndicator = SingleField<ParameterCode::facility_indicator, Facility>;

/// Requests and responses share codes.
enum class UserToUserService : std::uint8_t {
  no_information = 0,
  not_provided = 1,
  provided = 2,
  requested_not_essential = 2,
  requested_essential = 3,
};

/// Q.763 3.60.
struct UserToUserIndicators {
  static constexpr auto code = ParameterCode::user_to_user_indicators;
  bool response = false;
  UserToUserService service1 = UserToUserService::no_information;
  UserToUserService service2 = UserToUserService::no_information;
  UserToUserService service3 = UserToUserService::no_information;
  bool discarded_by_network = false;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.61. From the protocol discriminator on.
using UserToUserInformation = Opaque<ParameterCode::user_to_user_information>;
/// Q.763 3.77.
using DisplayInformation = Opaque<ParameterCode::display_information>;
/// Q.763 3.75.
using ChargedPartyIdentification = Opaque<ParameterCode::charged_party_identification>;
/// Q.763 3.49. One feature code in each octet.
using ServiceActivation = Opaque<ParameterCode::service_activation>;
/// Q.763 3.65.
using CallTransferReference = SingleField<ParameterCode::call_transfer_reference, std::uint8_t>;
/// Q.763 3.63.
using Ccss = SingleField<ParameterCode::ccss, bool>;
/// Q.763 3.83.
using CcnrPossibleIndicator = SingleField<ParameterCode::ccnr_possible_indicator, bool>;
/// Q.763 3.81.
using CollectCallRequest = SingleField<ParameterCode::collect_call_request, bool>;

enum class LoopResponse : std::uint8_t { insufficient_information, no_loop, simultaneous_transfer };

/// Q.763 3.67.
struct LoopPreventionIndicators {
  static constexpr auto code = ParameterCode::loop_prevention_indicators;
  bool response = false;
  LoopResponse result = LoopResponse::insufficient_information;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.48.
struct RemoteOperations {
  static constexpr auto code = ParameterCode::remote_operations;
  std::uint8_t protocol_profile = 0x11;  ///< The remote operations protocol.
  Bytes components;
  Spare spare;
  void layout(Fields& fields);
};

/// The service provider or the user group of a global virtual network.
struct GvnsDigits {
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

/// The terminating network routing number of a global virtual network.
struct GvnsRoutingNumber {
  std::optional<NatureOfAddress> nature;  ///< Absent only if there are no digits.
  NumberingPlan plan = NumberingPlan::isdn;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.66.
struct ForwardGvns {
  static constexpr auto code = ParameterCode::forward_gvns;
  GvnsDigits service_provider;
  GvnsDigits user_group;
  GvnsRoutingNumber routing_number;
  Spare spare;
  void layout(Fields& fields);
};

enum class TerminatingAccess : std::uint8_t { no_information, dedicated, switched };
/// Q.763 3.62.
using BackwardGvns = SingleField<ParameterCode::backward_gvns, TerminatingAccess>;

}  // namespace sipigw::isup
