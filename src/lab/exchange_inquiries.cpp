// The exchange's answers to queries and tests.

#include "isup_messages.hpp"
#include "sipigw/isup/ansi.hpp"
#include "sipigw/lab/exchange.hpp"

namespace sipigw::lab {

using isup::Message;
using isup::MessageType;

/// False if the message is of another kind. These are answered even for a CIC that it lacks.
bool Exchange::on_inquiry(isup::Cic cic, const Message& message) {
  if (message.type() == MessageType::upt) {  // Q.764 2.13
    send(cic, Message(MessageType::upa));
    return true;
  }
  if (message.type() == MessageType::cvt) {
    send(cic, validation_of(cic));
    return true;
  }
  constexpr std::size_t max_queried_circuits = 32;  // Q.763 3.43
  const auto range =
      message.type() == MessageType::cqm ? message.get<isup::RangeAndStatus>() : std::nullopt;
  if (!range || range->circuits() > max_queried_circuits) {
    return false;
  }
  isup::CircuitStateIndicator states;
  for (std::uint32_t offset = 0; offset < range->circuits(); ++offset) {
    states.circuits.push_back(state_of(isup::Cic(cic.value + offset)));
  }
  send(cic, Message(MessageType::cqr).set(isup::RangeAndStatus{.range = range->range}).set(states));
  return true;
}

// Q.763 3.14
isup::CircuitState Exchange::state_of(isup::Cic cic) const {
  using isup::Blocking;
  using isup::CallProcessing;
  const auto found = circuits_.find(cic);
  if (found == circuits_.end()) {
    return {Blocking::local_and_remote, CallProcessing::none};  // unequipped
  }
  const Circuit& circuit = found->second;
  const bool is_busy = circuit.state == State::ringing || circuit.state == State::answered;
  if (!is_busy && (circuit.state != State::idle || circuit.is_under_test)) {
    return {Blocking::none, CallProcessing::none};  // transient
  }
  const auto busy =
      circuit.is_our_call ? CallProcessing::outgoing_busy : CallProcessing::incoming_busy;
  return {circuit.blocked_for_maintenance ? Blocking::remote : Blocking::none,
          is_busy ? busy : CallProcessing::idle,
          circuit.blocked_for_hardware ? Blocking::remote : Blocking::none};
}

Message Exchange::validation_of(isup::Cic cic) const {
  isup::CircuitValidationResponse response{isup::ValidationResult::failure};
  isup::CircuitGroupCharacteristics characteristics;
  if (const auto found = circuits_.find(cic); found != circuits_.end()) {
    response.value = isup::ValidationResult::successful;
    characteristics.carrier = isup::GroupCarrier::digital;
    characteristics.double_seizing_control = controls(found->second) == (cic.value % 2 == 0)
                                                 ? isup::DoubleSeizingControl::even_cics
                                                 : isup::DoubleSeizingControl::odd_cics;
  }
  return Message(MessageType::cvr).set(response).set(characteristics);
}

/// False if the circuit's state does not allow the CCR or COT (Q.764 2.1.8).
bool Exchange::on_continuity_message(Circuit& circuit, const Message& message) {
  if (message.type() == MessageType::ccr) {
    if (circuit.has_call() || circuit.state == State::resetting) {
      return false;
    }
    enter(circuit, State::idle);
    circuit.is_under_test = true;
    if (is_ansi(*settings_.variant)) {
      send(circuit.cic, Message(MessageType::lpa));
    }
    return true;
  }
  if (circuit.state != State::awaiting_cot) {
    return circuit.is_under_test;
  }
  if (const auto continuity = message.get<isup::ContinuityIndicators>();
      continuity && continuity->value) {
    circuit.awaits_cot = false;
    ring_when_ready(circuit);
  } else {
    end_call(circuit, "the continuity check failed");
    circuit.is_under_test = true;
  }
  return true;
}

}  // namespace sipigw::lab
