#include "sipigw/services/notifications.hpp"

#include <algorithm>
#include <array>

#include "sipigw/isup/indicators.hpp"

namespace sipigw::services {
namespace {

using isup::Notification;
using mapping::ServicePolicy;

constexpr std::uint8_t last_notification = 0x80;

struct HoldRow {
  Notification notification;
  bool holds;
  bool ServicePolicy::* service;
};

// Tables B.7-1, B.9-1 and B.13-1
constexpr auto hold_rows = std::to_array<HoldRow>({
    {Notification::remote_hold, true, &ServicePolicy::hold},
    {Notification::remote_retrieval, false, &ServicePolicy::hold},
    {Notification::call_transfer_active, false, &ServicePolicy::transfer},
    {Notification::call_transfer_alerting, false, &ServicePolicy::transfer},
    {Notification::conference_established, false, &ServicePolicy::conference},
    {Notification::conference_disconnected, false, &ServicePolicy::conference},
    {Notification::isolated, true, &ServicePolicy::conference},
    {Notification::reattached, false, &ServicePolicy::conference},
});

}  // namespace

// T1.113 has them in a parameter of its own (RFC 3398 9.2), and either may hold several.
bool notifies(const isup::Message& message, Notification notification) {
  for (const isup::RawParameter raw : message) {
    if ((raw.code == isup::ParameterCode::generic_notification_indicator ||
         raw.code == isup::ParameterCode::notification_indicator) &&
        std::ranges::any_of(raw.contents, [&](std::uint8_t octet) {
          return (octet & ~last_notification) == static_cast<int>(notification);
        })) {
      return true;
    }
  }
  return false;
}

void add_notification(isup::Message& message, Notification notification,
                      const isup::Variant& variant) {
  const Bytes contents{
      static_cast<std::uint8_t>(last_notification | static_cast<unsigned>(notification))};
  message.add(variant.parameter_set == isup::ParameterSet::ansi
                  ? isup::ParameterCode::notification_indicator
                  : isup::ParameterCode::generic_notification_indicator,
              contents);
}

isup::Message notifying_message(Notification notification, const isup::Variant& variant) {
  isup::Message cpg(isup::MessageType::cpg);
  add_notification(cpg.set(isup::EventInformation{isup::Event::progress}), notification, variant);
  return cpg;
}

std::optional<bool> hold_asked_by(const isup::Message& message, const ServicePolicy& services) {
  using enum isup::MessageType;
  if (message.type() == sus || message.type() == res) {
    const auto initiator = message.get<isup::SuspendResumeIndicators>();
    const bool is_portability = initiator && initiator->value == isup::Initiator::subscriber;
    return is_portability && services.terminal_portability ? std::optional(message.type() == sus)
                                                           : std::nullopt;
  }
  for (const HoldRow& row : hold_rows) {
    if ((message.type() == cpg || message.type() == fac) && services.*row.service &&
        notifies(message, row.notification)) {
      return row.holds;
    }
  }
  return std::nullopt;
}

bool is_hold_notification(const isup::Message& message) {
  return message.type() == isup::MessageType::cpg &&
         (notifies(message, Notification::remote_hold) ||
          notifies(message, Notification::remote_retrieval));
}

}  // namespace sipigw::services
