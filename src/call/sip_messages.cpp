#include "sip_messages.hpp"

#include <algorithm>

#include "sipigw/base/text.hpp"
#include "sipigw/mapping/content.hpp"
#include "sipigw/mapping/urgency.hpp"
#include "sipigw/services/messages.hpp"

namespace sipigw::call {
namespace {

using sipmsg::Message;
using sipmsg::Method;
using sipmsg::Status;

constexpr std::string_view allowed_methods =
    "INVITE, ACK, BYE, CANCEL, OPTIONS, INFO, UPDATE, PRACK";
constexpr std::string_view extensions = "100rel, timer, precondition";

// RFC 3261 20.43
std::string warning(std::string_view explanation) {
  constexpr std::size_t longest_text = 200;
  std::string text = printable(explanation.substr(0, longest_text));
  std::ranges::replace(text, '"', '\'');
  std::ranges::replace(text, '\\', '/');
  return "399 sipigw \"" + text + "\"";
}

}  // namespace

bool knows(const Message& request, std::string_view extension) {
  return request.headers.lists("Supported", extension) ||
         request.headers.lists("Require", extension);
}

void add_contact(Message& message, const sipmsg::TransportAddress& local, bool as_sips) {
  sipmsg::NameAddress contact{.uri = local.to_uri()};
  if (as_sips && local.transport == sipmsg::Transport::tls) {
    contact.uri.scheme = sipmsg::Scheme::sips;
    contact.uri.parameters.remove("transport");
  }
  if (message.headers.has("P-Asserted-Service")) {
    contact.parameters.add({"+g.3gpp.icsi-ref", "urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel", true});
  }
  message.headers.add("Contact", contact.to_string());
  message.headers.add("Allow", allowed_methods);
}

void add_capabilities(Message& message, const mapping::Policy& policy) {
  message.headers.set("Allow", allowed_methods);
  message.headers.set("Accept", mapping::accepted_types(policy));
  message.headers.set("Supported", extensions);
}

Message refusing_response(Status status, std::string_view explanation,
                          const mapping::Policy& policy) {
  Message response = Message::response(status);
  if (!explanation.empty()) {
    response.headers.add("Warning", warning(explanation));
  }
  if (status == Status::method_not_allowed || status == Status::unsupported_media_type) {
    add_capabilities(response, policy);
  } else if (status == Status::extension_required) {
    response.headers.add("Require", "100rel");
  }
  return response;
}

std::optional<Message> response_if_unsupported(const Message& request,
                                               const mapping::Policy& policy) {
  switch (request.method()) {
    case Method::invite:
    case Method::bye:
    case Method::options:
    case Method::info:
    case Method::prack:
    case Method::update:
      break;
    case Method::refer:  // Q.1912.5 6.11.6
      return refusing_response(Status::forbidden, "calls are not transferred", policy);
    case Method::other:
      return Message::response(Status::not_implemented);
    default:
      return refusing_response(Status::method_not_allowed, {}, policy);
  }
  // RFC 4412 4.6.2
  if (request.headers.lists("Require", "resource-priority") &&
      request.headers.has("Resource-Priority") && !mapping::resource_priority_of(request)) {
    Message response = Message::response(Status::unknown_resource_priority);
    response.headers.add("Accept-Resource-Priority", mapping::accepted_priorities);
    return response;
  }
  auto required = request.headers.get_list("Require");
  std::erase_if(required, [&](std::string_view extension) {
    return equals_ignoring_case(extension, "resource-priority") ||
           services::has_extension(extension, policy) ||
           sipmsg::Headers{{"Supported", std::string(extensions)}}.lists("Supported", extension);
  });
  if (required.empty()) {
    return std::nullopt;
  }
  Message response = Message::response(Status::bad_extension);
  for (const std::string_view extension : required) {
    response.headers.add("Unsupported", extension);
  }
  return response;
}

}  // namespace sipigw::call
