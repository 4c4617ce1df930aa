#pragma once

#include "circuits.hpp"
#include "reset.hpp"

namespace sipigw::trunk {

/// The release of a circuit by either side (Q.764 2.3, 2.9.6).
class Release {
 public:
  Release(Circuits& circuits, Reset& reset) : circuits_(circuits), reset_(reset) {}

  /// The call, if there is one, knows already.
  void release(Circuit& circuit, const isup::Message& rel);
  /// Also tells the call.
  void release_by_procedure(Circuit& circuit, const isup::Message& rel, ReleaseReason reason);
  /// Moves an outgoing call that has had no backward message to another circuit.
  void withdraw_attempt(Circuit& circuit);
  void complete_release(Circuit& circuit);

  /// `complaint` goes into the RLC (Q.764 2.9.5.3.2).
  void on_rel(Circuit& circuit, const isup::Message& rel,
              const std::optional<isup::CauseIndicators>& complaint);
  void on_rlc(Circuit& circuit);

 private:
  void repeat_rel(Circuit& circuit);
  void give_up(Circuit& circuit);

  Circuits& circuits_;
  Reset& reset_;
};

}  // namespace sipigw::trunk
