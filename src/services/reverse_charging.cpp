#include "reverse_charging.hpp"

#include <algorithm>
#include <array>

#include "service.hpp"

// Reverse charging ends at the gateway (Q.1912.5 B.18). Its operations are components of
// Q.763 3.48.

namespace sipigw::services {
namespace {

constexpr std::uint8_t invoke_tag = 0xA1;
constexpr std::uint8_t reject_tag = 0xA4;
constexpr std::uint8_t invoke_id_tag = 0x02;
constexpr std::uint8_t linked_id_tag = 0x80;
constexpr std::uint8_t global_operation_tag = 0x06;
constexpr std::uint8_t invoke_problem_tag = 0x81;
constexpr std::uint8_t unrecognized_operation = 1;
/// {itu-t recommendation q 736 3}, under which all its operations are.
constexpr std::array<std::uint8_t, 5> reverse_charging_arc{0x00, 0x11, 0x85, 0x60, 0x03};

struct Component {
  std::uint8_t tag = 0;
  ByteView contents;
};

Component next_component(ByteReader& reader) {
  constexpr std::uint8_t one_more_octet = 0x81;
  constexpr std::uint8_t indefinite = 0x80;
  const std::uint8_t tag = reader.u8();
  const std::uint8_t length = reader.u8();
  if (length == indefinite) {
    return {tag, reader.take_rest()};
  }
  return {tag, reader.take(length == one_more_octet ? reader.u8() : length)};
}

/// The caller must not come to pay for a call that was asked for at the other's cost.
MaybeRefusal refuse_reverse_charging(const isup::Message& iam, sipmsg::Message& /*invite*/,
                                     Context& context) {
  if (context.services().refuses_reverse_charging && rejection_of_reverse_charging(iam)) {
    return mapping::Refusal{.cause = isup::Cause::facility_rejected,
                            .explanation = "the call asks for reverse charging, which SIP lacks"};
  }
  return std::nullopt;
}

}  // namespace

const Service reverse_charging{.to_invite = refuse_reverse_charging};

std::optional<isup::RemoteOperations> rejection_of_reverse_charging(const isup::Message& message) {
  const auto operations = message.get<isup::RemoteOperations>();
  ByteReader components(operations ? ByteView(operations->components) : ByteView());
  while (!components.at_end()) {
    const Component component = next_component(components);
    ByteReader fields(component.contents);
    const Component id = next_component(fields);
    Component operation = next_component(fields);
    operation = operation.tag == linked_id_tag ? next_component(fields) : operation;
    if (component.tag == invoke_tag && id.tag == invoke_id_tag && id.contents.size() == 1 &&
        operation.tag == global_operation_tag &&
        as_text(operation.contents).starts_with(as_text(reverse_charging_arc))) {
      return isup::RemoteOperations{.components = {reject_tag, 6, invoke_id_tag, 1, id.contents[0],
                                                   invoke_problem_tag, 1, unrecognized_operation}};
    }
  }
  return std::nullopt;
}

}  // namespace sipigw::services
