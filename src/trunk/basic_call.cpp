#include "basic_call.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/indicators.hpp"

namespace sipigw::trunk {
namespace {

using isup::Cause;
using isup::Message;
using isup::MessageType;
using enum CircuitState;

struct Transition {
  CircuitState from;
  MessageType message;
  CircuitState to;
};

constexpr auto on_sending = std::to_array<Transition>({
    {selected, MessageType::iam, outgoing_setup},
    {incoming_setup, MessageType::acm, incoming_alerting},
    {incoming_setup, MessageType::con, answered},
    {incoming_alerting, MessageType::anm, answered},
});

constexpr auto on_receiving = std::to_array<Transition>({
    {outgoing_setup, MessageType::acm, outgoing_alerting},
    {outgoing_setup, MessageType::con, answered},
    // T1.113 and some national variants answer without an ACM, or report progress before it.
    {outgoing_setup, MessageType::anm, answered},
    {outgoing_setup, MessageType::cpg, outgoing_setup},
    {outgoing_alerting, MessageType::cpg, outgoing_alerting},
    {outgoing_alerting, MessageType::anm, answered},
    {incoming_continuity, MessageType::cot, incoming_setup},
    {incoming_continuity, MessageType::sam, incoming_continuity},
    {incoming_setup, MessageType::sam, incoming_setup},
    {incoming_alerting, MessageType::sam, incoming_alerting},
    {incoming_alerting, MessageType::cpg, incoming_alerting},
    {answered, MessageType::cpg, answered},
    {answered, MessageType::sus, answered},
    {answered, MessageType::res, answered},
});

/// Messages of services, which fit every state of a call.
constexpr std::array service_messages{
    MessageType::apm, MessageType::cfn, MessageType::crg, MessageType::faa, MessageType::fac,
    MessageType::far, MessageType::fot, MessageType::frj, MessageType::idr, MessageType::irs,
    MessageType::lop, MessageType::nrm, MessageType::pam, MessageType::pri, MessageType::usr};

/// The timer that guards a state, and the release that follows when it expires.
struct Guard {
  CircuitState state;
  TimerName timer;
  Cause cause;
  ReleaseReason reason;
};

constexpr auto guards = std::to_array<Guard>({
    {outgoing_setup, TimerName::t7, Cause::recovery_on_timer_expiry,
     ReleaseReason::no_address_complete},
    {outgoing_alerting, TimerName::t9, Cause::no_answer, ReleaseReason::no_answer},
    {incoming_continuity, TimerName::t8, Cause::temporary_failure, ReleaseReason::procedure},
});

std::optional<CircuitState> next_state(std::span<const Transition> transitions, CircuitState from,
                                       MessageType message) {
  const auto found = std::ranges::find_if(transitions, [&](const Transition& transition) {
    return transition.from == from && transition.message == message;
  });
  return found == transitions.end() ? std::nullopt : std::optional(found->to);
}

bool is_signalling_a_call(const Circuit& circuit) {
  return circuit.owner != 0 && circuit.state != selected && circuit.state != clearing;
}

bool reports_failed_continuity(const Message& message) {
  const auto successful = message.get<isup::ContinuityIndicators>();
  return message.type() == MessageType::cot && !(successful && successful->value);
}

}  // namespace

void BasicCall::advance(Circuit& circuit, CircuitState state) {
  circuits_.enter(circuit, state);
  if (const auto* guard = std::ranges::find(guards, state, &Guard::state); guard != guards.end()) {
    circuit.timer = circuits_.start_timer(circuit, guard->timer,
                                          [this, &circuit] { on_timer_expiry(circuit); });
  }
}

void BasicCall::on_timer_expiry(Circuit& circuit) {
  const Guard& guard = *std::ranges::find(guards, circuit.state, &Guard::state);
  release_by_procedure(circuit, guard.cause, guard.reason);
}

void BasicCall::select(Circuit& circuit, Owner owner) {
  circuit.owner = owner;
  advance(circuit, selected);
}

Outcome BasicCall::send(Circuit& circuit, const Message& message) {
  const auto next = next_state(on_sending, circuit.state, message.type());
  if (!next && !is_signalling_a_call(circuit)) {
    return Error{fmt::format("the circuit is {}", to_string(circuit.state))};
  }
  Outcome sent = circuits_.send(circuit.cic, message);
  if (sent && next) {
    advance(circuit, *next);
  }
  return sent;
}

void BasicCall::on_iam(Circuit& circuit, const Message& iam) {
  if (circuit.state == outgoing_setup && circuit.controlled) {
    return;  // Q.764 2.9.1.4: dual seizure, and the exchange backs off.
  }
  if (circuit.state != idle && !circuit.can_repeat_attempt()) {
    on_unexpected(circuit, iam);
  } else if (circuit.remote.hardware) {
    circuits_.report_unexpected(circuit.cic, iam.type(), "its sender has blocked the circuit");
  } else {
    accept_call(circuit, iam);
  }
}

void BasicCall::accept_call(Circuit& circuit, const Message& iam) {
  if (circuit.can_repeat_attempt()) {
    circuits_.user().on_repeat_attempt(std::exchange(circuit.owner, 0));
  }
  // Q.764 2.8.2.3: any call but a test call lifts its sender's blocking.
  if (const auto category = iam.get<isup::CallingPartysCategory>();
      category && category->value != isup::Category::test_call) {
    circuit.remote.maintenance = false;
  }
  circuit.owner = circuits_.user().new_owner();
  advance(circuit, awaits_continuity(iam) ? incoming_continuity : incoming_setup);
  circuits_.user().on_seizure(circuit.group->settings.id, {circuit.cic, circuit.owner}, iam);
}

void BasicCall::on_call_message(Circuit& circuit, const Message& message) {
  const auto next = next_state(on_receiving, circuit.state, message.type());
  const bool is_service =
      std::ranges::find(service_messages, message.type()) != service_messages.end();
  if (!next && !(is_service && is_signalling_a_call(circuit))) {
    on_unexpected(circuit, message);
    return;
  }
  if (reports_failed_continuity(message)) {
    circuits_.evict(circuit, idle, make_rel(Cause::temporary_failure), ReleaseReason::procedure);
    return;
  }
  if (next && *next != circuit.state) {
    advance(circuit, *next);
  }
  circuits_.user().on_message(circuit.owner, message);
}

// Q.764 2.9.5.1
void BasicCall::on_unexpected(Circuit& circuit, const Message& message) {
  if (circuit.state == releasing || circuit.state == clearing || circuit.is_being_reset()) {
    return;  // It crossed our REL or reset.
  }
  circuits_.report_unexpected(circuit.cic, message.type(),
                              fmt::format("the circuit is {}", to_string(circuit.state)));
  const bool backward_message_has_passed = circuit.state == outgoing_alerting ||
                                           circuit.state == incoming_alerting ||
                                           circuit.state == answered;
  if (!backward_message_has_passed && message.type() != MessageType::cfn) {
    reset_.reset(circuit);
  }
}

void BasicCall::withdraw_attempt(Circuit& circuit) {
  if (circuit.can_repeat_attempt()) {
    const Owner owner = circuit.owner;
    release(circuit, make_rel(Cause::normal_unspecified));
    circuits_.user().on_repeat_attempt(owner);
  }
}

void BasicCall::release(Circuit& circuit, const Message& rel) {
  if (circuit.state == clearing) {
    complete_release(circuit);
    return;
  }
  circuit.owner = 0;
  if (circuit.state == selected) {
    advance(circuit, idle);
    return;
  }
  advance(circuit, releasing);
  // A REL that came through SIP may be beyond encoding, and the circuit must be freed all the same.
  circuit.rel = std::make_unique<Message>(
      isup::encode(circuits_.variant(), rel) ? rel : make_rel(Cause::normal_unspecified));
  circuit.long_timer =
      circuits_.start_timer(circuit, TimerName::t5, [this, &circuit] { give_up_release(circuit); });
  repeat_rel(circuit);
}

void BasicCall::release_by_procedure(Circuit& circuit, Cause cause, ReleaseReason reason) {
  const Owner owner = circuit.owner;
  const Message rel = make_rel(cause);
  release(circuit, rel);
  circuits_.user().on_release(owner, rel, reason);
}

void BasicCall::repeat_rel(Circuit& circuit) {
  circuit.timer =
      circuits_.start_timer(circuit, TimerName::t1, [this, &circuit] { repeat_rel(circuit); });
  circuits_.post(circuit.cic, *circuit.rel);
}

// Q.764 2.9.6
void BasicCall::give_up_release(Circuit& circuit) {
  circuits_.log().error(
      "{}: {} has not answered REL for CIC {} within T5; the circuit is out of service until it "
      "acknowledges a reset",
      circuit.group->settings.name, circuits_.exchange(), circuit.cic.value);
  reset_.reset_unreleased(circuit);
}

void BasicCall::on_rel(Circuit& circuit, const Message& rel) {
  if (is_signalling_a_call(circuit)) {
    advance(circuit, clearing);
    circuits_.user().on_release(circuit.owner, rel, ReleaseReason::received);
  } else if (circuit.state != clearing) {
    // Where releases cross, the circuit still waits for the answer to ours (Q.764 2.3.1).
    circuits_.post(circuit.cic, Message(MessageType::rlc));
  }
}

void BasicCall::complete_release(Circuit& circuit) {
  if (circuit.state == clearing) {
    circuit.owner = 0;
    circuits_.post(circuit.cic, Message(MessageType::rlc));
    advance(circuit, idle);
  }
}

void BasicCall::on_rlc(Circuit& circuit, const Message& rlc) {
  if (circuit.state == releasing) {
    advance(circuit, idle);
  } else if (circuit.state == resetting) {
    reset_.on_rlc(circuit);
  } else if (is_signalling_a_call(circuit)) {
    // Q.764 2.9.5.1 c
    circuits_.report_unexpected(circuit.cic, rlc.type(), "we sent no REL");
    release_by_procedure(circuit, Cause::protocol_error, ReleaseReason::procedure);
  }
}

bool awaits_continuity(const Message& iam) {
  const auto connection = iam.get<isup::NatureOfConnectionIndicators>();
  return connection &&
         (connection->continuity_check == isup::ContinuityCheck::required_on_this_circuit ||
          connection->continuity_check == isup::ContinuityCheck::performed_on_previous_circuit);
}

}  // namespace sipigw::trunk
