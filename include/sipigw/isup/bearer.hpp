#pragma once

#include "sipigw/isup/parameter.hpp"

// What a call asks of its bearer, and the Q.931 information that travels with it.

namespace sipigw::isup {

/// The other multiples of 64 kbit/s have the codes 16 to 42.
enum class TransmissionMedium : std::uint8_t {
  speech = 0,
  unrestricted_64k = 2,
  audio_3_1khz = 3,
  preferred_64k = 6,
  unrestricted_2x64k = 7,
  unrestricted_384k = 8,
  unrestricted_1536k = 9,
  unrestricted_1920k = 10,
};
/// Q.763 3.54.
using TransmissionMediumRequirement =
    SingleField<ParameterCode::transmission_medium_requirement, TransmissionMedium>;
/// Q.763 3.55.
using TransmissionMediumRequirementPrime =
    SingleField<ParameterCode::transmission_medium_requirement_prime, TransmissionMedium>;
/// Q.763 3.56.
using TransmissionMediumUsed =
    SingleField<ParameterCode::transmission_medium_used, TransmissionMedium>;

enum class TransferCapability : std::uint8_t {
  speech = 0x00,
  unrestricted_digital = 0x08,
  restricted_digital = 0x09,
  audio_3_1khz = 0x10,
  unrestricted_digital_with_tones = 0x11,
  video = 0x18,
};

enum class TransferMode : std::uint8_t { circuit = 0, packet = 2 };

enum class TransferRate : std::uint8_t {
  packet_mode = 0x00,
  rate_64k = 0x10,
  rate_2x64k = 0x11,
  rate_384k = 0x13,
  rate_1536k = 0x15,
  rate_1920k = 0x17,
  multirate = 0x18,
};

enum class Layer1Protocol : std::uint8_t {
  v110 = 1,
  g711_mu_law = 2,
  g711_a_law = 3,
  g721_adpcm = 4,
  h221_h242 = 5,
  h223_h245 = 6,
  non_itu_rate_adaption = 7,
  v120 = 8,
  x31 = 9,
};

/// Q.931 4.5.5. An extension holds the octets that continue its octet, as they are on the wire.
template <ParameterCode Code>
struct BearerCapability {
  static constexpr auto code = Code;
  TransferCapability transfer_capability = TransferCapability::speech;
  CodingStandard coding_standard = CodingStandard::itu;
  TransferMode transfer_mode = TransferMode::circuit;
  TransferRate transfer_rate = TransferRate::rate_64k;
  Bytes rate_extension;
  std::optional<std::uint8_t> rate_multiplier;  ///< With multirate only.
  std::optional<Layer1Protocol> layer1_protocol;
  Bytes layer1_extension;
  std::optional<std::uint8_t> layer2_protocol;
  Bytes layer2_extension;
  std::optional<std::uint8_t> layer3_protocol;
  Bytes layer3_extension;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.57.
using UserServiceInformation = BearerCapability<ParameterCode::user_service_information>;
/// Q.763 3.58.
using UserServiceInformationPrime = BearerCapability<ParameterCode::user_service_information_prime>;

enum class HighLayerCharacteristics : std::uint8_t {
  telephony = 0x01,
  fax_group_2_3 = 0x04,
  fax_group_4 = 0x21,
  videotex = 0x32,
  telex = 0x35,
  message_handling = 0x38,
  osi_application = 0x41,
  maintenance = 0x5E,
  management = 0x5F,
  videotelephony = 0x60,
};

/// Q.763 3.59, which is the high layer compatibility of Q.931 4.5.17.
struct UserTeleserviceInformation {
  static constexpr auto code = ParameterCode::user_teleservice_information;
  HighLayerCharacteristics characteristics = HighLayerCharacteristics::telephony;
  std::optional<std::uint8_t> extended_characteristics;
  CodingStandard coding_standard = CodingStandard::itu;
  std::uint8_t interpretation = 4;  ///< The first identification is to be used.
  std::uint8_t presentation = 1;    ///< A high layer protocol profile.
  Spare spare;
  void layout(Fields& fields);
};

/// Q.931 4.5.1. An identifier with bit 8 set is a whole element, without contents.
struct InformationElement {
  std::uint8_t identifier = 0;
  Bytes contents;
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.3.
struct AccessTransport {
  static constexpr auto code = ParameterCode::access_transport;
  std::vector<InformationElement> elements;
  Spare spare;
  void layout(Fields& fields);
};

}  // namespace sipigw::isup
