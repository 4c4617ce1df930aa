#include "repeater.hpp"

#include <utility>

namespace sipigw::trunk {

Repeater::Repeater(Circuits& circuits, isup::Cic cic, isup::Message first_message,
                   CircuitList first_awaited, Repetition repetition)
    : message(std::move(first_message)),
      awaited(std::move(first_awaited)),
      circuits_(circuits),
      cic_(cic),
      repetition_(repetition),
      repeat_timer_(circuits.timers),
      alarm_timer_(circuits.timers) {}

Duration Repeater::delay_of(TimerName timer) const {
  return awaited.front()->group->settings.options.timers[timer];
}

void Repeater::start() {
  alarm_timer_.start(delay_of(repetition_.alarm_timer), [this] { raise_alarm(); });
  repeat();
}

void Repeater::start_slowly() {
  repeat_timer_.start(delay_of(repetition_.alarm_timer), [this] { start_slowly(); });
  send();
}

void Repeater::send() {
  circuits_.post(cic_, message);
}

void Repeater::repeat() {
  repeat_timer_.start(delay_of(repetition_.repeat_timer), [this] { repeat(); });
  send();
}

void Repeater::raise_alarm() {
  std::string what =
      fmt::format("{} was not acknowledged within T{}; check that the exchange has this circuit",
                  name(message.type()), static_cast<unsigned>(repetition_.alarm_timer));
  for (Circuit* const circuit : awaited) {
    circuits_.raise(*circuit, repetition_.alarm, std::exchange(what, {}));
  }
  start_slowly();
}

}  // namespace sipigw::trunk
