#pragma once

#include "sipigw/isup/parameter.hpp"

// The indicators and counters of the basic call.

namespace sipigw::isup {

enum class ContinuityCheck : std::uint8_t {
  not_required,
  required_on_this_circuit,
  performed_on_previous_circuit
};

/// Q.763 3.35.
struct NatureOfConnectionIndicators {
  static constexpr auto code = ParameterCode::nature_of_connection_indicators;
  std::uint8_t satellites = 0;
  ContinuityCheck continuity_check = ContinuityCheck::not_required;
  bool echo_control_included = false;
  Spare spare;
  void layout(Fields& fields);
};

enum class EndToEndMethod : std::uint8_t { none, pass_along, sccp, pass_along_and_sccp };
enum class SccpMethod : std::uint8_t { no_indication, connectionless, connection_oriented, both };
enum class IsupPreference : std::uint8_t { preferred, not_required, required };

/// Q.763 3.23.
struct ForwardCallIndicators {
  static constexpr auto code = ParameterCode::forward_call_indicators;
  bool international = false;
  EndToEndMethod end_to_end_method = EndToEndMethod::none;
  bool interworking = false;
  bool end_to_end_information = false;
  bool isup_all_the_way = false;
  IsupPreference isup_preference = IsupPreference::preferred;
  bool isdn_access = false;
  SccpMethod sccp_method = SccpMethod::no_indication;
  std::uint8_t national_use = 0;  ///< Bits P to M. In T1.113, M says that the number is translated.
  Spare spare;
  void layout(Fields& fields);
};

enum class ClosedUserGroupCall : std::uint8_t {
  none = 0,
  outgoing_access_allowed = 2,
  outgoing_access_not_allowed = 3
};

/// Q.763 3.38.
struct OptionalForwardCallIndicators {
  static constexpr auto code = ParameterCode::optional_forward_call_indicators;
  ClosedUserGroupCall closed_user_group = ClosedUserGroupCall::none;
  bool segmented = false;
  bool connected_line_identity_requested = false;
  Spare spare;
  void layout(Fields& fields);
};

enum class Category : std::uint8_t {
  unknown = 0,
  operator_french = 1,
  operator_english = 2,
  operator_german = 3,
  operator_russian = 4,
  operator_spanish = 5,
  national_operator = 9,
  ordinary = 10,
  priority = 11,
  data_call = 12,
  test_call = 13,
  payphone = 15,
};
/// Q.763 3.11.
using CallingPartysCategory = SingleField<ParameterCode::calling_partys_category, Category>;

enum class Charge : std::uint8_t { no_indication, no_charge, charge };
enum class CalledPartyStatus : std::uint8_t { no_indication, subscriber_free, connect_when_free };
enum class CalledPartyCategory : std::uint8_t { no_indication, ordinary, payphone };

/// Q.763 3.5.
struct BackwardCallIndicators {
  static constexpr auto code = ParameterCode::backward_call_indicators;
  Charge charge = Charge::no_indication;
  CalledPartyStatus called_party_status = CalledPartyStatus::no_indication;
  CalledPartyCategory called_party_category = CalledPartyCategory::no_indication;
  EndToEndMethod end_to_end_method = EndToEndMethod::none;
  bool interworking = false;
  bool end_to_end_information = false;
  bool isup_all_the_way = false;
  bool holding_requested = false;
  bool isdn_access = false;
  bool echo_control_included = false;
  SccpMethod sccp_method = SccpMethod::no_indication;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.37.
struct OptionalBackwardCallIndicators {
  static constexpr auto code = ParameterCode::optional_backward_call_indicators;
  bool in_band_information = false;
  bool diversion_may_occur = false;
  bool segmented = false;
  bool mlpp_user = false;
  std::uint8_t national_use = 0;  ///< Bits H to E.
  Spare spare;
  void layout(Fields& fields);
};

enum class Event : std::uint8_t {
  alerting = 1,
  progress = 2,
  in_band_information = 3,
  forwarded_on_busy = 4,
  forwarded_on_no_reply = 5,
  forwarded_unconditional = 6,
};

/// Q.763 3.21.
struct EventInformation {
  static constexpr auto code = ParameterCode::event_information;
  Event event = Event::alerting;
  bool presentation_restricted = false;
  Spare spare;
  void layout(Fields& fields);
};

enum class Initiator : std::uint8_t { subscriber, network };
/// Q.763 3.52.
using SuspendResumeIndicators = SingleField<ParameterCode::suspend_resume_indicators, Initiator>;

/// Q.763 3.80. From 0 to 31.
using HopCounter = SingleField<ParameterCode::hop_counter, std::uint8_t>;

/// A propagation delay.
template <ParameterCode Code>
struct Delay {
  static constexpr auto code = Code;
  std::uint16_t milliseconds = 0;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.42.
using PropagationDelayCounter = Delay<ParameterCode::propagation_delay_counter>;
/// Q.763 3.7.
using CallHistoryInformation = Delay<ParameterCode::call_history_information>;

enum class AccessDelivery : std::uint8_t { setup_generated, no_setup_generated };
/// Q.763 3.2.
using AccessDeliveryInformation =
    SingleField<ParameterCode::access_delivery_information, AccessDelivery>;

enum class EchoDevice : std::uint8_t { no_information, not_available, included, available };
enum class EchoRequest : std::uint8_t { no_information, activate, deactivate };

/// Q.763 3.19.
struct EchoControlInformation {
  static constexpr auto code = ParameterCode::echo_control_information;
  EchoDevice outgoing_device = EchoDevice::no_information;
  EchoDevice incoming_device = EchoDevice::no_information;
  EchoRequest outgoing_request = EchoRequest::no_information;
  EchoRequest incoming_request = EchoRequest::no_information;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.29.
struct InformationRequestIndicators {
  static constexpr auto code = ParameterCode::information_request_indicators;
  bool calling_address_requested = false;
  bool holding_requested = false;
  bool category_requested = false;
  bool charge_information_requested = false;
  bool malicious_call_identification_requested = false;
  Spare spare;
  void layout(Fields& fields);
};

enum class AddressResponse : std::uint8_t { not_included = 0, not_available = 1, included = 3 };

/// Q.763 3.28.
struct InformationIndicators {
  static constexpr auto code = ParameterCode::information_indicators;
  AddressResponse calling_address = AddressResponse::not_included;
  bool hold_provided = false;
  bool category_included = false;
  bool charge_information_included = false;
  bool unsolicited = false;
  Spare spare;
  void layout(Fields& fields);
};

}  // namespace sipigw::isup
