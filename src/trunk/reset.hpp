#pragma once

#include <deque>
#include <map>

#include "circuits.hpp"
#include "repeater.hpp"

namespace sipigw::trunk {

/// Reset of circuits and circuit groups, sent and received (Q.764 2.9.3).
class Reset {
 public:
  explicit Reset(Circuits& circuits);

  /// Resets a new group's circuits, a few messages at a time.
  void schedule(Group& group);
  /// Sends RSC now; a call on the circuit is released or repeated.
  void reset(Circuit& circuit);
  /// As reset(), after T5 has alerted the operator.
  void reset_unreleased(Circuit& circuit);

  void on_route_available();
  void on_rsc(Circuit& circuit);
  void on_grs(isup::Cic first, const isup::Message& grs);
  /// The RLC of a circuit that is resetting.
  void on_rlc(Circuit& circuit);
  void on_gra(isup::Cic first, const isup::Message& gra);

 private:
  void send_due();
  void send_next();
  Repeater& await(const Circuit& first, isup::Message message, RepeatTimers timers);
  void accept_reset(Circuit& circuit);

  Circuits& circuits_;
  std::deque<Circuit*> due_;
  Timer pace_;
  /// By the CIC in the message.
  std::map<isup::Cic, Repeater> unacknowledged_;
};

}  // namespace sipigw::trunk
