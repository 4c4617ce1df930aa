#include "sipigw/isup/network.hpp"

#include "fields.hpp"

namespace sipigw::isup {
namespace {

constexpr Meanings application_contexts =
    "error handling|PSS1|3=charging|GAT|bearer association transport";

// Q.763 3.50
void point_code_layout(Fields& fields, std::uint32_t& point_code) {
  fields.number("point code", point_code, 14, OctetOrder::low_first);
}

}  // namespace

void CallReference::layout(Fields& fields) {
  fields.number("call identity", call_identity, 24);
  point_code_layout(fields, point_code);
}

void ConnectionRequest::layout(Fields& fields) {
  fields.require(protocol_class || !credit);
  fields.number("local reference", local_reference, 24);
  point_code_layout(fields, point_code);
  fields.present(protocol_class, !fields.unread().empty());
  fields.optional_octet({0xFF, "protocol class"}, protocol_class);
  fields.present(credit, !fields.unread().empty());
  fields.optional_octet({0xFF, "credit"}, credit);
}

template <ParameterCode Code>
void PointCodeParameter<Code>::layout(Fields& fields) {
  point_code_layout(fields, point_code);
}
template struct PointCodeParameter<ParameterCode::origination_isc_point_code>;
template struct PointCodeParameter<ParameterCode::signalling_point_code>;

void FacilityNetwork::layout(Fields& fields) {
  fields.octet({{0x70, "type of identification", type, network_identification_types},
                {0x0F, "identification plan", plan}},
               Extension::last);
}

void NetworkSpecificFacility::layout(Fields& fields) {
  std::uint8_t length = fields.length(network ? 1 + network->identification.size() : 0);
  fields.octet({{0xFF, nullptr, length}});
  if (fields.present(network, length > 0)) {
    fields.group(*network);
    fields.octets("network", network->identification, length - 1U);
  }
  fields.octets("facility", facility);
}

void ApplicationTransport::layout(Fields& fields) {
  fields.extended_octet({{0x7F, "context", context, application_contexts}}, "context extension",
                        context_extension);
  fields.octet(
      {{0x01, "release call", release_call}, {0x02, "send notification", send_notification}},
      Extension::last);
  const bool segmented = fields.present(segmentation_reference, fields.next_is_continued());
  fields.octet(
      {{0x40, "new sequence", new_sequence}, {0x3F, "segments to follow", segments_to_follow}},
      segmented ? Extension::more : Extension::last);
  fields.optional_octet({0x7F, "segmentation reference"}, segmentation_reference, Extension::last);
  fields.octets("information", information);
}

template <ParameterCode Code>
void UidIndicators<Code>::layout(Fields& fields) {
  fields.octet({{0x01, "through-connection", through_connection}, {0x02, "stop T9", stop_t9}},
               Extension::last);
}
template struct UidIndicators<ParameterCode::uid_action_indicators>;
template struct UidIndicators<ParameterCode::uid_capability_indicators>;

void PivotCapability::layout(Fields& fields) {
  fields.octet(
      {{0x07, "possible", possible, rerouting_possibilities},
       {0x40, "interworking to redirection", redirection_not_allowed, "allowed|not allowed"}},
      Extension::last);
}

void TaggedValue::layout(Fields& fields) {
  fields.octet({{0xFF, "information type", tag}});
  fields.counted_octets("value", value);
}

template <ParameterCode Code>
void ReroutingInformation<Code>::layout(Fields& fields) {
  fields.groups(items);
}
template struct ReroutingInformation<ParameterCode::pivot_routing_forward_information>;
template struct ReroutingInformation<ParameterCode::pivot_routing_backward_information>;
template struct ReroutingInformation<ParameterCode::redirect_forward_information>;
template struct ReroutingInformation<ParameterCode::redirect_backward_information>;

}  // namespace sipigw::isup
