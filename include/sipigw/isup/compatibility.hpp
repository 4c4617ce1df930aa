#pragma once

#include "sipigw/isup/parameter.hpp"

// What to do with a message or a parameter that is not understood (Q.764 2.9.5).

namespace sipigw::isup {

enum class PassOnNotPossible : std::uint8_t { release_call, discard_message, discard_parameter };
enum class BroadbandInterworking : std::uint8_t {
  pass_on,
  discard_message,
  release_call,
  discard_parameter
};

/// Q.763 3.33.
struct MessageCompatibilityInformation {
  static constexpr auto code = ParameterCode::message_compatibility_information;
  bool end_node_interpretation = false;
  bool release_call = false;
  bool send_notification = false;
  bool discard_message = false;
  bool discard_if_pass_on_not_possible = false;  ///< Otherwise, release the call.
  BroadbandInterworking broadband_interworking = BroadbandInterworking::pass_on;
  Spare spare;
  void layout(Fields& fields);
};

/// The instruction indicators for one parameter.
struct ParameterInstructions {
  ParameterCode parameter{};
  bool end_node_interpretation = false;
  bool release_call = false;
  bool send_notification = false;
  bool discard_message = false;
  bool discard_parameter = false;
  PassOnNotPossible pass_on_not_possible = PassOnNotPossible::release_call;
  std::optional<BroadbandInterworking> broadband_interworking;
  Bytes extension;  ///< The octets that follow the broadband indicator.
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.41.
struct ParameterCompatibilityInformation {
  static constexpr auto code = ParameterCode::parameter_compatibility_information;
  std::vector<ParameterInstructions> instructions;
  Spare spare;

  /// Null if there are none for this parameter.
  const ParameterInstructions* find(ParameterCode parameter) const;
  void layout(Fields& fields);
};

}  // namespace sipigw::isup
