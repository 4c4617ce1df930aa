#include "segmentation.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "sipigw/isup/indicators.hpp"

namespace sipigw::trunk {
namespace {

using isup::Message;
using isup::MessageType;
using isup::ParameterCode;

/// What an SGM may hold (Q.763 Table 49), in the order in which we move it there.
constexpr std::array segmentable_parameters{
    ParameterCode::user_to_user_information, ParameterCode::generic_digits,
    ParameterCode::generic_notification_indicator, ParameterCode::generic_number,
    ParameterCode::access_transport};

bool can_be_segmented(MessageType type) {
  return type == MessageType::iam || type == MessageType::acm || type == MessageType::cpg ||
         type == MessageType::anm || type == MessageType::con;
}

/// Returns what the indicator was. A parameter with nothing else to say goes (Q.1912.5 5.4.3.3).
template <typename Indicators>
bool set_indicator(Message& message, bool segmented) {
  auto indicators = message.get<Indicators>().value_or(Indicators{});
  const bool was_segmented = std::exchange(indicators.segmented, segmented);
  if (was_segmented && indicators == Indicators{}) {
    message.remove<Indicators>();
  } else if (was_segmented != segmented) {
    message.set(indicators);
  }
  return was_segmented;
}

/// Compatibility information is the SGM's own, or may be there only once.
bool belongs_to(const Message& first, ParameterCode code) {
  return code == ParameterCode::parameter_compatibility_information
             ? !first.has(code)
             : code != ParameterCode::message_compatibility_information;
}

bool mark_segmented(Message& message, bool segmented) {
  if (!can_be_segmented(message.type())) {
    return false;
  }
  return message.type() == MessageType::iam
             ? set_indicator<isup::OptionalForwardCallIndicators>(message, segmented)
             : set_indicator<isup::OptionalBackwardCallIndicators>(message, segmented);
}

}  // namespace

Outcome Segmentation::send(const Circuit& circuit, const Message& message) {
  if (!can_be_segmented(message.type())) {
    return circuits_.send(circuit.cic, message);
  }
  // A message from a SIP body is whole, whatever it says.
  Message whole = message;
  mark_segmented(whole, false);
  const auto fits = [&](const Message& part) { return circuits_.fits(circuit, part); };
  if (fits(whole)) {
    return circuits_.send(circuit.cic, whole);
  }

  Message first = whole;
  mark_segmented(first, true);
  Message sgm(MessageType::sgm);
  for (const ParameterCode code : segmentable_parameters) {
    Message longer = sgm;
    for (const isup::RawParameter raw : whole) {
      if (raw.code == code) {
        longer.add(code, raw.contents);
      }
    }
    if (!fits(first) && fits(longer)) {
      first.remove(code);
      sgm = std::move(longer);
    }
  }
  if (!fits(first)) {
    return circuits_.send(circuit.cic, whole);  // It passes if no narrowband link is on its way.
  }
  Outcome sent = circuits_.send(circuit.cic, first);
  if (sent) {
    circuits_.post(circuit.cic, sgm);
  }
  return sent;
}

void Segmentation::receive(Circuit& circuit, Message message) {
  if (message.type() == MessageType::sgm) {
    // One that is late, or was not announced, is discarded.
    for (const isup::RawParameter raw : message) {
      if (circuit.first_segment && belongs_to(*circuit.first_segment, raw.code)) {
        circuit.first_segment->add(raw.code, raw.contents);
      }
    }
    end_wait(circuit);
    return;
  }
  if (message.type() == MessageType::cot && circuit.first_segment) {
    circuit.early_cot = std::make_unique<Message>(std::move(message));
    return;
  }
  end_wait(circuit);
  if (!mark_segmented(message, false)) {
    receiver_(circuit, message);
    return;
  }
  if (message.type() == MessageType::iam && circuit.state == CircuitState::selected) {
    circuits_.lose(circuit, CircuitState::idle);  // before our own IAM leaves
  }
  circuit.first_segment = std::make_unique<Message>(std::move(message));
  Circuits::update_selection(circuit);
  circuit.segment_timer =
      circuits_.start_timer(circuit, TimerName::t34, [this, &circuit] { end_wait(circuit); });
}

void Segmentation::end_wait(Circuit& circuit) {
  if (const auto message = std::move(circuit.first_segment)) {
    circuits_.timers.stop(circuit.segment_timer);
    const auto cot = std::move(circuit.early_cot);
    receiver_(circuit, *message);
    if (cot) {
      receiver_(circuit, *cot);
    }
    Circuits::update_selection(circuit);
  }
}

}  // namespace sipigw::trunk
