#pragma once

#include "circuits.hpp"
#include "release.hpp"
#include "reset.hpp"

namespace sipigw::trunk {

/// Continuity checks of a call, and the rechecks that follow a failure (Q.764 2.1.8).
class Continuity {
 public:
  Continuity(Circuits& circuits, Release& release, Reset& reset)
      : circuits_(circuits), release_(release), reset_(reset) {}

  /// Whether it is the next outgoing call's turn to be checked.
  static bool is_due(Group& group);
  /// Begins the check that the IAM just sent has announced.
  void check_call(Circuit& circuit);
  /// The operator's test of idle circuits.
  void test(const CircuitList& circuits);
  /// True if a call has passed its check and its COT has left.
  bool on_result(Circuit& circuit, bool passed);

  /// False if the circuit's state has no place for it.
  bool on_ccr(Circuit& circuit);
  /// The exchange's check has failed, on this circuit or on one before it.
  void on_failure_report(Circuit& circuit);

 private:
  void recheck(Circuit& circuit);
  void start_check(Circuit& circuit, CircuitState state);
  void fail(Circuit& circuit);
  void reset_after(Circuit& circuit, TimerName timer);

  Circuits& circuits_;
  Release& release_;
  Reset& reset_;
};

}  // namespace sipigw::trunk
