#pragma once

#include <optional>

#include "sipigw/isup/message.hpp"
#include "sipigw/isup/services.hpp"

namespace sipigw::services {

/// The Reject component for a request of reverse charging; nothing if the message has none.
std::optional<isup::RemoteOperations> rejection_of_reverse_charging(const isup::Message& message);

}  // namespace sipigw::services
