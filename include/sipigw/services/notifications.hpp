#pragma once

#include <optional>

#include "sipigw/isup/message.hpp"
#include "sipigw/isup/services.hpp"
#include "sipigw/mapping/policy.hpp"

// The notifications of Q.763 3.25, and what they mean for the media.

namespace sipigw::services {

bool notifies(const isup::Message& message, isup::Notification notification);
void add_notification(isup::Message& message, isup::Notification notification,
                      const isup::Variant& variant);
/// A CPG with nothing else to say.
isup::Message notifying_message(isup::Notification notification, const isup::Variant& variant);

/// True if the message holds the call, false if it retrieves it, and nothing if it does neither
/// under these services (Q.1912.5 B.7, B.9, B.11 and B.13).
std::optional<bool> hold_asked_by(const isup::Message& message,
                                  const mapping::ServicePolicy& services);

/// A CPG with "remote hold" or "remote retrieval", which SIP-I carries with an offer (Table B.9-2).
bool is_hold_notification(const isup::Message& message);

}  // namespace sipigw::services
