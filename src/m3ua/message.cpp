#include "sipigw/m3ua/message.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sipigw/base/text.hpp"

namespace sipigw::m3ua {
namespace {

template <typename Code>
struct Named {
  Code code;
  std::string_view name;
};

constexpr Named<MessageType> message_names[] = {
    {MessageType::data, "DATA"},           {MessageType::err, "ERR"},
    {MessageType::ntfy, "NTFY"},           {MessageType::duna, "DUNA"},
    {MessageType::dava, "DAVA"},           {MessageType::daud, "DAUD"},
    {MessageType::scon, "SCON"},           {MessageType::dupu, "DUPU"},
    {MessageType::drst, "DRST"},           {MessageType::aspup, "ASPUP"},
    {MessageType::aspdn, "ASPDN"},         {MessageType::beat, "BEAT"},
    {MessageType::aspup_ack, "ASPUP ACK"}, {MessageType::aspdn_ack, "ASPDN ACK"},
    {MessageType::beat_ack, "BEAT ACK"},   {MessageType::aspac, "ASPAC"},
    {MessageType::aspia, "ASPIA"},         {MessageType::aspac_ack, "ASPAC ACK"},
    {MessageType::aspia_ack, "ASPIA ACK"}, {MessageType::reg_req, "REG REQ"},
    {MessageType::reg_rsp, "REG RSP"},     {MessageType::dereg_req, "DEREG REQ"},
    {MessageType::dereg_rsp, "DEREG RSP"},
};

constexpr Named<ErrorCode> error_names[] = {
    {ErrorCode::invalid_version, "invalid version"},
    {ErrorCode::unsupported_message_class, "unsupported message class"},
    {ErrorCode::unsupported_message_type, "unsupported message type"},
    {ErrorCode::unsupported_traffic_mode, "unsupported traffic mode"},
    {ErrorCode::unexpected_message, "unexpected message"},
    {ErrorCode::protocol_error, "protocol error"},
    {ErrorCode::invalid_stream_identifier, "invalid stream identifier"},
    {ErrorCode::management_blocking, "refused by management blocking"},
    {ErrorCode::asp_identifier_required, "ASP identifier required"},
    {ErrorCode::invalid_asp_identifier, "invalid ASP identifier"},
    {ErrorCode::invalid_parameter_value, "invalid parameter value"},
    {ErrorCode::parameter_field_error, "parameter field error"},
    {ErrorCode::unexpected_parameter, "unexpected parameter"},
    {ErrorCode::destination_status_unknown, "destination status unknown"},
    {ErrorCode::invalid_network_appearance, "invalid network appearance"},
    {ErrorCode::missing_parameter, "missing parameter"},
    {ErrorCode::invalid_routing_context, "invalid routing context"},
    {ErrorCode::no_configured_as_for_asp, "no configured AS for ASP"},
};

constexpr Named<NotifyStatus> status_names[] = {
    {NotifyStatus::as_inactive, "AS inactive"},
    {NotifyStatus::as_active, "AS active"},
    {NotifyStatus::as_pending, "AS pending"},
    {NotifyStatus::insufficient_asp_resources, "insufficient ASP resources"},
    {NotifyStatus::alternate_asp_active, "alternate ASP active"},
    {NotifyStatus::asp_failure, "ASP failure"},
};

constexpr Named<TrafficMode> mode_names[] = {
    {TrafficMode::override, "override"},
    {TrafficMode::loadshare, "loadshare"},
    {TrafficMode::broadcast, "broadcast"},
};

constexpr Named<RegistrationStatus> registration_names[] = {
    {RegistrationStatus::registered, "registered"},
    {RegistrationStatus::unknown_error, "unknown error"},
    {RegistrationStatus::invalid_dpc, "invalid DPC"},
    {RegistrationStatus::invalid_network_appearance, "invalid network appearance"},
    {RegistrationStatus::invalid_routing_key, "invalid routing key"},
    {RegistrationStatus::permission_denied, "permission denied"},
    {RegistrationStatus::cannot_support_unique_routing, "cannot support unique routing"},
    {RegistrationStatus::routing_key_not_provisioned, "routing key not provisioned"},
    {RegistrationStatus::insufficient_resources, "insufficient resources"},
    {RegistrationStatus::unsupported_parameter_field, "unsupported parameter field"},
    {RegistrationStatus::unsupported_traffic_mode, "unsupported traffic mode"},
    {RegistrationStatus::routing_key_change_refused, "routing key change refused"},
    {RegistrationStatus::already_registered, "already registered"},
};

template <typename Table, typename Code>
std::string_view find_name(const Table& table, Code code) {
  const auto row = std::ranges::find(table, code, &Named<Code>::code);
  return row == std::end(table) ? std::string_view{} : row->name;
}

template <typename Table, typename Code>
std::string name_or_number(const Table& table, Code code) {
  const std::string_view name = find_name(table, code);
  return name.empty() ? fmt::format("{:#x}", static_cast<std::uint32_t>(code)) : std::string(name);
}

/// A peer chooses how long its lists are, and a log line must stay short.
template <typename Item, typename Format>
std::string first_few(std::string_view label, const std::vector<Item>& items, Format format) {
  constexpr std::size_t most = 4;
  std::string text;
  for (std::size_t index = 0; index < std::min(items.size(), most); ++index) {
    text += fmt::format("{}{}", index == 0 ? label : ",", format(items[index]));
  }
  return items.size() > most ? text + ",..." : text;
}

std::string range_text(PointCodeRange range) {
  return range.mask == 0 ? to_string(range.point_code)
                         : fmt::format("{}/{}", range.point_code.value, range.mask);
}

}  // namespace

bool ProtocolData::operator==(const ProtocolData& other) const {
  return opc == other.opc && dpc == other.dpc && service == other.service &&
         network == other.network && priority == other.priority && sls == other.sls &&
         std::ranges::equal(payload, other.payload);
}

std::string_view name_of(MessageType type) {
  return find_name(message_names, type);
}

std::string describe(RegistrationStatus status) {
  return name_or_number(registration_names, status);
}

std::string summary(const Message& message) {
  std::string line = name_or_number(message_names, message.type);
  if (message.error_code) {
    line += " " + name_or_number(error_names, *message.error_code);
  }
  if (message.status) {
    line += " " + name_or_number(status_names, *message.status);
  }
  if (message.traffic_mode) {
    line += " " + name_or_number(mode_names, *message.traffic_mode);
  }
  if (message.asp_identifier) {
    line += fmt::format(" asp={}", message.asp_identifier->value);
  }
  line += first_few(" rc=", message.routing_contexts, [](RoutingContext rc) { return rc.value; });
  line += first_few(" pc=", message.affected_point_codes, range_text);
  if (const auto& data = message.protocol_data) {
    line += fmt::format(" opc={} dpc={} si={} ni={} sls={} length={}", data->opc.value,
                        data->dpc.value, static_cast<unsigned>(data->service),
                        static_cast<unsigned>(data->network), data->sls, data->payload.size());
  }
  if (message.congestion_level) {
    line += fmt::format(" level={}", *message.congestion_level);
  }
  if (message.user_cause) {
    line += fmt::format(" user={} cause={}", message.user_cause->user,
                        static_cast<unsigned>(message.user_cause->cause));
  }
  if (message.info) {
    constexpr std::size_t longest_info = 255;  // RFC 4666 3.4.1
    line += fmt::format(" '{}'", printable(message.info->substr(0, longest_info)));
  }
  return line;
}

}  // namespace sipigw::m3ua
