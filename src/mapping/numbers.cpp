#include "sipigw/mapping/numbers.hpp"

#include "sipigw/base/text.hpp"
#include "sipigw/isup/digits.hpp"
#include "sipigw/routing/spellings.hpp"

namespace sipigw::mapping {
namespace {

sipmsg::Uri phone_uri(routing::WrittenNumber number, std::string host) {
  sipmsg::Uri uri{.user = std::move(number.text), .host = std::move(host)};
  if (!number.context.empty()) {
    uri.user_parameters.set("phone-context", number.context);
  }
  uri.parameters.set("user", "phone");
  return uri;
}

sipmsg::Uri in_scheme(sipmsg::Uri uri, const NumberPolicy& policy) {
  if (!policy.as_tel_uri) {
    return uri;
  }
  return {.scheme = sipmsg::Scheme::tel, .user = uri.user, .user_parameters = uri.user_parameters};
}

template <typename Take>
auto first_identity_in(const sipmsg::Headers& headers, std::string_view name, NumberRole role,
                       const routing::Numbering& numbering, Take take) {
  decltype(take(routing::WrittenNumber(), routing::Reading())) found;
  for (const std::string_view value : headers.get_list(name)) {
    const auto address = sipmsg::NameAddress::parse(value);
    // A wish for privacy is not read from a tel URI's headers, so such a number is not taken.
    const bool is_usable =
        address && (address->uri.scheme != sipmsg::Scheme::tel || address->uri.headers.empty());
    auto written = is_usable ? routing::written_in(address->uri) : std::nullopt;
    auto reading = written ? numbering.read_identity(*written, role) : std::nullopt;
    // Of a sip and a tel URI, one that is written in E.164 form leaves no doubt.
    if (const bool is_e164 = reading && written->text.starts_with('+');
        is_e164 || (reading && !found)) {
      found = take(std::move(*written), std::move(*reading));
      if (is_e164) {
        break;
      }
    }
  }
  return found;
}

}  // namespace

std::optional<TelephoneNumber> number_in(const sipmsg::Uri& uri, NumberRole role,
                                         const Policy& policy, const TrunkTraits& trunk) {
  const auto written = routing::written_in(uri);
  if (!written) {
    return std::nullopt;
  }
  const routing::Numbering numbering(policy.numbers.format, trunk.country());
  routing::Reading reading =
      role == NumberRole::called ? numbering.read_called(*written) : numbering.read(*written, role);
  if (!reading.is_number() || reading.number.digits.size() > max_digits) {
    return std::nullopt;
  }
  return std::move(reading.number);
}

std::optional<routing::WrittenNumber> written_identity_in(const sipmsg::Headers& headers,
                                                          std::string_view name, NumberRole role,
                                                          const Policy& policy,
                                                          const TrunkTraits& trunk) {
  return first_identity_in(headers, name, role, {policy.numbers.format, trunk.country()},
                           [](routing::WrittenNumber written, const routing::Reading& /*read*/) {
                             return std::optional(std::move(written));
                           });
}

std::optional<TelephoneNumber> identity_in(const sipmsg::Headers& headers, std::string_view name,
                                           NumberRole role, const Policy& policy,
                                           const TrunkTraits& trunk) {
  return first_identity_in(headers, name, role, {policy.numbers.format, trunk.country()},
                           [](const routing::WrittenNumber& /*written*/, routing::Reading read) {
                             return std::optional(std::move(read.number));
                           });
}

bool is_identity(const TelephoneNumber& number, const TrunkTraits& trunk) {
  return number.global ? all_digits(number.digits) : trunk.country().has_short_code(number.digits);
}

sipmsg::Uri sip_uri_of(const TelephoneNumber& number, NumberRole role, std::string host,
                       const Policy& policy, const TrunkTraits& trunk) {
  const NumberPolicy& numbers = policy.numbers;
  routing::WrittenNumber written =
      routing::Numbering(numbers.format, trunk.country()).for_uri(number, role);
  const bool is_local = !written.text.starts_with('+') &&
                        numbers.format.uri_style != routing::UriStyle::digits &&
                        (role != NumberRole::called || numbers.format.added_tech_prefix.empty());
  if (is_local && !numbers.phone_context.empty()) {
    written.context = numbers.phone_context;
  } else if (is_local && numbers.as_tel_uri && written.context.empty()) {
    written.context = "+" + trunk.country_code;  // RFC 3966 5.1.5
  }
  return phone_uri(std::move(written), std::move(host));
}

sipmsg::Uri uri_of(const TelephoneNumber& number, NumberRole role, std::string host,
                   const Policy& policy, const TrunkTraits& trunk) {
  return in_scheme(sip_uri_of(number, role, std::move(host), policy, trunk), policy.numbers);
}

std::string home_host(const IpAddress& local, const Policy& policy) {
  return policy.numbers.home_domain.empty() ? local.to_host() : policy.numbers.home_domain;
}

std::optional<TelephoneNumber> number_in(const sipmsg::Uri& uri) {
  const auto written = routing::written_in(uri);
  auto number = written ? routing::at_face_value({written->text}, "") : std::nullopt;
  if (number) {
    number->context = written->context;
  }
  return number;
}

sipmsg::Uri uri_of(const TelephoneNumber& number, std::string host) {
  return phone_uri({.text = to_string(number), .context = number.context}, std::move(host));
}

sipmsg::Uri uri_of(TelephoneNumber number, std::string host, const NumberPolicy& policy) {
  if (!number.global && !policy.phone_context.empty()) {
    number.context = policy.phone_context;
  }
  return in_scheme(uri_of(number, std::move(host)), policy);
}

bool is_same_number(const TelephoneNumber& number, const Address& address,
                    std::string_view country_code) {
  if (number.global) {
    return number == number_of(address, country_code) ||
           address_of(number, country_code) == address;
  }
  // Bare digits are routed as a number of our country, so they must not leave as another's.
  return address.nature != isup::NatureOfAddress::international &&
         number.digits == isup::before_end_of_pulsing(address.digits);
}

std::string routing_form(const TelephoneNumber& number, std::string_view country_code) {
  return routing::spellings_of(routing::reading_of(number, {country_code}), {country_code}).e164;
}

TelephoneNumber with_context_applied(TelephoneNumber number, std::string_view country_code) {
  auto applied =
      routing::at_face_value({.text = to_string(number), .context = number.context}, country_code);
  return applied ? std::move(*applied) : std::move(number);
}

}  // namespace sipigw::mapping
