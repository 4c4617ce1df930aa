// The exchange's circuits: their selection, reset and blocking.

#include "sipigw/lab/exchange.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sipigw/base/text.hpp"
#include "sipigw/bicc/describe.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/describe.hpp"
#include "sipigw/isup/supervision.hpp"

namespace sipigw::lab {
namespace {

using isup::Cic;
using isup::Message;
using isup::MessageType;
using isup::RangeAndStatus;

constexpr std::string_view gateway = "the gateway";

}  // namespace

Result<std::vector<Cic>> parse_cics(std::string_view text, const isup::Variant& variant) {
  std::vector<Cic> cics;
  for (const std::string_view range : split(text, ',')) {
    const auto ends = split(range, '-');
    const auto first = parse_number<std::uint32_t>(trim(ends.front()));
    const auto last = parse_number<std::uint32_t>(trim(ends.back()));
    if (ends.size() > 2 || !first || !last || *first > *last || *last > variant.cic_mask) {
      return Error{fmt::format("'{}' is not a range of CICs up to {}; write it like 1-15,17-31",
                               range, variant.cic_mask)};
    }
    if (constexpr std::size_t most = 1U << 20U; cics.size() + (*last - *first) >= most) {
      return Error{fmt::format("the lab takes at most {} CICs", most)};
    }
    for (std::uint32_t offset = 0; offset <= *last - *first; ++offset) {
      cics.emplace_back(*first + offset);
    }
  }
  return cics;
}

Exchange::Exchange(ExchangeSettings settings, m3ua::MtpService& mtp, TimerWheel& timers, Log& log,
                   Trace* trace)
    : settings_(std::move(settings)),
      mtp_(mtp),
      timers_(timers),
      trace_(trace),
      faults_(log, timers.clock(), "unusable ISUP message"),
      reset_timer_(timers) {
  for (const Cic cic : settings_.cics) {
    circuits_[cic].cic = cic;
  }
  unreset_count_ = circuits_.size();
  mtp_.attach(service(), settings_.remote_point_code, *this);
  if (mtp_.is_reachable(settings_.remote_point_code)) {
    await_resets();
  }
}

Exchange::~Exchange() {
  mtp_.detach(service(), settings_.remote_point_code);
  for (const auto& [cic, circuit] : circuits_) {
    timers_.stop(circuit.timer);
  }
}

bool Exchange::is_ready() const {
  return (unreset_count_ == 0 || resets_are_over_) &&
         mtp_.is_reachable(settings_.remote_point_code);
}

std::size_t Exchange::free_circuits() const {
  return static_cast<std::size_t>(
      std::ranges::count_if(circuits_, [](const auto& each) { return each.second.is_free(); }));
}

void Exchange::on_resume() {
  await_resets();
}

// A gateway that was running before this exchange started sees no reason for a reset.
void Exchange::await_resets() {
  reset_timer_.start(reset_wait, [this] {
    for (const Cic cic : settings_.cics) {
      if (Circuit& circuit = circuits_.at(cic); circuit.state < State::idle) {
        send_reset(circuit);
      }
    }
    reset_timer_.start(reset_wait, [this] { resets_are_over_ = true; });
  });
}

void Exchange::send_reset(Circuit& circuit) {
  enter(circuit, State::resetting);
  circuit.timer = timers_.start(rlc_wait, [this, &circuit] { send_reset(circuit); });
  send(circuit.cic, Message(MessageType::rsc));
}

void Exchange::on_transfer(std::uint8_t /*sls*/, ByteView payload) {
  const auto decoded = isup::decode_with_cic(*settings_.variant, payload);
  if (!decoded) {
    return faults_.report(gateway, decoded.error().message);
  }
  const auto& [cic, message] = *decoded;
  if (trace_ != nullptr) {
    trace_->record(Flow::received, bicc::summary(message));
  }
  if (on_inquiry(cic, message)) {
    return;
  }
  const auto found = circuits_.find(cic);
  if (found == circuits_.end()) {
    faults_.report(gateway, fmt::format("{} on CIC {}, which this exchange lacks",
                                        name(message.type()), cic.value));
  } else if (!on_supervision(found->second, message) && !on_call_message(found->second, message)) {
    faults_.report(gateway,
                   fmt::format("unexpected {} on CIC {}", name(message.type()), cic.value));
  }
}

/// False if the message is of another kind (Q.764 2.8.2, 2.9.3).
bool Exchange::on_supervision(Circuit& circuit, const Message& message) {
  switch (message.type()) {
    case MessageType::rsc:
      on_reset(circuit);
      send(circuit.cic, Message(MessageType::rlc));
      return true;
    case MessageType::blo:
    case MessageType::ubl:
      circuit.blocked_for_maintenance = message.type() == MessageType::blo;
      offer(circuit);
      send(circuit.cic,
           Message(circuit.blocked_for_maintenance ? MessageType::bla : MessageType::uba));
      return true;
    case MessageType::grs:
    case MessageType::cgb:
    case MessageType::cgu:
      return on_group_message(circuit.cic, message);
    case MessageType::ccr:
    case MessageType::cot:
      return on_continuity_message(circuit, message);
    default:
      return false;
  }
}

bool Exchange::on_group_message(Cic first, const Message& message) {
  const auto range = message.get<RangeAndStatus>();
  if (!range) {
    return false;
  }
  const bool resets = message.type() == MessageType::grs;
  const bool blocks = message.type() == MessageType::cgb;
  const auto type = message.get<isup::CircuitGroupSupervisionMessageType>();
  const bool hardware = type && type->value == isup::SupervisionType::hardware_failure;
  for (std::uint32_t offset = 0; offset < range->circuits(); ++offset) {
    const auto found = circuits_.find(Cic(first.value + offset));
    if (found == circuits_.end()) {
      continue;
    }
    Circuit& circuit = found->second;
    if (resets) {
      on_reset(circuit);
    } else if (range->status_bit(offset)) {
      (hardware ? circuit.blocked_for_hardware : circuit.blocked_for_maintenance) = blocks;
      if (blocks && hardware && circuit.has_call()) {
        end_call(circuit, "the circuit was blocked for a hardware failure");
      }
      offer(circuit);
    }
  }
  Message acknowledgement = message;
  if (resets) {
    acknowledgement = Message(MessageType::gra).set(RangeAndStatus::with_status(range->range));
  } else {
    acknowledgement.set_type(blocks ? MessageType::cgba : MessageType::cgua);
  }
  send(first, acknowledgement);
  return true;
}

void Exchange::on_reset(Circuit& circuit) {
  circuit.blocked_for_maintenance = circuit.blocked_for_hardware = false;
  if (circuit.has_call()) {
    end_call(circuit, "the circuit was reset");
  }
  enter(circuit, State::idle);
  if (reset_timer_.is_running()) {
    await_resets();
  }
}

void Exchange::enter(Circuit& circuit, State state) {
  circuit.frames = 0;
  timers_.stop(circuit.timer);
  unreset_count_ -= circuit.state < State::idle ? 1 : 0;
  unreset_count_ += state < State::idle ? 1 : 0;
  circuit.state = state;
  circuit.is_under_test = false;
  offer(circuit);
}

void Exchange::offer(Circuit& circuit) {
  if (circuit.is_free() && !std::exchange(circuit.is_queued, true)) {
    free_.at(controls(circuit) ? 0 : 1).push_back(&circuit);
  }
}

// Q.764 2.9.1.3, method 2
Exchange::Circuit* Exchange::take_free_circuit() {
  for (auto& queue : free_) {
    while (!queue.empty()) {
      Circuit* const circuit = queue.front();
      queue.pop_front();
      circuit->is_queued = false;
      if (circuit->is_free()) {
        return circuit;
      }
    }
  }
  return nullptr;
}

// Q.764 2.9.1.4: the higher point code controls the even circuits.
bool Exchange::controls(const Circuit& circuit) const {
  return (mtp_.local_point_code() > settings_.remote_point_code) == (circuit.cic.value % 2 == 0);
}

void Exchange::send(Cic cic, const Message& message) {
  const auto octets = isup::encode(*settings_.variant, cic, message);
  if (!octets) {
    return faults_.report("this exchange", octets.error().message);
  }
  if (trace_ != nullptr) {
    trace_->record(Flow::sent, bicc::summary(message));
  }
  mtp_.transfer(service(), settings_.remote_point_code, static_cast<std::uint8_t>(cic.value),
                *octets);
}

}  // namespace sipigw::lab
