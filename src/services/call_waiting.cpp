#include <fmt/core.h>

#include "service.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/services/notifications.hpp"

// Call waiting (Q.1912.5 Tables B.8-1 and B.8-2, RFC 7462).

namespace sipigw::services {
namespace {

constexpr std::string_view waiting_urn = "urn:alert:service:call-waiting";

void waiting_to_provisional(const isup::Message& progress, std::optional<sipmsg::Message>& response,
                            Context& context) {
  if (context.services().call_waiting && notifies(progress, isup::Notification::call_waiting)) {
    set_status(response, sipmsg::Status::ringing);
    response->headers.set("Alert-Info", fmt::format("<{}>", waiting_urn));
  }
}

void waiting_to_progress(const sipmsg::Message& response, isup::Message& additions,
                         Context& context) {
  if (!context.services().call_waiting || response.status != sipmsg::Status::ringing) {
    return;
  }
  for (const sipmsg::NameAddress& alert : addresses_in(response.headers, "Alert-Info")) {
    if (equals_ignoring_case(alert.uri.opaque, waiting_urn)) {
      return add_notification(additions, isup::Notification::call_waiting, *context.trunk.variant);
    }
  }
}

}  // namespace

const Service call_waiting{.to_provisional = waiting_to_provisional,
                           .to_progress = waiting_to_progress};

}  // namespace sipigw::services
