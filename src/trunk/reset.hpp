#pragma once

#include <deque>
#include <map>

#include "circuits.hpp"
#include "local_blocking.hpp"
#include "repeater.hpp"

namespace sipigw::trunk {

/// Reset of circuits and circuit groups, sent and received (Q.764 2.9.3), and what an unequipped
/// circuit needs (2.12).
class Reset {
 public:
  Reset(Circuits& circuits, LocalBlocking& blocking);

  /// Resets new circuits, a few messages at a time.
  void schedule_new(const CircuitList& circuits);
  /// Likewise, for dormant codes that something has woken before their reset.
  void schedule_woken();
  /// Likewise, for circuits in any state. Their calls are released or repeated.
  void schedule(const CircuitList& circuits);
  /// Sends RSC now; a call on the circuit is released or repeated.
  void reset(Circuit& circuit);
  /// As reset(), after T5 has alerted the operator.
  void reset_unreleased(Circuit& circuit);
  /// Takes a circuit that the exchange lacks out of service.
  void set_unequipped(Circuit& circuit);
  /// Gives up the reset of circuits that are about to be removed.
  void forget(const CircuitList& circuits);

  /// Takes circuits whose reset has not begun as idle, and tells the exchange of our blocking.
  void waive(const CicSet& cics);
  void on_route_available();
  void on_rsc(Circuit& circuit);
  void on_grs(isup::Cic first, const isup::Message& grs);
  /// The RLC of a circuit that is resetting.
  void on_rlc(Circuit& circuit);
  void on_gra(isup::Cic first, const isup::Message& gra);

 private:
  void send_due();
  void send_next();
  void repeat_next();
  Repeater& await(CircuitList run);
  void accept_reset(Circuit& circuit);

  Circuits& circuits_;
  LocalBlocking& blocking_;
  std::deque<Circuit*> due_;
  /// Unanswered messages to send again before their timers would.
  std::deque<isup::Cic> to_repeat_;
  Timer pace_;
  /// By the CIC in the message.
  std::map<isup::Cic, Repeater> unacknowledged_;
};

}  // namespace sipigw::trunk
