#include "fields.hpp"
#include "name_table.hpp"

namespace sipigw::isup {
namespace {

struct SingleFieldFormat {
  Bits bits;
  Extension extension = Extension::none;
};

constexpr Meanings categories =
    "unknown|operator, French|operator, English|operator, German|operator, Russian|"
    "operator, Spanish|9=national operator|ordinary subscriber|subscriber with priority|"
    "data call|test call|15=payphone";

constexpr Meanings transmission_media =
    "speech|2=64 kbit/s unrestricted|3.1 kHz audio|6=64 kbit/s preferred|2 x 64 kbit/s|"
    "384 kbit/s|1536 kbit/s|1920 kbit/s|16=3 x 64 kbit/s|4 x 64 kbit/s|5 x 64 kbit/s|"
    "20=7 x 64 kbit/s|8 x 64 kbit/s|9 x 64 kbit/s|10 x 64 kbit/s|11 x 64 kbit/s|12 x 64 kbit/s|"
    "13 x 64 kbit/s|14 x 64 kbit/s|15 x 64 kbit/s|16 x 64 kbit/s|17 x 64 kbit/s|18 x 64 kbit/s|"
    "19 x 64 kbit/s|20 x 64 kbit/s|21 x 64 kbit/s|22 x 64 kbit/s|23 x 64 kbit/s|"
    "38=25 x 64 kbit/s|26 x 64 kbit/s|27 x 64 kbit/s|28 x 64 kbit/s|29 x 64 kbit/s";

constexpr Meanings notifications =
    "user suspended|user resumed|bearer service change|ASN.1 component|call completion delay|"
    "66=conference established|conference disconnected|other party added|isolated|reattached|"
    "other party isolated|other party reattached|other party split|other party disconnected|"
    "conference floating|96=call is a waiting call|104=diversion activated|"
    "call transfer, alerting|call transfer, active|121=remote hold|remote retrieval|"
    "call is diverting";

constexpr Meanings carrier_selections =
    "no indication|presubscribed, not input|presubscribed and input|"
    "presubscribed, input unknown|not presubscribed, input";

constexpr Meanings rerouting_statuses = "1=acknowledged|will not be invoked";

using enum ParameterCode;
constexpr Extension last = Extension::last;

// A parameter that is not listed has a number that fills its octet.
constexpr NameTable<ParameterCode, SingleFieldFormat> formats(
    {{0xFF, "value"}},
    {
        {access_delivery_information, {{0x01, "set-up message", "generated|not generated"}}},
        {automatic_congestion_level, {{0xFF, "level exceeded"}}},
        {backward_gvns, {{0x03, "terminating access", "no information|dedicated|switched"}, last}},
        {call_diversion_treatment_indicators,
         {{0x03, "diversion", "no indication|allowed|not allowed"}, last}},
        {call_offering_treatment_indicators,
         {{0x03, "offering", "no indication|not allowed|allowed"}, last}},
        {call_transfer_reference, {{0xFF, "identity"}}},
        {calling_partys_category, {{0xFF, "category", categories}}},
        {carrier_selection_information, {{0xFF, "selection", carrier_selections}}},
        {ccnr_possible_indicator, {{0x01, "CCNR possible", no_or_yes}}},
        {ccss, {{0x01, "CCSS call", no_or_yes}}},
        {circuit_group_supervision_message_type, {{0x03, "type", "maintenance|hardware failure"}}},
        {circuit_validation_response, {{0x03, "result", "failure|successful"}}},
        {collect_call_request, {{0x01, "collect call requested", no_or_yes}}},
        {conference_treatment_indicators,
         {{0x03, "conference request", "no indication|accept|reject"}, last}},
        {continuity_indicators, {{0x01, "continuity check", "failed|successful"}}},
        {facility_indicator, {{0xFF, "facility", "2=user-to-user service"}}},
        {generic_notification_indicator, {{0x7F, "notification", notifications}, last}},
        {hop_counter, {{0x1F, "hops"}}},
        {network_management_controls, {{0x01, "temporary alternative routing", no_or_yes}, last}},
        {number_portability_forward_information,
         {{0x0F, "status", "no indication|query not done|not ported|ported"}, last}},
        {originating_line_information, {{0xFF, "II digits"}}},
        {pivot_counter, {{0x1F, "redirections"}}},
        {pivot_routing_indicators,
         {{0x7F, "pivot", "no indication|request|cancel|failure|redirection prohibited"}, last}},
        {pivot_status, {{0x03, "status", rerouting_statuses}, last}},
        {query_on_release_capability, {{0x01, "supported", no_or_yes}, last}},
        {redirect_capability, {{0x07, "possible", rerouting_possibilities}, last}},
        {redirect_counter, {{0x1F, "redirections"}}},
        {redirect_status, {{0x03, "status", rerouting_statuses}, last}},
        {redirection_number_restriction, {{0x03, "presentation", "allowed|restricted"}}},
        {suspend_resume_indicators, {{0x01, "initiator", "ISDN subscriber|network"}}},
        {transmission_medium_requirement, {{0xFF, "medium", transmission_media}}},
        {transmission_medium_requirement_prime, {{0xFF, "medium", transmission_media}}},
        {transmission_medium_used, {{0xFF, "medium", transmission_media}}},
    });

}  // namespace

void detail::single_field_layout(Fields& fields, ParameterCode code, std::uint8_t& value) {
  const auto& [bits, extension] = formats[code];
  fields.octet({{bits.mask, bits.name, value, bits.meanings}}, extension);
}

}  // namespace sipigw::isup
