#include "sipigw/isup/indicators.hpp"

#include "fields.hpp"

namespace sipigw::isup {
namespace {

constexpr Meanings end_to_end_methods = "none|pass-along|SCCP|pass-along and SCCP";
constexpr Meanings sccp_methods = "no indication|connectionless|connection oriented|both";
constexpr Meanings continuity_checks =
    "not required|required on this circuit|performed on a previous circuit";
constexpr Meanings closed_user_group_calls =
    "no|2=outgoing access allowed|outgoing access not allowed";
constexpr Meanings called_party_statuses = "no indication|subscriber free|connect when free";
constexpr Meanings called_party_categories = "no indication|ordinary subscriber|payphone";
constexpr Meanings echo_devices = "no information|not available|included|available";
constexpr Meanings echo_requests = "no information|activate|deactivate";

}  // namespace

void NatureOfConnectionIndicators::layout(Fields& fields) {
  fields.octet({{0x03, "satellite circuits", satellites},
                {0x0C, "continuity check", continuity_check, continuity_checks},
                {0x10, "echo control included", echo_control_included}});
}

void ForwardCallIndicators::layout(Fields& fields) {
  fields.octet({{0x01, "international call", international},
                {0x06, "end-to-end method", end_to_end_method, end_to_end_methods},
                {0x08, "interworking", interworking},
                {0x10, "end-to-end information", end_to_end_information},
                {0x20, "ISUP all the way", isup_all_the_way},
                {0xC0, "ISUP preference", isup_preference, "preferred|not required|required"}});
  fields.octet({{0x01, "ISDN access", isdn_access},
                {0x06, "SCCP method", sccp_method, sccp_methods},
                {0xF0, "national use", national_use}});
}

void OptionalForwardCallIndicators::layout(Fields& fields) {
  fields.octet({{0x03, "closed user group call", closed_user_group, closed_user_group_calls},
                {0x04, "segmented", segmented},
                {0x80, "connected line identity requested", connected_line_identity_requested}});
}

void BackwardCallIndicators::layout(Fields& fields) {
  fields.octet({{0x03, "charge", charge, "no indication|no charge|charge"},
                {0x0C, "called party's status", called_party_status, called_party_statuses},
                {0x30, "called party's category", called_party_category, called_party_categories},
                {0xC0, "end-to-end method", end_to_end_method, end_to_end_methods}});
  fields.octet({{0x01, "interworking", interworking},
                {0x02, "end-to-end information", end_to_end_information},
                {0x04, "ISUP all the way", isup_all_the_way},
                {0x08, "holding requested", holding_requested},
                {0x10, "ISDN access", isdn_access},
                {0x20, "echo control included", echo_control_included},
                {0xC0, "SCCP method", sccp_method, sccp_methods}});
}

void OptionalBackwardCallIndicators::layout(Fields& fields) {
  fields.octet({{0x01, "in-band information", in_band_information},
                {0x02, "diversion may occur", diversion_may_occur},
                {0x04, "segmented", segmented},
                {0x08, "MLPP user", mlpp_user},
                {0xF0, "national use", national_use}});
}

void EventInformation::layout(Fields& fields) {
  fields.octet(
      {{0x7F, "event", event, events}, {0x80, "presentation restricted", presentation_restricted}});
}

template <ParameterCode Code>
void Delay<Code>::layout(Fields& fields) {
  fields.number("milliseconds", milliseconds);
}
template struct Delay<ParameterCode::propagation_delay_counter>;
template struct Delay<ParameterCode::call_history_information>;

void EchoControlInformation::layout(Fields& fields) {
  fields.octet({{0x03, "outgoing device", outgoing_device, echo_devices},
                {0x0C, "incoming device", incoming_device, echo_devices},
                {0x30, "outgoing request", outgoing_request, echo_requests},
                {0xC0, "incoming request", incoming_request, echo_requests}});
}

void InformationRequestIndicators::layout(Fields& fields) {
  fields.octet({{0x01, "calling address requested", calling_address_requested},
                {0x02, "holding requested", holding_requested},
                {0x08, "category requested", category_requested},
                {0x10, "charge information requested", charge_information_requested},
                {0x80, "MCID requested", malicious_call_identification_requested}});
  fields.octet({});
}

void InformationIndicators::layout(Fields& fields) {
  fields.octet({{0x03, "calling address", calling_address, "not included|not available|3=included"},
                {0x04, "hold provided", hold_provided},
                {0x20, "category included", category_included},
                {0x40, "charge information included", charge_information_included},
                {0x80, "unsolicited", unsolicited}});
  fields.octet({});
}

}  // namespace sipigw::isup
