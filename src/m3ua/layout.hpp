#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "sipigw/m3ua/message.hpp"

// Which tag carries which member, said once for both the encoder and the decoder.

namespace sipigw::m3ua {

constexpr std::uint8_t protocol_version = 1;
constexpr std::size_t header_size = 8;
constexpr std::size_t parameter_header_size = 4;
constexpr std::uint32_t point_code_bits = 0xFF'FFFF;

constexpr std::size_t padding_after(std::size_t length) {
  return (4 - length % 4) % 4;
}

// RFC 4666 3.2
enum class Tag : std::uint16_t {
  info = 0x0004,
  routing_context = 0x0006,
  diagnostic_information = 0x0007,
  heartbeat_data = 0x0009,
  traffic_mode = 0x000B,
  error_code = 0x000C,
  status = 0x000D,
  asp_identifier = 0x0011,
  affected_point_code = 0x0012,
  correlation_id = 0x0013,
  network_appearance = 0x0200,
  user_cause = 0x0204,
  congestion_indications = 0x0205,
  concerned_destination = 0x0206,
  routing_key = 0x0207,
  registration_result = 0x0208,
  deregistration_result = 0x0209,
  local_routing_key_identifier = 0x020A,
  destination_point_code = 0x020B,
  service_indicators = 0x020C,
  originating_point_codes = 0x020E,
  protocol_data = 0x0210,
  registration_status = 0x0212,
  deregistration_status = 0x0213,
};

template <typename T, typename Plain>
concept MaybeConst = std::same_as<std::remove_const_t<T>, Plain>;

/// A message, or a parameter that consists of parameters.
template <typename T>
concept Record = requires(T record) { record.unknown.clear(); };

// A member that is neither optional nor a list is mandatory.

void for_each_field(MaybeConst<Message> auto& message, auto visit) {
  visit(Tag::error_code, message.error_code);
  visit(Tag::status, message.status);
  visit(Tag::traffic_mode, message.traffic_mode);
  visit(Tag::asp_identifier, message.asp_identifier);
  visit(Tag::network_appearance, message.network_appearance);
  visit(Tag::routing_context, message.routing_contexts);
  visit(Tag::protocol_data, message.protocol_data);
  visit(Tag::correlation_id, message.correlation_id);
  visit(Tag::affected_point_code, message.affected_point_codes);
  visit(Tag::concerned_destination, message.concerned_destination);
  visit(Tag::congestion_indications, message.congestion_level);
  visit(Tag::user_cause, message.user_cause);
  visit(Tag::routing_key, message.routing_keys);
  visit(Tag::registration_result, message.registration_results);
  visit(Tag::deregistration_result, message.deregistration_results);
  visit(Tag::heartbeat_data, message.heartbeat_data);
  visit(Tag::diagnostic_information, message.diagnostic_information);
  visit(Tag::info, message.info);
}

/// Without the destinations, each of which is a run of parameters.
void for_each_field(MaybeConst<RoutingKey> auto& key, auto visit) {
  visit(Tag::local_routing_key_identifier, key.local_identifier);
  visit(Tag::routing_context, key.routing_contexts);
  visit(Tag::traffic_mode, key.traffic_mode);
  visit(Tag::network_appearance, key.network_appearance);
}

void for_each_field(MaybeConst<RegistrationResult> auto& result, auto visit) {
  visit(Tag::local_routing_key_identifier, result.local_identifier);
  visit(Tag::registration_status, result.status);
  visit(Tag::routing_context, result.routing_context);
}

void for_each_field(MaybeConst<DeregistrationResult> auto& result, auto visit) {
  visit(Tag::routing_context, result.routing_context);
  visit(Tag::deregistration_status, result.status);
}

}  // namespace sipigw::m3ua
