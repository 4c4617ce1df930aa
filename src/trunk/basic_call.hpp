#pragma once

#include "circuits.hpp"
#include "reset.hpp"

namespace sipigw::trunk {

/// Set-up and release of a call on a circuit (Q.764 2.1 to 2.3).
class BasicCall {
 public:
  BasicCall(Circuits& circuits, Reset& reset) : circuits_(circuits), reset_(reset) {}

  void select(Circuit& circuit, Owner owner);
  Outcome send(Circuit& circuit, const isup::Message& message);
  void release(Circuit& circuit, const isup::Message& rel);
  void complete_release(Circuit& circuit);
  /// Moves an outgoing call that has had no backward message to another circuit.
  void withdraw_attempt(Circuit& circuit);

  void on_iam(Circuit& circuit, const isup::Message& iam);
  void on_rel(Circuit& circuit, const isup::Message& rel);
  void on_rlc(Circuit& circuit, const isup::Message& rlc);
  /// Any other message that concerns a call.
  void on_call_message(Circuit& circuit, const isup::Message& message);

 private:
  void advance(Circuit& circuit, CircuitState state);
  void accept_call(Circuit& circuit, const isup::Message& iam);
  void on_unexpected(Circuit& circuit, const isup::Message& message);
  void on_timer_expiry(Circuit& circuit);
  void release_by_procedure(Circuit& circuit, isup::Cause cause, ReleaseReason reason);
  void repeat_rel(Circuit& circuit);
  void give_up_release(Circuit& circuit);

  Circuits& circuits_;
  Reset& reset_;
};

}  // namespace sipigw::trunk
