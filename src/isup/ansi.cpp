#include "sipigw/isup/ansi.hpp"

#include "address.hpp"

namespace sipigw::isup {
namespace {

constexpr Meanings address_types =
    "dialled number|destination number|supplemental calling address, failed screening|"
    "supplemental calling address, not screened|completion number|192=ported number";
constexpr Meanings name_presentations = "allowed|restricted|blocking toggle|no indication";

enum class CarrierPlan : std::uint8_t { three_digits = 1, four_digits = 2 };

}  // namespace

void JurisdictionInformation::layout(Fields& fields) {
  fields.digits("digits", digits, false);
}

void GenericAddress::layout(Fields& fields) {
  fields.octet({{0xFF, "type of address", type, address_types}});
  address_layout(fields, nature, {plan_field(plan), presentation_field(presentation)}, digits);
}

void GenericName::layout(Fields& fields) {
  fields.octet({{0xE0, "type of name", type, "1=calling|original called|redirecting|connected"},
                {0x10, "availability", not_available, "available or unknown|not available"},
                {0x03, "presentation", presentation, name_presentations}});
  fields.text("name", characters);
}

void CarrierIdentification::layout(Fields& fields) {
  CarrierPlan plan = digits.size() == 3 ? CarrierPlan::three_digits : CarrierPlan::four_digits;
  fields.octet({{0x70, "type of identification", type, network_identification_types},
                {0x0F, "identification plan", plan, "1=three digits|four digits"}});
  fields.require(plan == CarrierPlan::three_digits || plan == CarrierPlan::four_digits);
  fields.digits("carrier", digits, plan == CarrierPlan::three_digits, 2);
  fields.require(digits.size() == 3 || digits.size() == 4);
}

void CircuitGroupCharacteristics::layout(Fields& fields) {
  fields.octet(
      {{0x03, "carrier", carrier, "unknown|analog|digital|digital and analog"},
       {0x0C, "double seizing control", double_seizing_control, "none|odd CICs|even CICs|all"},
       {0x30, "alarm carrier", alarm_carrier, "unknown|software|hardware"},
       {0xC0, "continuity check", continuity_check, "unknown|none|statistical|per call"}});
}

}  // namespace sipigw::isup
