// The exchange's basic call (Q.764 2.1 to 2.3).

#include <utility>

#include "isup_messages.hpp"
#include "sipigw/isup/digits.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/numbers.hpp"
#include "sipigw/lab/exchange.hpp"

namespace sipigw::lab {

using isup::Cause;
using isup::Message;
using isup::MessageType;

void Exchange::call(std::string_view number) {
  ++placed_tally.started;
  attempt(std::string(number));
}

// It returns what it hears while it rings too, which shows whether speech passes before the answer.
Frame Exchange::exchange_audio(isup::Cic cic, const Frame& heard) {
  const auto found = circuits_.find(cic);
  if (found == circuits_.end() || !found->second.has_call()) {
    return {};
  }
  Circuit& circuit = found->second;
  const std::uint32_t frame = circuit.frames++;
  const CalledParty party =
      circuit.is_our_call ? CalledParty::answers : called_party_of(circuit.called);
  if (circuit.state == State::ringing && !circuit.is_our_call) {
    return mix(
        heard,
        sound_of(party == CalledParty::announces ? Sound::announcement : Sound::ringing, frame));
  }
  return party == CalledParty::plays_tone ? sound_of(Sound::test_tone, frame) : heard;
}

void Exchange::hang_up_all() {
  for (auto& [cic, circuit] : circuits_) {
    if (circuit.has_call() && circuit.state != State::releasing) {
      release(circuit, Cause::normal_call_clearing);
    }
  }
}

void Exchange::attempt(std::string number) {
  if (!mtp_.is_reachable(settings_.remote_point_code)) {
    return placed_tally.end("the link is down");
  }
  Circuit* const circuit = take_free_circuit();
  if (circuit == nullptr) {
    return placed_tally.end("no circuit is free");
  }
  enter(*circuit, State::seized);
  circuit->is_our_call = true;
  circuit->called = std::move(number);
  circuit->timer = timers_.start(settings_.calls.patience,
                                 [this, circuit] { release(*circuit, Cause::no_answer); });
  Message iam = iam_for(circuit->called, settings_.calls, *settings_.variant);
  if (settings_.variant->is_bicc) {
    add_bearer_data(*circuit, iam);
  }
  send(circuit->cic, iam);
}

/// False if the circuit's state does not allow the message.
bool Exchange::on_call_message(Circuit& circuit, const Message& message) {
  const bool awaits_answer =
      circuit.is_our_call && (circuit.state == State::seized || circuit.state == State::ringing);
  switch (message.type()) {
    case MessageType::iam:
      return on_iam(circuit, message);
    case MessageType::acm:
      if (awaits_answer) {
        circuit.state = State::ringing;
      }
      return awaits_answer || circuit.state == State::releasing;
    case MessageType::anm:
    case MessageType::con:
      if (awaits_answer && lacks_bearer(circuit)) {
        release(circuit, Cause::protocol_error);
      } else if (awaits_answer) {
        enter_answered(circuit, settings_.calls.hold);
      }
      return awaits_answer || circuit.state == State::releasing;
    case MessageType::rel:
      send(circuit.cic, Message(MessageType::rlc));
      // After crossing releases the circuit is still busy until our own RLC has come (2.3.1 e).
      if (circuit.has_call() && circuit.state != State::releasing) {
        const auto indicators = message.get<isup::CauseIndicators>();
        end_call(circuit, failure_of(indicators ? indicators->cause : Cause::invalid_message,
                                     circuit.state == State::answered));
      } else if (circuit.is_under_test) {
        enter(circuit, State::idle);
      }
      return true;
    case MessageType::apm:
      if (circuit.has_call() && circuit.state != State::releasing && settings_.variant->is_bicc) {
        read_bearer_data(circuit, message);
      }
      return circuit.has_call() || settings_.variant->is_bicc;
    case MessageType::rlc:
      if (circuit.state == State::releasing) {
        end_call(circuit, circuit.failure);
      } else if (circuit.state == State::resetting) {
        enter(circuit, State::idle);
      }
      return !circuit.has_call();
    default:
      return circuit.has_call();
  }
}

bool Exchange::on_iam(Circuit& circuit, const Message& iam) {
  if (circuit.state == State::idle || circuit.state == State::unknown) {
    accept(circuit, iam);
    return true;
  }
  if (circuit.state != State::seized) {
    return circuit.state == State::resetting;
  }
  // Dual seizure (2.9.1.4): the side that does not control the circuit tries another.
  if (!controls(circuit)) {
    std::string number = std::move(circuit.called);
    accept(circuit, iam);
    attempt(std::move(number));
  }
  return true;
}

void Exchange::accept(Circuit& circuit, const Message& iam) {
  ++received_tally.started;
  circuit.is_our_call = false;
  const std::string digits =
      iam.get<isup::CalledPartyNumber>().value_or(isup::CalledPartyNumber{}).digits;
  circuit.called = isup::before_end_of_pulsing(digits);
  const auto connection = iam.get<isup::NatureOfConnectionIndicators>();
  circuit.awaits_cot =
      connection && connection->continuity_check != isup::ContinuityCheck::not_required;
  circuit.bearer = {};
  enter(circuit, State::awaiting_cot);
  circuit.timer =
      timers_.start(cot_wait, [this, &circuit] { release(circuit, Cause::temporary_failure); });
  settings_.variant->is_bicc ? read_bearer_data(circuit, iam) : ring_when_ready(circuit);
}

void Exchange::ring_when_ready(Circuit& circuit) {
  if (circuit.state == State::awaiting_cot && !circuit.awaits_cot && !lacks_bearer(circuit)) {
    ring(circuit);
  }
}

void Exchange::ring(Circuit& circuit) {
  enter(circuit, State::ringing);
  switch (called_party_of(circuit.called)) {
    case CalledParty::unallocated:
      return release(circuit, Cause::unallocated_number);
    case CalledParty::busy:
      return release(circuit, Cause::user_busy);
    case CalledParty::answers_at_once:
      return answer(circuit, immediate_answer(*settings_.variant));
    case CalledParty::announces:
      circuit.timer = timers_.start(length_of_announcement,
                                    [this, &circuit] { release(circuit, Cause::number_changed); });
      return send(circuit.cic, acm_for_announcement(Cause::number_changed));
    case CalledParty::plays_tone:
    case CalledParty::answers:
      circuit.timer = timers_.start(settings_.calls.answer_delay, [this, &circuit] {
        answer(circuit, Message(MessageType::anm));
      });
      break;
    case CalledParty::never_answers:
      break;
  }
  send(circuit.cic, acm_for_ringing());
}

void Exchange::answer(Circuit& circuit, const Message& message) {
  send(circuit.cic, message);
  enter_answered(circuit, settings_.calls.hang_up_after);
}

void Exchange::enter_answered(Circuit& circuit, std::optional<Duration> hold) {
  enter(circuit, State::answered);
  if (hold) {
    circuit.timer =
        timers_.start(*hold, [this, &circuit] { release(circuit, Cause::normal_call_clearing); });
  }
}

void Exchange::release(Circuit& circuit, Cause cause) {
  circuit.failure = failure_of(cause, circuit.state == State::answered);
  enter(circuit, State::releasing);
  circuit.timer = timers_.start(rlc_wait, [this, &circuit] {
    end_call(circuit, "no RLC came");
    send_reset(circuit);
  });
  send(circuit.cic, rel_with(cause));
}

void Exchange::end_call(Circuit& circuit, std::string_view failure) {
  (circuit.is_our_call ? placed_tally : received_tally).end(failure);
  enter(circuit, State::idle);
}

}  // namespace sipigw::lab
