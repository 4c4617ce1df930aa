#pragma once

#include "circuits.hpp"

namespace sipigw::trunk {

struct Repetition {
  TimerName repeat_timer;
  TimerName alarm_timer;
  Alarm alarm;
};

/// Sends a supervision message until its owner destroys it: at the short interval until the long
/// timer expires, which alerts the operator, and then at the long one (Q.764 2.9.3, 2.9.4).
class Repeater {
 public:
  Repeater(Circuits& circuits, isup::Cic cic, isup::Message first_message,
           CircuitList first_awaited, Repetition repetition);

  /// Sends now, and starts the timers.
  void start();
  /// Sends now, and goes on as after the alarm.
  void start_slowly();
  /// Sends once more, as when the route has come back.
  void send();

  isup::Message message;
  /// The circuits for which the message is still sent; never empty.
  CircuitList awaited;

 private:
  Duration delay_of(TimerName timer) const;
  void repeat();
  void raise_alarm();

  Circuits& circuits_;
  isup::Cic cic_;
  Repetition repetition_;
  Timer repeat_timer_;
  Timer alarm_timer_;
};

}  // namespace sipigw::trunk
