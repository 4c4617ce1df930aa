#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/m3ua/mtp.hpp"

// The messages and parameters of RFC 4666 3. An enumeration may hold a code that it does not name.

namespace sipigw::m3ua {

/// The class in the high octet and the type in the low one (3.1.2).
enum class MessageType : std::uint16_t {
  err = 0x0000,
  ntfy = 0x0001,
  data = 0x0101,
  duna = 0x0201,
  dava = 0x0202,
  daud = 0x0203,
  scon = 0x0204,
  dupu = 0x0205,
  drst = 0x0206,
  aspup = 0x0301,
  aspdn = 0x0302,
  beat = 0x0303,
  aspup_ack = 0x0304,
  aspdn_ack = 0x0305,
  beat_ack = 0x0306,
  aspac = 0x0401,
  aspia = 0x0402,
  aspac_ack = 0x0403,
  aspia_ack = 0x0404,
  reg_req = 0x0901,
  reg_rsp = 0x0902,
  dereg_req = 0x0903,
  dereg_rsp = 0x0904,
};

// 3.8.1
enum class ErrorCode : std::uint32_t {
  invalid_version = 0x01,
  unsupported_message_class = 0x03,
  unsupported_message_type = 0x04,
  unsupported_traffic_mode = 0x05,
  unexpected_message = 0x06,
  protocol_error = 0x07,
  invalid_stream_identifier = 0x09,
  management_blocking = 0x0D,
  asp_identifier_required = 0x0E,
  invalid_asp_identifier = 0x0F,
  invalid_parameter_value = 0x11,
  parameter_field_error = 0x12,
  unexpected_parameter = 0x13,
  destination_status_unknown = 0x14,
  invalid_network_appearance = 0x15,
  missing_parameter = 0x16,
  invalid_routing_context = 0x19,
  no_configured_as_for_asp = 0x1A,
};

/// The status type in the high half and the status information in the low one (3.8.2).
enum class NotifyStatus : std::uint32_t {
  as_inactive = 0x0001'0002,
  as_active = 0x0001'0003,
  as_pending = 0x0001'0004,
  insufficient_asp_resources = 0x0002'0001,
  alternate_asp_active = 0x0002'0002,
  asp_failure = 0x0002'0003,
};

// 3.7.1
enum class TrafficMode : std::uint32_t { override = 1, loadshare = 2, broadcast = 3 };

// 3.4.5
enum class UnavailabilityCause : std::uint16_t { unknown = 0, unequipped = 1, inaccessible = 2 };

// 3.6.2
enum class RegistrationStatus : std::uint32_t {
  registered = 0,
  unknown_error = 1,
  invalid_dpc = 2,
  invalid_network_appearance = 3,
  invalid_routing_key = 4,
  permission_denied = 5,
  cannot_support_unique_routing = 6,
  routing_key_not_provisioned = 7,
  insufficient_resources = 8,
  unsupported_parameter_field = 9,
  unsupported_traffic_mode = 10,
  routing_key_change_refused = 11,
  already_registered = 12,
};

// 3.6.4
enum class DeregistrationStatus : std::uint32_t {
  deregistered = 0,
  unknown_error = 1,
  invalid_routing_context = 2,
  permission_denied = 3,
  not_registered = 4,
  asp_active = 5,
};

using RoutingContext = StrongId<struct RoutingContextTag>;
using NetworkAppearance = StrongId<struct NetworkAppearanceTag>;
using AspIdentifier = StrongId<struct AspIdentifierTag>;

struct UnknownParameter {
  std::uint16_t tag = 0;
  Bytes value;

  bool operator==(const UnknownParameter&) const = default;
};

// 3.4.1
struct PointCodeRange {
  PointCode point_code;
  /// How many low bits are wildcards.
  std::uint8_t mask = 0;

  bool contains(PointCode other) const {
    return mask >= 24 || other.value >> mask == point_code.value >> mask;
  }
  bool operator==(const PointCodeRange&) const = default;
};

// 3.4.5
struct UserCause {
  UnavailabilityCause cause = UnavailabilityCause::unknown;
  /// A service indicator, in a wider field.
  std::uint16_t user = 0;

  bool operator==(const UserCause&) const = default;
};

// 3.3.1
struct ProtocolData {
  PointCode opc;
  PointCode dpc;
  ServiceIndicator service = ServiceIndicator::isup;
  NetworkIndicator network = NetworkIndicator::international;
  std::uint8_t priority = 0;
  std::uint8_t sls = 0;
  /// Not a copy: after decoding, it points into the octets that were decoded.
  ByteView payload;

  bool operator==(const ProtocolData& other) const;
};

// 3.6.1
struct RoutingKey {
  struct Destination {
    PointCodeRange dpc;
    std::vector<ServiceIndicator> services;
    std::vector<PointCodeRange> origins;

    bool operator==(const Destination&) const = default;
  };

  std::uint32_t local_identifier = 0;
  std::vector<RoutingContext> routing_contexts;
  std::optional<TrafficMode> traffic_mode;
  std::optional<NetworkAppearance> network_appearance;
  std::vector<Destination> destinations;
  std::vector<UnknownParameter> unknown;

  bool operator==(const RoutingKey&) const = default;
};

struct RegistrationResult {
  std::uint32_t local_identifier = 0;
  RegistrationStatus status = RegistrationStatus::registered;
  RoutingContext routing_context;
  std::vector<UnknownParameter> unknown;

  bool operator==(const RegistrationResult&) const = default;
};

struct DeregistrationResult {
  RoutingContext routing_context;
  DeregistrationStatus status = DeregistrationStatus::deregistered;
  std::vector<UnknownParameter> unknown;

  bool operator==(const DeregistrationResult&) const = default;
};

/// Any message. The parameters stand in the order in which they are sent; an empty list is absent.
struct Message {
  MessageType type = MessageType::err;
  std::optional<ErrorCode> error_code;
  std::optional<NotifyStatus> status;
  std::optional<TrafficMode> traffic_mode;
  std::optional<AspIdentifier> asp_identifier;
  std::optional<NetworkAppearance> network_appearance;
  std::vector<RoutingContext> routing_contexts;
  std::optional<ProtocolData> protocol_data;
  std::optional<std::uint32_t> correlation_id;
  std::vector<PointCodeRange> affected_point_codes;
  std::optional<PointCode> concerned_destination;
  std::optional<std::uint8_t> congestion_level;
  std::optional<UserCause> user_cause;
  std::vector<RoutingKey> routing_keys;
  std::vector<RegistrationResult> registration_results;
  std::vector<DeregistrationResult> deregistration_results;
  std::optional<Bytes> heartbeat_data;
  std::optional<Bytes> diagnostic_information;
  std::optional<std::string> info;
  std::vector<UnknownParameter> unknown;

  bool operator==(const Message&) const = default;
};

/// "ASPUP ACK"; empty for a type that RFC 4666 does not define.
std::string_view name_of(MessageType type);

/// "permission denied"
std::string describe(RegistrationStatus status);

/// One line for a log: "ERR invalid routing context rc=7". It shows no user data.
std::string summary(const Message& message);

}  // namespace sipigw::m3ua
