#include "sipigw/isup/numbers.hpp"

#include "address.hpp"

namespace sipigw::isup {
namespace {

constexpr Meanings number_qualifiers =
    "dialled digits|additional called number|5=additional connected number|"
    "additional calling party number|additional original called number|"
    "additional redirecting number|additional redirection number";

constexpr Meanings charge_number_natures =
    "1=calling subscriber number|calling number not available|calling national number|"
    "5=called subscriber number|called number not present|called national number";

Field internal_number_field(bool& not_allowed) {
  return {0x80, "routing to internal number", not_allowed, "allowed|not allowed"};
}

Field incomplete_field(bool& incomplete) {
  return {0x80, "incomplete", incomplete};
}

}  // namespace

void address_layout(Fields& fields, NatureOfAddress& nature,
                    std::initializer_list<Field> indicators, std::string& digits,
                    Meanings natures) {
  bool odd = fields.is_odd(digits);
  fields.octet({{0x80, nullptr, odd}, {0x7F, "nature of address", nature, natures}});
  fields.octet(indicators);
  fields.digits("digits", digits, odd);
}

template <ParameterCode Code>
void DestinationNumber<Code>::layout(Fields& fields) {
  address_layout(fields, nature,
                 {internal_number_field(internal_number_not_allowed), plan_field(plan)}, digits);
}
template struct DestinationNumber<ParameterCode::called_party_number>;
template struct DestinationNumber<ParameterCode::redirection_number>;
template struct DestinationNumber<ParameterCode::called_directory_number>;

void CallingPartyNumber::layout(Fields& fields) {
  address_layout(fields, nature,
                 {incomplete_field(incomplete), plan_field(plan), presentation_field(presentation),
                  screening_field(screening)},
                 digits);
}

template <ParameterCode Code>
void PresentedNumber<Code>::layout(Fields& fields) {
  address_layout(fields, nature, {plan_field(plan), presentation_field(presentation)}, digits);
}
template struct PresentedNumber<ParameterCode::original_called_number>;
template struct PresentedNumber<ParameterCode::redirecting_number>;
template struct PresentedNumber<ParameterCode::called_in_number>;
template struct PresentedNumber<ParameterCode::original_called_in_number>;

template <ParameterCode Code>
void ScreenedNumber<Code>::layout(Fields& fields) {
  address_layout(fields, nature,
                 {plan_field(plan), presentation_field(presentation), screening_field(screening)},
                 digits);
}
template struct ScreenedNumber<ParameterCode::connected_number>;
template struct ScreenedNumber<ParameterCode::call_transfer_number>;

template <ParameterCode Code>
void PlainNumber<Code>::layout(Fields& fields) {
  address_layout(fields, nature, {plan_field(plan)}, digits,
                 Code == ParameterCode::charge_number ? charge_number_natures : natures_of_address);
}
template struct PlainNumber<ParameterCode::htr_information>;
template struct PlainNumber<ParameterCode::charge_number>;

void GenericNumber::layout(Fields& fields) {
  fields.octet({{0xFF, "qualifier", qualifier, number_qualifiers}});
  address_layout(fields, nature,
                 {incomplete_field(incomplete), plan_field(plan), presentation_field(presentation),
                  screening_field(screening)},
                 digits);
}

void LocationNumber::layout(Fields& fields) {
  address_layout(fields, nature,
                 {internal_number_field(internal_number_not_allowed), plan_field(plan),
                  presentation_field(presentation), screening_field(screening)},
                 digits);
}

void SubsequentNumber::layout(Fields& fields) {
  bool odd = fields.is_odd(digits);
  fields.octet({{0x80, nullptr, odd}});
  fields.digits("digits", digits, odd);
}

void NetworkRoutingNumber::layout(Fields& fields) {
  bool odd = fields.is_odd(digits);
  fields.octet({{0x80, nullptr, odd},
                plan_field(plan),
                {0x0F, "nature of address", nature, "1=national format|network-specific format"}});
  fields.digits("digits", digits, odd);
}

void GenericDigits::layout(Fields& fields) {
  constexpr DigitEncoding bcd_odd{1};
  DigitEncoding scheme =
      encoding == DigitEncoding::bcd && fields.is_odd(digits) ? bcd_odd : encoding;
  fields.octet({{0xE0, "encoding", scheme, "BCD even|BCD odd|IA5|binary"},
                {0x1F, "type of digits", type,
                 "account code|authorisation code|travelling class mark|business group identity"}});
  encoding = scheme == bcd_odd ? DigitEncoding::bcd : scheme;
  if (encoding == DigitEncoding::bcd) {
    fields.require(octets.empty());
    fields.digits("digits", digits, scheme == bcd_odd);
  } else {
    fields.require(digits.empty());
    fields.octets("digits", octets);
  }
}

void TransitNetworkSelection::layout(Fields& fields) {
  bool odd = fields.is_odd(digits);
  fields.octet({{0x80, nullptr, odd},
                {0x70, "type of identification", type, network_identification_types},
                {0x0F, "identification plan", plan}});
  fields.digits("network", digits, odd);
}

}  // namespace sipigw::isup
