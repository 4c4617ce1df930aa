#include "compatibility.hpp"

#include <algorithm>

#include "circuits.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/compatibility.hpp"

namespace sipigw::trunk {
namespace {

using isup::Cause;
using isup::Message;
using isup::MessageType;
using Action = Verdict::Action;

struct Role {
  bool can_pass_on;
  /// Type B: instructions for an end node are not for us.
  bool is_transit;
};

/// In the order of their precedence.
enum class Treatment { pass_on, discard_parameter, discard_message, release_call };

// 2.9.5.3.1
Verdict judge_message(const Message& message, const Options& options, Role role) {
  const auto cause =
      own_cause(Cause::message_type_not_implemented, {static_cast<std::uint8_t>(message.type())});
  const auto readable = isup::decode_unrecognized(message);
  const auto instructions =
      readable ? readable->get<isup::MessageCompatibilityInformation>() : std::nullopt;
  if (!instructions) {
    const bool is_national = std::ranges::find(options.national_messages, message.type()) !=
                             options.national_messages.end();
    return is_national && role.can_pass_on ? Verdict{} : Verdict{Action::discard_message, cause};
  }
  if (role.is_transit && !instructions->end_node_interpretation) {
    return {};
  }
  if (instructions->release_call) {
    return {Action::release_call, cause};
  }
  if (!instructions->discard_message && role.can_pass_on) {
    return {};
  }
  if (!instructions->discard_message && !instructions->discard_if_pass_on_not_possible) {
    return {Action::release_call, cause};
  }
  return {Action::discard_message,
          instructions->send_notification ? std::optional(cause) : std::nullopt};
}

// 2.9.5.3.2
Treatment treatment_of(const isup::ParameterInstructions* instructions, Role role) {
  if (instructions == nullptr) {
    return role.can_pass_on ? Treatment::pass_on : Treatment::discard_parameter;
  }
  if (role.is_transit && !instructions->end_node_interpretation) {
    return Treatment::pass_on;
  }
  if (instructions->release_call) {
    return Treatment::release_call;
  }
  if (instructions->discard_message) {
    return Treatment::discard_message;
  }
  if (instructions->discard_parameter) {
    return Treatment::discard_parameter;
  }
  if (role.can_pass_on) {
    return Treatment::pass_on;
  }
  switch (instructions->pass_on_not_possible) {
    case isup::PassOnNotPossible::discard_message:
      return Treatment::discard_message;
    case isup::PassOnNotPossible::discard_parameter:
      return Treatment::discard_parameter;
    default:  // The reserved value counts as "release call".
      return Treatment::release_call;
  }
}

Verdict judge_parameters(Message& message, const isup::Variant& variant, Role role) {
  const MessageType type = message.type();
  // These must have their effect, and complaining of a complaint would never end.
  const bool must_proceed = type == MessageType::rel || type == MessageType::rlc ||
                            type == MessageType::cfn || type == MessageType::frj;
  const auto information = message.get<isup::ParameterCompatibilityInformation>();

  Treatment severest = Treatment::pass_on;
  Bytes named;
  for (const isup::RawParameter raw : Message(message)) {
    const auto* const instructions = information ? information->find(raw.code) : nullptr;
    Treatment treatment =
        variant.knows(raw.code) ? Treatment::pass_on : treatment_of(instructions, role);
    if (treatment == Treatment::pass_on) {
      continue;
    }
    message.remove(raw.code);
    treatment = must_proceed ? Treatment::discard_parameter : treatment;
    if (treatment > severest) {
      severest = treatment;
      named.clear();
    }
    constexpr std::size_t max_named = 16;
    if (treatment == severest && named.size() < max_named &&
        (instructions == nullptr || instructions->send_notification ||
         treatment == Treatment::release_call)) {
      named.push_back(static_cast<std::uint8_t>(raw.code));
    }
  }

  Verdict verdict;
  Cause cause = Cause::parameter_not_implemented;
  if (severest == Treatment::release_call) {
    verdict.action = Action::release_call;
  } else if (severest == Treatment::discard_message) {
    verdict.action = Action::discard_message;
    cause = Cause::message_with_unrecognized_parameter_discarded;
  }
  if (!named.empty() && (!must_proceed || type == MessageType::rel)) {
    verdict.cause = own_cause(cause, std::move(named));
  }
  return verdict;
}

}  // namespace

bool has_unrecognized_content(const Message& message, const isup::Variant& variant) {
  for (const isup::RawParameter raw : message) {
    if (!variant.knows(raw.code)) {
      return true;
    }
  }
  return !variant.knows(message.type());
}

Verdict judge(Message& message, const isup::Variant& variant, const Options& options,
              bool can_pass_on) {
  const Role role{can_pass_on, can_pass_on && options.exchange_type == ExchangeType::b};
  return variant.knows(message.type()) ? judge_parameters(message, variant, role)
                                       : judge_message(message, options, role);
}

}  // namespace sipigw::trunk
