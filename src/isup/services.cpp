#include "sipigw/isup/services.hpp"

#include "address.hpp"

namespace sipigw::isup {
namespace {

constexpr Meanings redirecting_reasons =
    "unknown|user busy|no reply|unconditional|deflection during alerting|"
    "deflection, immediate response|mobile subscriber not reachable";
constexpr Meanings redirections =
    "no redirection|rerouted|rerouted, all information restricted|diverted|"
    "diverted, all information restricted|rerouted, redirection number restricted|"
    "diverted, redirection number restricted";
constexpr Meanings notification_options =
    "unknown|not allowed|allowed with redirection number|allowed without redirection number";
constexpr Meanings service_requests =
    "no information|2=requested, not essential|requested, essential";
constexpr Meanings service_responses = "no information|not provided|provided";
constexpr Meanings loop_responses = "insufficient information|no loop exists|simultaneous transfer";

/// Q.763 3.15 a. Unlike address signals, the first digit of a pair is in the high bits.
void network_identity_layout(Fields& fields, std::string& identity) {
  const auto swap_pairs = [&] {
    fields.require(identity.size() == 4);
    identity.resize(4);
    std::swap(identity[0], identity[1]);
    std::swap(identity[2], identity[3]);
  };
  swap_pairs();
  fields.digits(nullptr, identity, false, 2);
  swap_pairs();
  fields.show_text("network identity", identity);
}

std::size_t octets_for(const std::string& digits) {
  return (digits.size() + 1) / 2;
}

}  // namespace

void RedirectionInformation::layout(Fields& fields) {
  fields.octet({{0x07, "redirecting", redirecting, redirections},
                {0xF0, "original reason", original_reason, redirecting_reasons}});
  if (fields.reading()) {
    first_octet_only = fields.unread().empty();
  }
  if (!first_octet_only) {
    fields.octet({{0x07, "counter", counter}, {0xF0, "reason", reason, redirecting_reasons}});
  }
}

void CallDiversionInformation::layout(Fields& fields) {
  fields.octet({{0x07, "notification", notification, notification_options},
                {0x78, "reason", reason, redirecting_reasons}});
}

void ClosedUserGroupInterlockCode::layout(Fields& fields) {
  network_identity_layout(fields, network_identity);
  fields.number("binary code", binary_code);
}

void MlppPrecedence::layout(Fields& fields) {
  fields.octet({{0x0F, "precedence", precedence, "flash override|flash|immediate|priority|routine"},
                {0x60, "look ahead for busy", look_ahead, "allowed|path reserved|not allowed"}});
  network_identity_layout(fields, network_identity);
  fields.number("service domain", service_domain, 24);
}

template <ParameterCode Code>
void McidIndicators<Code>::layout(Fields& fields) {
  fields.octet({{0x01, "identification", identification}, {0x02, "holding", holding}});
}
template struct McidIndicators<ParameterCode::mcid_request_indicators>;
template struct McidIndicators<ParameterCode::mcid_response_indicators>;

void UserToUserIndicators::layout(Fields& fields) {
  const bool answers = !fields.unread().empty() && (fields.unread()[0] & 1U) != 0;
  const Meanings services = answers ? service_responses : service_requests;
  fields.octet({{0x01, "type", response, request_or_response},
                {0x06, "service 1", service1, services},
                {0x18, "service 2", service2, services},
                {0x60, "service 3", service3, services},
                {0x80, "discarded by the network", discarded_by_network}});
}

void LoopPreventionIndicators::layout(Fields& fields) {
  fields.octet(
      {{0x01, "type", response, request_or_response}, {0x06, "response", result, loop_responses}});
}

void RemoteOperations::layout(Fields& fields) {
  fields.octet({{0x1F, "protocol profile", protocol_profile, "17=remote operations"}},
               Extension::last);
  fields.octets("components", components);
}

void GvnsDigits::layout(Fields& fields) {
  bool odd = fields.is_odd(digits);
  std::uint8_t length = fields.length(octets_for(digits));
  fields.octet({{0x80, nullptr, odd}, {0x0F, nullptr, length}});
  fields.digits(nullptr, digits, odd, length);
}

void GvnsRoutingNumber::layout(Fields& fields) {
  fields.require(nature || digits.empty());
  bool odd = fields.is_odd(digits);
  std::uint8_t length = fields.length(nature ? 1 + octets_for(digits) : 0);
  fields.octet({{0x80, nullptr, odd}, plan_field(plan), {0x0F, nullptr, length}});
  fields.present(nature, length > 0);
  fields.optional_octet({0x7F, "nature of address", natures_of_address}, nature);
  fields.digits("routing number", digits, odd, nature ? length - 1U : 0U);
}

void ForwardGvns::layout(Fields& fields) {
  fields.group(service_provider);
  fields.show_text("service provider", service_provider.digits);
  fields.group(user_group);
  fields.show_text("user group", user_group.digits);
  fields.group(routing_number);
}

}  // namespace sipigw::isup
