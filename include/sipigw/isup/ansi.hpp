#pragma once

#include "sipigw/isup/numbers.hpp"

// The parameters that T1.113 adds or codes differently.

namespace sipigw::isup {

/// The II digits.
using OriginatingLineInformation =
    SingleField<ParameterCode::originating_line_information, std::uint8_t>;
/// Its nature of address has codes of its own: 1 and 3 are the calling party's number.
using ChargeNumber = PlainNumber<ParameterCode::charge_number>;

/// The NPA-NXX of the originating switch.
struct JurisdictionInformation {
  static constexpr auto code = ParameterCode::jurisdiction_information;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

enum class AddressType : std::uint8_t {
  dialled_number = 0,
  destination_number = 1,
  supplemental_failed_screening = 2,
  supplemental_not_screened = 3,
  completion_number = 4,
  ported_number = 0xC0,
};

/// Takes the place of the generic number.
struct GenericAddress {
  static constexpr auto code = ParameterCode::generic_number;
  AddressType type = AddressType::dialled_number;
  NatureOfAddress nature = NatureOfAddress::national;
  NumberingPlan plan = NumberingPlan::isdn;
  Presentation presentation = Presentation::allowed;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

enum class NameType : std::uint8_t {
  calling = 1,
  original_called = 2,
  redirecting = 3,
  connected = 4
};
enum class NamePresentation : std::uint8_t { allowed, restricted, blocking_toggle, no_indication };

/// The name of a party.
struct GenericName {
  static constexpr auto code = ParameterCode::generic_name;
  NameType type = NameType::calling;
  bool not_available = false;
  NamePresentation presentation = NamePresentation::allowed;
  std::string characters;
  Spare spare;
  void layout(Fields& fields);
};

/// A carrier identification code of three or four digits.
struct CarrierIdentification {
  static constexpr auto code = ParameterCode::carrier_identification;
  NetworkIdentificationType type = NetworkIdentificationType::national;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

enum class CarrierSelection : std::uint8_t {
  no_indication,
  presubscribed_not_input,
  presubscribed_and_input,
  presubscribed_input_unknown,
  not_presubscribed_and_input,
};
using CarrierSelectionInformation =
    SingleField<ParameterCode::carrier_selection_information, CarrierSelection>;

enum class ValidationResult : std::uint8_t { failure, successful };
using CircuitValidationResponse =
    SingleField<ParameterCode::circuit_validation_response, ValidationResult>;

enum class GroupCarrier : std::uint8_t { unknown, analog, digital, digital_and_analog };
enum class DoubleSeizingControl : std::uint8_t { none, odd_cics, even_cics, all_cics };
enum class AlarmCarrier : std::uint8_t { unknown, software, hardware };
enum class ContinuityRequirement : std::uint8_t { unknown, none, statistical, per_call };

/// How the sender of a CVR has set up its end of the circuit group.
struct CircuitGroupCharacteristics {
  static constexpr auto code = ParameterCode::circuit_group_characteristics;
  GroupCarrier carrier = GroupCarrier::unknown;
  DoubleSeizingControl double_seizing_control = DoubleSeizingControl::none;
  AlarmCarrier alarm_carrier = AlarmCarrier::unknown;
  ContinuityRequirement continuity_check = ContinuityRequirement::unknown;
  Spare spare;
  void layout(Fields& fields);
};

using ServiceCode = SingleField<ParameterCode::service_code, std::uint8_t>;
using SpecialProcessingRequest =
    SingleField<ParameterCode::special_processing_request, std::uint8_t>;
using BusinessGroup = Opaque<ParameterCode::business_group>;
using CircuitIdentificationName = Opaque<ParameterCode::circuit_identification_name>;
using CommonLanguageLocationIdentifier = Opaque<ParameterCode::common_language_location_identifier>;
using EgressService = Opaque<ParameterCode::egress_service>;
using NetworkTransport = Opaque<ParameterCode::network_transport>;
using NotificationIndicator = Opaque<ParameterCode::notification_indicator>;
using OperatorServicesInformation = Opaque<ParameterCode::operator_services_information>;
using OutgoingTrunkGroupNumber = Opaque<ParameterCode::outgoing_trunk_group_number>;
using TransactionRequest = Opaque<ParameterCode::transaction_request>;

}  // namespace sipigw::isup
