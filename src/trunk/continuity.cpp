#include "continuity.hpp"

#include "sipigw/isup/indicators.hpp"

namespace sipigw::trunk {
namespace {

using isup::Message;
using isup::MessageType;

Message cot_with(bool passed) {
  Message cot(MessageType::cot);
  cot.set(isup::ContinuityIndicators{passed});
  return cot;
}

}  // namespace

bool awaits_continuity(const Message& iam) {
  const auto connection = iam.get<isup::NatureOfConnectionIndicators>();
  return connection &&
         (connection->continuity_check == isup::ContinuityCheck::required_on_this_circuit ||
          connection->continuity_check == isup::ContinuityCheck::performed_on_previous_circuit);
}

bool Continuity::is_due(Group& group) {
  group.continuity_credit += group.settings.options.continuity_check_percent;
  const bool due = group.continuity_credit >= 100;
  group.continuity_credit %= 100;
  return due;
}

void Continuity::check_call(Circuit& circuit) {
  start_check(circuit, CircuitState::outgoing_continuity);
}

void Continuity::test(const CircuitList& circuits) {
  for (Circuit* const circuit : circuits) {
    circuits_.begin_test(*circuit, Operation::continuity_test);
    recheck(*circuit);
  }
}

void Continuity::recheck(Circuit& circuit) {
  circuits_.post(circuit.cic, Message(MessageType::ccr));
  start_check(circuit, CircuitState::rechecking);
}

void Continuity::start_check(Circuit& circuit, CircuitState state) {
  circuits_.enter(circuit, state);
  circuits_.attach(circuit, ContinuityDevice::transceiver);
  circuit.timer =
      circuits_.start_timer(circuit, TimerName::t24, [this, &circuit] { fail(circuit); });
}

bool Continuity::on_result(Circuit& circuit, bool passed) {
  if (circuit.device != ContinuityDevice::transceiver) {
    return false;
  }
  if (!passed) {
    fail(circuit);
    return false;
  }
  if (circuit.state == CircuitState::rechecking) {
    circuit.end_test(Operation::continuity_test, TestResult::passed);
    release_.release(circuit, make_rel(isup::Cause::normal_unspecified));
    return false;
  }
  circuits_.post(circuit.cic, cot_with(true));
  return true;
}

void Continuity::fail(Circuit& circuit) {
  const bool is_first_failure = circuit.state == CircuitState::outgoing_continuity;
  circuit.end_test(Operation::continuity_test, TestResult::failed);
  circuits_.post(circuit.cic, cot_with(false));
  circuits_.lose(circuit, CircuitState::recheck_due);
  circuit.timer = circuits_.start_timer(circuit, is_first_failure ? TimerName::t25 : TimerName::t26,
                                        [this, &circuit] { recheck(circuit); });
  if (!is_first_failure) {
    circuits_.raise(circuit, Alarm::continuity_failed,
                    "the check tone does not come back; check the speech path and its termination");
  }
}

bool Continuity::on_ccr(Circuit& circuit) {
  if (circuit.state == CircuitState::outgoing_setup ||
      circuit.state == CircuitState::outgoing_continuity ||
      (circuit.state == CircuitState::rechecking && circuit.controlled)) {
    return true;  // A dual seizure, in which a call prevails over a test.
  }
  if (circuit.state != CircuitState::idle && circuit.state != CircuitState::selected &&
      !circuit.is_under_recheck()) {
    return false;
  }
  circuits_.lose(circuit, CircuitState::looped);
  circuits_.attach(circuit, ContinuityDevice::loop);
  if (circuits_.variant.acknowledges_loop) {
    circuits_.post(circuit.cic, Message(MessageType::lpa));
  }
  reset_after(circuit, TimerName::t36);
  return true;
}

void Continuity::on_failure_report(Circuit& circuit) {
  const bool is_recheck = circuit.state == CircuitState::looped;
  // Where the check was of an earlier circuit, the exchange's REL frees this one.
  circuits_.evict(circuit, CircuitState::awaiting_recheck, make_rel(isup::Cause::temporary_failure),
                  ReleaseReason::procedure);
  reset_after(circuit, TimerName::t27);
  if (is_recheck) {
    circuits_.raise(circuit, Alarm::continuity_failed,
                    "the exchange's check tone does not come back; check the speech path");
  }
}

void Continuity::reset_after(Circuit& circuit, TimerName timer) {
  circuit.timer =
      circuits_.start_timer(circuit, timer, [this, &circuit] { reset_.reset(circuit); });
}

}  // namespace sipigw::trunk
