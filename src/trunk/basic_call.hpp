#pragma once

#include "circuits.hpp"
#include "continuity.hpp"
#include "local_blocking.hpp"
#include "release.hpp"
#include "reset.hpp"
#include "segmentation.hpp"

namespace sipigw::trunk {

/// A call on a circuit, from its IAM until it is released (Q.764 2.1, 2.4, 2.9.1, 2.9.5.1).
class BasicCall {
 public:
  struct Helpers {
    LocalBlocking& blocking;
    Reset& reset;
    Release& release;
    Continuity& continuity;
    Segmentation& segmentation;
  };

  BasicCall(Circuits& circuits, Helpers helpers) : circuits_(circuits), helpers_(helpers) {}

  void select(Circuit& circuit, Owner owner);
  /// For an answered call of the gateway's last run.
  void resume(Circuit& circuit, Owner owner, CircuitState state) {
    circuit.owner = owner;
    advance(circuit, state);
  }
  Outcome send(Circuit& circuit, const isup::Message& message);
  void on_continuity_result(Circuit& circuit, bool passed);

  /// Whether an IAM may take the circuit. If not, it has been dealt with.
  bool admits(Circuit& circuit, const isup::Message& iam);
  /// For an IAM that is admitted.
  void on_iam(Circuit& circuit, const isup::Message& iam);
  /// Any other message that concerns a call, but REL and RLC.
  void on_call_message(Circuit& circuit, const isup::Message& message);
  void on_unexpected(Circuit& circuit, const isup::Message& message);

 private:
  void advance(Circuit& circuit, CircuitState state);
  Outcome send_iam(Circuit& circuit, isup::Message iam);
  void on_timer_expiry(Circuit& circuit);

  Circuits& circuits_;
  Helpers helpers_;
};

}  // namespace sipigw::trunk
