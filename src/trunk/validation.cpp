#include "validation.hpp"

#include "sipigw/isup/ansi.hpp"

namespace sipigw::trunk {
namespace {

using isup::DoubleSeizingControl;
using isup::Message;
using isup::MessageType;

DoubleSeizingControl our_control(const Circuit& circuit) {
  return circuit.controlled == (circuit.cic.value % 2 == 0) ? DoubleSeizingControl::even_cics
                                                            : DoubleSeizingControl::odd_cics;
}

isup::CircuitGroupCharacteristics characteristics_of(const Circuit& circuit) {
  using enum isup::ContinuityRequirement;
  const unsigned percent = circuit.group->settings.options.continuity_check_percent;
  const auto when_checked = percent == 100 ? per_call : statistical;
  return {.carrier = isup::GroupCarrier::digital,
          .double_seizing_control = our_control(circuit),
          .continuity_check = percent == 0 ? none : when_checked};
}

/// Empty if all is well.
std::string fault_in(const Message& cvr, const Circuit& circuit) {
  const auto response = cvr.get<isup::CircuitValidationResponse>();
  const auto theirs = cvr.get<isup::CircuitGroupCharacteristics>();
  if (!response || !theirs || response->value != isup::ValidationResult::successful) {
    return "the exchange does not know the circuit";
  }
  if (theirs->double_seizing_control == our_control(circuit) ||
      theirs->double_seizing_control == DoubleSeizingControl::all_cics) {
    return "both ends claim the same circuits in a dual seizure";
  }
  return {};
}

}  // namespace

void Validation::ask(const CircuitList& circuits) {
  for (Circuit* const circuit : circuits) {
    circuits_.begin_test(*circuit, Operation::validate);
    Timer& timer = pending_.try_emplace(circuit->cic, circuits_.timers).first->second;
    timer.start(circuit->group->settings.options.timers[TimerName::t28], [this, circuit] {
      circuit->end_test(Operation::validate, TestResult::unanswered);
      pending_.erase(circuit->cic);
    });
    circuits_.post(circuit->cic, Message(MessageType::cvt));
  }
}

void Validation::on_cvt(isup::Cic cic, const Circuit* circuit) {
  const bool is_known = circuit != nullptr;
  circuits_.post(
      cic, Message(MessageType::cvr)
               .set(isup::CircuitValidationResponse{is_known ? isup::ValidationResult::successful
                                                             : isup::ValidationResult::failure})
               .set(is_known ? characteristics_of(*circuit) : isup::CircuitGroupCharacteristics{}));
}

void Validation::on_cvr(Circuit& circuit, const Message& cvr) {
  if (pending_.erase(circuit.cic) == 0) {
    circuits_.report_unexpected(circuit.cic, cvr.type(), "it answers no CVT of ours");
  } else if (circuit.is_running(Operation::validate)) {
    circuit.test->finding = fault_in(cvr, circuit);
    circuit.test->result = circuit.test->finding.empty() ? TestResult::passed : TestResult::failed;
  }
}

}  // namespace sipigw::trunk
