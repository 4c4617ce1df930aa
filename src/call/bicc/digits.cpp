#include "digits.hpp"

#include <utility>

#include "gateway_end.hpp"

namespace sipigw::call {

using bicc::Action;
using Edge = media::Digit::Edge;

bool Digits::are_signalled() const {
  return settings_.signals_digits && is_audio(call_.circuit.service);
}

// 9.2.8.1
void Digits::on_detected(const media::Digit& digit) {
  if (!state_.is_established) {
    return;
  }
  const bool was_on = std::exchange(state_.gateway_end.digit_is_on, digit.edge == Edge::start);
  if (was_on) {
    send({.action = Action::stop_signal});
  }
  if (digit.edge == Edge::start) {
    send({.action = Action::start_signal, .signal = bicc::Signal{digit.event}});
  } else if (!was_on) {
    constexpr std::uint16_t usual_length = 100;
    send({.action = Action::start_signal,
          .signal = bicc::Signal{digit.event, digit.length.value_or(usual_length)}});
  }
}

// 9.2.8.2
void Digits::take(const bicc::Elements& elements) {
  constexpr std::uint8_t last_digit = 15;
  const Action action = elements.action;
  const bool starts = action == Action::start_signal || action == Action::start_signal_and_notify;
  const bool stops = action == Action::stop_signal || action == Action::stop_signal_and_notify;
  const bool is_digit = starts && elements.signal && elements.signal->type <= last_digit;
  const bool is_played = (is_digit || stops) && !settings_.is_direct && state_.is_established;
  if (is_played) {
    GatewayEnd(core_, call_)
        .order({.may_be_refused = true,
                .digit = stops ? media::Digit{.edge = Edge::end}
                               : media::Digit{elements.signal->type, Edge::start,
                                              elements.signal->milliseconds}});
  }
  if (action == Action::start_signal_and_notify) {
    send({.action = is_played ? Action::start_signal_acknowledged : Action::start_signal_rejected});
  } else if (action == Action::stop_signal_and_notify) {
    send({.action = Action::stop_signal_acknowledged});
  }
}

}  // namespace sipigw::call
