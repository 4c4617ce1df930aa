#include "sipigw/mapping/setup.hpp"

#include <algorithm>
#include <utility>

#include "delay.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/mapping/bearer.hpp"
#include "sipigw/mapping/caller_details.hpp"
#include "sipigw/mapping/content.hpp"
#include "sipigw/mapping/identity.hpp"
#include "sipigw/mapping/routing_data.hpp"

namespace sipigw::mapping {
namespace {

using isup::Cause;
using isup::HopCounter;
using isup::NatureOfConnectionIndicators;
using sipmsg::Status;

constexpr unsigned usual_max_forwards = 70;  // RFC 3261 8.1.1.6
constexpr unsigned highest_hop_counter = 31;
constexpr std::uint8_t most_satellites = 2;

Refusal too_many_hops() {
  return {Status::too_many_hops, Cause::exchange_routing_error,
          "the call has used up its hops; it may be in a routing loop"};
}

Refusal invalid_number(std::string explanation) {
  return {Status::address_incomplete, Cause::invalid_number_format, std::move(explanation)};
}

// Tables 6-4 and 6-5
isup::Message default_iam(const ReceivedInvite& invite, const Policy& policy,
                          const TrunkTraits& trunk) {
  isup::Message iam(isup::MessageType::iam);
  iam.set(NatureOfConnectionIndicators{});
  iam.set(isup::ForwardCallIndicators{.interworking = true,
                                      .isup_preference = isup::IsupPreference::not_required});
  iam.set(isup::CallingPartysCategory{isup::Category::ordinary});
  set_bearer(iam, invite.codec, policy.profile, trunk);
  iam.set(NatureOfConnectionIndicators{.satellites = policy.rules.satellites_from_sip,
                                       .echo_control_included = is_audio_call(iam)});
  set_caller_details(iam, invite.message, policy, trunk);
  if (policy.propagation_delay + trunk.propagation_delay > Duration::zero()) {
    iam.set(isup::PropagationDelayCounter{add_delay(0, policy.propagation_delay)});
  }
  return iam;
}

/// A continuity check concerns one circuit, and no COT crosses SIP (Table 6-4).
NatureOfConnectionIndicators without_continuity_check(const isup::Message& iam) {
  auto connection =
      iam.get<NatureOfConnectionIndicators>().value_or(NatureOfConnectionIndicators{});
  connection.continuity_check = isup::ContinuityCheck::not_required;
  return connection;
}

/// Q.764 2.17. False if no hop is left.
bool count_hop(isup::Message& iam) {
  auto counter = iam.get<HopCounter>();
  if (counter && counter->value <= 1) {
    return false;
  }
  if (counter) {
    --counter->value;
    iam.set(*counter);
  }
  return true;
}

void count_delay(isup::Message& iam, Duration added) {
  if (auto delay = iam.get<isup::PropagationDelayCounter>()) {
    delay->milliseconds = add_delay(delay->milliseconds, added);
    iam.set(*delay);
  }
}

/// An IAM that just fits narrowband MTP must not outgrow it for our sake.
bool has_room_for_hop_counter(const isup::Message& iam, const isup::Variant& variant) {
  constexpr std::size_t room = 4;
  const auto octets = isup::encode(variant, isup::Cic(), iam);
  return !octets || octets->size() + room <= variant.narrowband_size;
}

// 6.1.3.9
bool set_hop_counter(isup::Message& iam, const sipmsg::Message& invite, const Policy& policy,
                     const TrunkTraits& trunk) {
  const unsigned max_forwards =
      parse_number<unsigned>(invite.headers.get("Max-Forwards").value_or(""))
          .value_or(usual_max_forwards);
  if (max_forwards == 0) {
    return false;
  }
  if (iam.has<HopCounter>()) {
    return count_hop(iam);
  }
  if (trunk.adds_hop_counter && has_room_for_hop_counter(iam, *trunk.variant)) {
    iam.set(HopCounter{static_cast<std::uint8_t>(
        std::clamp(max_forwards / policy.hop_factor, 1U, highest_hop_counter))});
  }
  return true;
}

// 7.1.6
void count_ip_network(isup::Message& iam, const Policy& policy) {
  auto connection = without_continuity_check(iam);
  if (policy.rules.counts_as_satellite && connection.satellites < most_satellites) {
    ++connection.satellites;
  }
  iam.set(connection);
  count_delay(iam, policy.propagation_delay);
}

void add_calling_headers(sipmsg::Message& invite, CallingHeaders headers,
                         std::string_view from_tag) {
  headers.from.parameters.set("tag", from_tag);
  invite.headers.add("From", headers.from.to_string());
  if (headers.asserted_identity) {
    invite.headers.add("P-Asserted-Identity", headers.asserted_identity->to_string());
  }
  if (const std::string privacy = headers.privacy.to_string(); !privacy.empty()) {
    invite.headers.add("Privacy", privacy);
  }
}

}  // namespace

Result<TelephoneNumber, Refusal> called_number(const sipmsg::Message& invite,
                                               std::string_view country_code) {
  const auto uri = sipmsg::Uri::parse(invite.request_uri);
  if (!uri) {
    return Refusal{Status::bad_request, Cause::invalid_message,
                   "Request-URI: " + uri.error().message};
  }
  if (uri->scheme == sipmsg::Scheme::other) {
    return Refusal{Status::unsupported_uri_scheme, Cause::service_not_implemented,
                   "the Request-URI is not a sip, sips or tel URI"};
  }
  auto number = number_in(*uri);
  if (!number) {
    return Refusal{Status::not_found, Cause::unallocated_number,
                   "the Request-URI holds no telephone number"};
  }
  number = with_context_applied(std::move(*number), country_code);
  if (number->digits.size() > max_digits) {
    return invalid_number("the called number has too many digits");
  }
  return std::move(*number);
}

Result<TelephoneNumber, Refusal> called_number(const isup::Message& iam, const TrunkTraits& trunk) {
  TelephoneNumber number = number_of(directory_number(iam, trunk), trunk.country_code);
  if (number.digits.empty()) {
    return invalid_number("the called party number has no digits");
  }
  if (number.digits.size() > max_digits) {
    return invalid_number("the called party number has too many digits");
  }
  return number;
}

// Table 6-2; the Request-URI takes precedence over the body (5.4.2.1.1).
Outcome set_called_number(isup::Message& iam, const TelephoneNumber& called,
                          const TrunkTraits& trunk) {
  const auto old = iam.get<isup::CalledPartyNumber>();
  if (old && is_same_number(called, directory_number(iam, trunk), trunk.country_code)) {
    return Done{};
  }
  Address address = address_of(called, trunk.country_code);
  if (address.digits.empty()) {
    return Error{"the called number ends after its country code"};
  }
  if (old && old->digits.ends_with(isup::end_of_pulsing)) {
    address.digits += isup::end_of_pulsing;
  }
  // What was found out about the former number does not hold for this one.
  iam.remove<isup::CalledDirectoryNumber>().remove<isup::NetworkRoutingNumber>();
  iam.remove<isup::NumberPortabilityForwardInformation>();
  iam.set(isup::CalledPartyNumber{.nature = address.nature,
                                  .internal_number_not_allowed = true,
                                  .digits = std::move(address.digits)});
  return Done{};
}

bool can_take_digits(const isup::Message& iam) {
  const auto called = iam.get<isup::CalledPartyNumber>();
  return called && called->digits.find(isup::end_of_pulsing) == std::string::npos &&
         !iam.has<isup::CalledDirectoryNumber>();
}

void add_digits(isup::Message& iam, std::string_view digits) {
  auto called = iam.get<isup::CalledPartyNumber>().value_or(isup::CalledPartyNumber{});
  called.digits += digits;
  iam.set(called);
}

Result<isup::Message, Refusal> iam_for(const ReceivedInvite& invite, const Policy& policy,
                                       const TrunkTraits& trunk) {
  const bool has_iam = invite.encapsulated && invite.encapsulated->type() == isup::MessageType::iam;
  isup::Message iam = has_iam ? *invite.encapsulated : default_iam(invite, policy, trunk);
  iam.set(without_continuity_check(iam));
  if (const Outcome called = set_called_number(iam, invite.called, trunk); !called) {
    return invalid_number(called.error().message);
  }
  // They steer the call past the route's prefix, so they need trust.
  if (auto target = sipmsg::Uri::parse(invite.message.request_uri);
      target && !has_iam && policy.trusted) {
    if (number_in(*target) !=
        invite.called) {  // The query was for the number before its rewriting.
      target->user_parameters.remove("rn");
      target->user_parameters.remove("npdi");
    }
    set_routing_data(iam, *target, trunk);
  }
  set_calling_numbers(iam, invite.message, policy, trunk);
  count_delay(iam, trunk.propagation_delay);
  if (!set_hop_counter(iam, invite.message, policy, trunk)) {
    return too_many_hops();
  }
  return iam;
}

isup::Message announcing_cot(isup::Message iam) {
  auto connection = without_continuity_check(iam);
  connection.continuity_check = isup::ContinuityCheck::performed_on_previous_circuit;
  iam.set(connection);
  return iam;
}

Result<sipmsg::Message, Refusal> invite_for(const isup::Message& iam, InviteEnvelope envelope,
                                            const Policy& policy, const TrunkTraits& trunk) {
  const auto called = called_number(iam, trunk);
  if (!called) {
    return called.error();
  }
  // Table 7-10
  const auto hops = iam.get<HopCounter>();
  const unsigned max_forwards =
      hops ? std::min<unsigned>(hops->value * policy.hop_factor, UINT8_MAX) : usual_max_forwards;
  isup::Message encapsulated = iam;
  if (max_forwards == 0 || (policy.encapsulates() && !count_hop(encapsulated))) {
    return too_many_hops();
  }
  count_ip_network(encapsulated, policy);

  const sipmsg::Uri next_hop = envelope.peer.to_uri();
  sipmsg::Uri target = uri_of(*called, next_hop.host);
  const std::string to = sipmsg::NameAddress{.uri = target}.to_string();
  add_routing_data(target, iam, trunk);
  target.port = next_hop.port;
  for (const sipmsg::Parameter& parameter : next_hop.parameters) {
    target.parameters.add(parameter);
  }

  auto invite = sipmsg::Message::request(sipmsg::Method::invite, target.to_string());
  invite.headers.add("Max-Forwards", std::to_string(max_forwards));
  CallingHeaders calling =
      calling_headers(iam, policy, trunk, envelope.local.endpoint.address.to_host());
  if (!policy.encapsulates()) {
    add_caller_details(invite,
                       calling.asserted_identity ? &calling.asserted_identity->uri : nullptr, iam,
                       policy, trunk);
  }
  add_calling_headers(invite, std::move(calling), envelope.from_tag);
  invite.headers.add("To", to);
  invite.headers.add("Call-ID", envelope.call_id);
  invite.headers.add("CSeq", "1 INVITE");
  if (!policy.encapsulates() && is_audio_call(iam)) {
    invite.headers.add("P-Early-Media", "supported");  // 7.1.7
  }
  set_content(invite, std::move(envelope.sdp), &encapsulated, policy, *trunk.variant);
  return invite;
}

}  // namespace sipigw::mapping
