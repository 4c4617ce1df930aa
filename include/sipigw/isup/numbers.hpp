#pragma once

#include "sipigw/isup/parameter.hpp"

// Parameters that hold a number. Address signals are the characters 0 to 9 and A to F.

namespace sipigw::isup {

/// The address signal ST.
inline constexpr char end_of_pulsing = 'F';

enum class NatureOfAddress : std::uint8_t {
  none = 0,
  subscriber = 1,
  unknown = 2,
  national = 3,
  international = 4,
  network_specific = 5,
  routing_number_national = 6,
  routing_number_network_specific = 7,
  routing_number_with_directory_number = 8,
};

enum class NumberingPlan : std::uint8_t {
  none = 0,
  isdn = 1,
  data = 3,
  telex = 4,
  private_plan = 5,
};

enum class Presentation : std::uint8_t {
  allowed,
  restricted,
  not_available,
  restricted_by_network
};

enum class Screening : std::uint8_t {
  user_provided_not_verified,
  user_provided_passed,
  user_provided_failed,
  network_provided
};

/// A number to route on.
template <ParameterCode Code>
struct DestinationNumber {
  static constexpr auto code = Code;
  NatureOfAddress nature = NatureOfAddress::national;
  NumberingPlan plan = NumberingPlan::isdn;
  bool internal_number_not_allowed = false;  ///< The INN indicator.
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.9.
using CalledPartyNumber = DestinationNumber<ParameterCode::called_party_number>;
/// Q.763 3.46.
using RedirectionNumber = DestinationNumber<ParameterCode::redirection_number>;
/// Q.763 3.86.
using CalledDirectoryNumber = DestinationNumber<ParameterCode::called_directory_number>;

/// Q.763 3.10.
struct CallingPartyNumber {
  static constexpr auto code = ParameterCode::calling_party_number;
  NatureOfAddress nature = NatureOfAddress::national;
  NumberingPlan plan = NumberingPlan::isdn;
  bool incomplete = false;
  Presentation presentation = Presentation::allowed;
  Screening screening = Screening::network_provided;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

/// A number that may be withheld.
template <ParameterCode Code>
struct PresentedNumber {
  static constexpr auto code = Code;
  NatureOfAddress nature = NatureOfAddress::national;
  NumberingPlan plan = NumberingPlan::isdn;
  Presentation presentation = Presentation::allowed;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.39.
using OriginalCalledNumber = PresentedNumber<ParameterCode::original_called_number>;
/// Q.763 3.44.
using RedirectingNumber = PresentedNumber<ParameterCode::redirecting_number>;
/// Q.763 3.73.
using CalledInNumber = PresentedNumber<ParameterCode::called_in_number>;
/// Q.763 3.87.
using OriginalCalledInNumber = PresentedNumber<ParameterCode::original_called_in_number>;

/// A number that may be withheld, and that a user may have provided.
template <ParameterCode Code>
struct ScreenedNumber {
  static constexpr auto code = Code;
  NatureOfAddress nature = NatureOfAddress::national;
  NumberingPlan plan = NumberingPlan::isdn;
  Presentation presentation = Presentation::allowed;
  Screening screening = Screening::network_provided;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.16.
using ConnectedNumber = ScreenedNumber<ParameterCode::connected_number>;
/// Q.763 3.64.
using CallTransferNumber = ScreenedNumber<ParameterCode::call_transfer_number>;

/// A number with no indicators but its nature and plan.
template <ParameterCode Code>
struct PlainNumber {
  static constexpr auto code = Code;
  NatureOfAddress nature = NatureOfAddress::national;
  NumberingPlan plan = NumberingPlan::isdn;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.89.
using HtrInformation = PlainNumber<ParameterCode::htr_information>;

enum class NumberQualifier : std::uint8_t {
  dialled_digits = 0,
  additional_called = 1,
  additional_connected = 5,
  additional_calling = 6,
  additional_original_called = 7,
  additional_redirecting = 8,
  additional_redirection = 9,
};

/// Q.763 3.26.
struct GenericNumber {
  static constexpr auto code = ParameterCode::generic_number;
  NumberQualifier qualifier = NumberQualifier::additional_calling;
  NatureOfAddress nature = NatureOfAddress::national;
  NumberingPlan plan = NumberingPlan::isdn;
  bool incomplete = false;
  Presentation presentation = Presentation::allowed;
  Screening screening = Screening::user_provided_not_verified;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.30.
struct LocationNumber {
  static constexpr auto code = ParameterCode::location_number;
  NatureOfAddress nature = NatureOfAddress::national;
  NumberingPlan plan = NumberingPlan::isdn;
  bool internal_number_not_allowed = false;  ///< The INN indicator.
  Presentation presentation = Presentation::allowed;
  Screening screening = Screening::network_provided;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.51.
struct SubsequentNumber {
  static constexpr auto code = ParameterCode::subsequent_number;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

enum class RoutingNumberFormat : std::uint8_t { national = 1, network_specific = 2 };

/// Q.763 3.90.
struct NetworkRoutingNumber {
  static constexpr auto code = ParameterCode::network_routing_number;
  RoutingNumberFormat nature = RoutingNumberFormat::national;
  NumberingPlan plan = NumberingPlan::isdn;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

enum class DigitEncoding : std::uint8_t { bcd, ia5 = 2, binary = 3 };

/// Q.763 3.24.
struct GenericDigits {
  static constexpr auto code = ParameterCode::generic_digits;
  std::uint8_t type = 0;
  DigitEncoding encoding = DigitEncoding::bcd;  ///< Odd or even follows from the digits.
  std::string digits;                           ///< With BCD.
  Bytes octets;                                 ///< With any other encoding.
  Spare spare;
  void layout(Fields& fields);
};

enum class NetworkIdentificationType : std::uint8_t { itu = 0, national = 2, international = 3 };

/// Q.763 3.53.
struct TransitNetworkSelection {
  static constexpr auto code = ParameterCode::transit_network_selection;
  NetworkIdentificationType type = NetworkIdentificationType::national;
  std::uint8_t plan = 0;
  std::string digits;
  Spare spare;
  void layout(Fields& fields);
};

enum class PortabilityStatus : std::uint8_t { no_indication, query_not_done, not_ported, ported };
/// Q.763 3.101.
using NumberPortabilityForwardInformation =
    SingleField<ParameterCode::number_portability_forward_information, PortabilityStatus>;

}  // namespace sipigw::isup
