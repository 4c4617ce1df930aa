#include "basic_call.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "sipigw/isup/indicators.hpp"

namespace sipigw::trunk {
namespace {

using isup::Cause;
using isup::ContinuityCheck;
using isup::Message;
using isup::MessageType;
using enum CircuitState;

struct Transition {
  CircuitState from;
  MessageType message;
  CircuitState to;
};

constexpr auto on_sending = std::to_array<Transition>({
    {outgoing_setup, MessageType::sam, outgoing_setup},  // which starts T7 again
    {incoming_setup, MessageType::acm, incoming_alerting},
    {incoming_setup, MessageType::con, answered},
    {incoming_setup, MessageType::anm, answered},  // T1.113 has no CON.
    {incoming_alerting, MessageType::anm, answered},
});

constexpr auto on_receiving = std::to_array<Transition>({
    {outgoing_continuity, MessageType::inr, outgoing_continuity},
    {outgoing_setup, MessageType::inr, outgoing_setup},
    {outgoing_setup, MessageType::acm, outgoing_alerting},
    {outgoing_setup, MessageType::con, answered},
    // T1.113 and some national variants answer without an ACM, or report progress before it.
    {outgoing_setup, MessageType::anm, answered},
    {outgoing_setup, MessageType::cpg, outgoing_setup},
    {outgoing_alerting, MessageType::inr, outgoing_alerting},
    {outgoing_alerting, MessageType::cpg, outgoing_alerting},
    {outgoing_alerting, MessageType::anm, answered},

    {incoming_continuity, MessageType::cot, incoming_setup},
    {incoming_continuity, MessageType::sam, incoming_continuity},
    {incoming_continuity, MessageType::inf, incoming_continuity},
    {incoming_setup, MessageType::sam, incoming_setup},
    {incoming_setup, MessageType::inf, incoming_setup},
    {incoming_alerting, MessageType::sam, incoming_alerting},
    {incoming_alerting, MessageType::cpg, incoming_alerting},

    {answered, MessageType::cpg, answered},
    {answered, MessageType::sus, suspended},
    {answered, MessageType::res, answered},
    {suspended, MessageType::cpg, suspended},
    {suspended, MessageType::res, answered},
    {user_suspended, MessageType::cpg, user_suspended},
    {user_suspended, MessageType::res, answered},
});

/// Messages of services, which fit every state of a call.
constexpr std::array service_messages{
    MessageType::apm, MessageType::cfn, MessageType::crg, MessageType::exm,
    MessageType::faa, MessageType::fac, MessageType::far, MessageType::fot,
    MessageType::frj, MessageType::idr, MessageType::irs, MessageType::lop,
    MessageType::nrm, MessageType::pam, MessageType::pri, MessageType::usr};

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
    {suspended, TimerName::t6, Cause::recovery_on_timer_expiry, ReleaseReason::procedure},
    {user_suspended, TimerName::t2, Cause::recovery_on_timer_expiry, ReleaseReason::procedure},
});

std::optional<CircuitState> next_state(std::span<const Transition> transitions, CircuitState from,
                                       const Message& message) {
  const auto found = std::ranges::find_if(transitions, [&](const Transition& transition) {
    return transition.from == from && transition.message == message.type();
  });
  if (found == transitions.end()) {
    return std::nullopt;
  }
  const auto initiator = message.get<isup::SuspendResumeIndicators>();
  const bool by_user = initiator && initiator->value == isup::Initiator::subscriber;
  return found->to == suspended && from == answered && by_user ? user_suspended : found->to;
}

ContinuityCheck continuity_check_of(const Message& iam) {
  return iam.get<isup::NatureOfConnectionIndicators>()
      .value_or(isup::NatureOfConnectionIndicators{})
      .continuity_check;
}

bool reports_failed_continuity(const Message& message) {
  const auto successful = message.get<isup::ContinuityIndicators>();
  return message.type() == MessageType::cot && !(successful && successful->value);
}

bool is_test_call(const Message& iam) {
  const auto category = iam.get<isup::CallingPartysCategory>();
  return category && category->value == isup::Category::test_call;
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
  helpers_.release.release_by_procedure(circuit, make_rel(guard.cause), guard.reason);
}

void BasicCall::select(Circuit& circuit, Owner owner) {
  circuit.owner = owner;
  circuit.outgoing = true;
  circuit.has_rival = false;
  advance(circuit, selected);
}

Outcome BasicCall::send(Circuit& circuit, const Message& message) {
  if (circuit.state == selected && message.type() == MessageType::iam) {
    return send_iam(circuit, message);
  }
  const auto next = next_state(on_sending, circuit.state, message);
  const bool changes_state =
      message.type() == MessageType::iam ||
      std::ranges::find(on_sending, message.type(), &Transition::message) != on_sending.end();
  // Digits do not wait for our check, and leave its timer alone.
  const bool passes_check =
      circuit.state == outgoing_continuity && message.type() == MessageType::sam;
  if (!circuit.is_signalling_a_call() || (changes_state && !next && !passes_check)) {
    return Error{fmt::format("the circuit is {}", to_string(circuit.state))};
  }
  Outcome sent = helpers_.segmentation.send(circuit, message);
  if (sent && next) {
    advance(circuit, *next);
  }
  return sent;
}

Outcome BasicCall::send_iam(Circuit& circuit, Message iam) {
  // A COT that call control has promised cannot also report a check of ours.
  const bool checks = !awaits_continuity(iam) && Continuity::is_due(*circuit.group);
  if (auto connection = iam.get<isup::NatureOfConnectionIndicators>(); checks && connection) {
    connection->continuity_check = ContinuityCheck::required_on_this_circuit;
    iam.set(*connection);
  }
  Outcome sent = helpers_.segmentation.send(circuit, iam);
  if (sent && checks) {
    helpers_.continuity.check_call(circuit);
  } else if (sent) {
    advance(circuit, outgoing_setup);
  }
  return sent;
}

void BasicCall::on_continuity_result(Circuit& circuit, bool passed) {
  if (helpers_.continuity.on_result(circuit, passed)) {
    advance(circuit, outgoing_setup);
  }
}

bool BasicCall::admits(Circuit& circuit, const Message& iam) {
  if (circuit.can_repeat_attempt() && circuit.state != selected && circuit.controlled) {
    circuit.has_rival = true;  // 2.9.1.4: dual seizure, and the exchange backs off.
    return false;
  }
  if (circuit.state != idle && circuit.state != unequipped && !circuit.can_repeat_attempt() &&
      !circuit.is_under_recheck()) {
    on_unexpected(circuit, iam);
    return false;
  }
  if (circuit.remote.hardware) {
    circuits_.report_unexpected(circuit.cic, iam.type(), "its sender has blocked the circuit");
    return false;
  }
  // 2.8.2.3: any call but a test call lifts its sender's blocking, and is turned away by ours.
  const bool is_test = is_test_call(iam);
  circuit.remote.maintenance = circuit.remote.maintenance && is_test;
  Circuits::update_selection(circuit);
  const bool is_blocked = circuit.local.hardware || (circuit.local.maintenance && !is_test);
  if (is_blocked || circuit.state != idle) {
    circuits_.lose(circuit, idle);
  }
  if (is_blocked) {
    helpers_.blocking.remind({&circuit});
  }
  return !is_blocked;
}

void BasicCall::on_iam(Circuit& circuit, const Message& iam) {
  circuit.owner = circuits_.user.new_owner();
  circuit.outgoing = false;
  advance(circuit, awaits_continuity(iam) ? incoming_continuity : incoming_setup);
  circuits_.user.on_seizure(circuit.group->settings.id, {circuit.cic, circuit.owner}, iam);
  if (circuit.state == incoming_continuity && !circuits_.variant.is_bicc &&
      continuity_check_of(iam) == ContinuityCheck::required_on_this_circuit) {
    circuits_.attach(circuit, ContinuityDevice::loop);
  }
}

void BasicCall::on_call_message(Circuit& circuit, const Message& message) {
  if (circuit.has_rival && circuit.can_repeat_attempt() &&
      (message.type() == MessageType::sam || message.type() == MessageType::cot)) {
    return;
  }
  if (reports_failed_continuity(message) && circuits_.variant.is_bicc &&
      circuit.state == incoming_continuity) {  // There is no circuit to check again.
    return helpers_.release.release_by_procedure(circuit, make_rel(Cause::temporary_failure),
                                                 ReleaseReason::procedure);
  }
  if (reports_failed_continuity(message) &&
      (circuit.state == incoming_continuity || circuit.state == looped)) {
    helpers_.continuity.on_failure_report(circuit);
    return;
  }
  const auto next = next_state(on_receiving, circuit.state, message);
  const bool fits_any_state =
      !circuits_.variant.knows(message.type()) ||
      std::ranges::find(service_messages, message.type()) != service_messages.end();
  if (!next && !(fits_any_state && circuit.is_signalling_a_call())) {
    on_unexpected(circuit, message);
    return;
  }
  if (next && *next != circuit.state) {
    advance(circuit, *next);
  }
  if (circuit.state == outgoing_setup && message.type() == MessageType::cpg) {
    circuit.has_early_progress = true;
  }
  circuits_.user.on_message(circuit.owner, message);
}

// 2.9.5.1
void BasicCall::on_unexpected(Circuit& circuit, const Message& message) {
  if (circuit.state == releasing || circuit.state == clearing || circuit.is_being_reset()) {
    return;  // It crossed our REL or reset.
  }
  circuits_.report_unexpected(circuit.cic, message.type(),
                              fmt::format("the circuit is {}", to_string(circuit.state)));
  if (!circuit.has_had_backward_message() && message.type() != MessageType::cfn) {
    helpers_.reset.reset(circuit);
  }
}

}  // namespace sipigw::trunk
