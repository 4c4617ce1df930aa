#include "sipigw/isup/compatibility.hpp"

#include "fields.hpp"

namespace sipigw::isup {
namespace {

constexpr Meanings broadband_actions = "pass on|discard message|release call|discard parameter";
constexpr Meanings fallback_actions = "release call|discard message|discard parameter";

}  // namespace

void MessageCompatibilityInformation::layout(Fields& fields) {
  fields.octet({{0x01, "end node interpretation", end_node_interpretation},
                {0x02, "release call", release_call},
                {0x04, "send notification", send_notification},
                {0x08, "discard message", discard_message},
                {0x10, "if pass on is not possible", discard_if_pass_on_not_possible,
                 "release call|discard information"},
                {0x60, "broadband interworking", broadband_interworking,
                 "pass on|discard message|release call"}},
               Extension::last);
}

void ParameterInstructions::layout(Fields& fields) {
  fields.octet({{0xFF, "parameter", parameter, meaning_by_name<ParameterCode>}});
  const bool extended = fields.present(broadband_interworking, fields.next_is_continued());
  fields.octet({{0x01, "end node interpretation", end_node_interpretation},
                {0x02, "release call", release_call},
                {0x04, "send notification", send_notification},
                {0x08, "discard message", discard_message},
                {0x10, "discard parameter", discard_parameter},
                {0x60, "if pass on is not possible", pass_on_not_possible, fallback_actions}},
               extended ? Extension::more : Extension::last);
  if (extended) {
    fields.extended_octet(
        {{0x03, "broadband interworking", *broadband_interworking, broadband_actions}},
        "more instructions", extension);
  }
}

const ParameterInstructions* ParameterCompatibilityInformation::find(
    ParameterCode parameter) const {
  for (const ParameterInstructions& entry : instructions) {
    if (entry.parameter == parameter) {
      return &entry;
    }
  }
  return nullptr;
}

void ParameterCompatibilityInformation::layout(Fields& fields) {
  fields.groups(instructions);
}

}  // namespace sipigw::isup
