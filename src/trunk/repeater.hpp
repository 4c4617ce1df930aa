#pragma once

#include <optional>

#include "circuits.hpp"

namespace sipigw::trunk {

struct RepeatTimers {
  TimerName repeat;
  TimerName alarm;
};

/// Sends a supervision message until its owner destroys it: at the short interval until the long
/// timer expires, which alerts the operator, and then at the long one (Q.764 2.9.3, 2.9.4).
class Repeater {
 public:
  Repeater(Circuits& circuits, const Circuit& circuit, isup::Message message, RepeatTimers timers);

  /// Sends now, and starts the timers.
  void start();
  /// Sends now, and goes on as after the alarm.
  void start_slowly();
  /// Sends once more, as when the route has come back.
  void send();

  const isup::Message& message() const { return message_; }

 private:
  void repeat();
  void raise_alarm();

  Circuits& circuits_;
  const Circuit& circuit_;
  isup::Message message_;
  RepeatTimers names_;
  Timer repeat_timer_;
  Timer alarm_timer_;
};

}  // namespace sipigw::trunk
