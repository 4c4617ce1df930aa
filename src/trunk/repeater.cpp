#include "repeater.hpp"

#include <utility>

namespace sipigw::trunk {

Repeater::Repeater(Circuits& circuits, const Circuit& circuit, isup::Message message,
                   RepeatTimers timers)
    : circuits_(circuits),
      circuit_(circuit),
      message_(std::move(message)),
      names_(timers),
      repeat_timer_(circuits.timers()),
      alarm_timer_(circuits.timers()) {}

void Repeater::start() {
  alarm_timer_.start(circuit_.group->settings.options.timers[names_.alarm],
                     [this] { raise_alarm(); });
  repeat();
}

void Repeater::start_slowly() {
  repeat_timer_.start(circuit_.group->settings.options.timers[names_.alarm],
                      [this] { start_slowly(); });
  send();
}

void Repeater::send() {
  circuits_.post(circuit_.cic, message_);
}

void Repeater::repeat() {
  repeat_timer_.start(circuit_.group->settings.options.timers[names_.repeat], [this] { repeat(); });
  send();
}

void Repeater::raise_alarm() {
  circuits_.log().error(
      "{}: {} has not acknowledged {} for CIC {} within T{}; check that it has this circuit",
      circuit_.group->settings.name, circuits_.exchange(), name(message_.type()),
      circuit_.cic.value, static_cast<unsigned>(names_.alarm));
  start_slowly();
}

}  // namespace sipigw::trunk
