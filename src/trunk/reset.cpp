#include "reset.hpp"

#include <utility>

namespace sipigw::trunk {
namespace {

using isup::Message;
using isup::MessageType;
using isup::RangeAndStatus;

constexpr std::size_t max_circuits_per_grs = 32;

// Slow enough for a 64 kbit/s link behind the signalling gateway.
constexpr unsigned resets_per_step = 8;
constexpr Duration step{100};

constexpr RepeatTimers rsc_timers{TimerName::t16, TimerName::t17};
constexpr RepeatTimers grs_timers{TimerName::t22, TimerName::t23};

}  // namespace

Reset::Reset(Circuits& circuits) : circuits_(circuits), pace_(circuits.timers()) {}

void Reset::schedule(Group& group) {
  for (Circuit& circuit : group.circuits) {
    due_.push_back(&circuit);
  }
  send_due();
}

void Reset::on_route_available() {
  for (auto& [cic, repeater] : unacknowledged_) {
    repeater.send();
  }
  send_due();
}

void Reset::send_due() {
  if (pace_.is_running() || !circuits_.is_reachable()) {
    return;
  }
  for (unsigned sent = 0; sent < resets_per_step && !due_.empty(); ++sent) {
    send_next();
  }
  if (!due_.empty()) {
    pace_.start(step, [this] { send_due(); });
  }
}

void Reset::send_next() {
  Circuit& first = *due_.front();
  std::uint32_t count = 0;
  while (!due_.empty() && count < max_circuits_per_grs && due_.front()->group == first.group &&
         due_.front()->cic.value == first.cic.value + count) {
    circuits_.enter(*due_.front(), CircuitState::group_resetting);
    due_.pop_front();
    ++count;
  }
  if (count == 1) {
    reset(first);
    return;
  }
  const RangeAndStatus range{.range = static_cast<std::uint8_t>(count - 1)};
  await(first, Message(MessageType::grs).set(range), grs_timers).start();
}

void Reset::reset(Circuit& circuit) {
  await(circuit, Message(MessageType::rsc), rsc_timers).start();
  // The exchange repeats its blocking if that still holds (Q.764 2.9.3.1 c).
  circuit.remote.maintenance = false;
  circuits_.lose(circuit, CircuitState::resetting);
}

void Reset::reset_unreleased(Circuit& circuit) {
  await(circuit, Message(MessageType::rsc), rsc_timers).start_slowly();
  circuit.remote.maintenance = false;
  circuits_.enter(circuit, CircuitState::resetting);
}

Repeater& Reset::await(const Circuit& first, Message message, RepeatTimers timers) {
  unacknowledged_.erase(first.cic);
  return unacknowledged_.try_emplace(first.cic, circuits_, first, std::move(message), timers)
      .first->second;
}

void Reset::on_rlc(Circuit& circuit) {
  unacknowledged_.erase(circuit.cic);
  circuits_.enter(circuit, CircuitState::idle);
}

void Reset::on_gra(isup::Cic first, const Message& gra) {
  const auto range = gra.get<RangeAndStatus>();
  const auto awaited = unacknowledged_.find(first);
  const auto sent = awaited == unacknowledged_.end()
                        ? std::nullopt
                        : awaited->second.message().get<RangeAndStatus>();
  if (!range || !sent || range->range != sent->range) {
    circuits_.report_unexpected(first, gra.type(), "it answers no GRS of ours");
    return;
  }
  unacknowledged_.erase(awaited);
  circuits_.for_range(first, *range, [&](Circuit& circuit, std::size_t offset) {
    circuit.remote.maintenance = range->status_bit(offset);
    circuits_.enter(circuit, CircuitState::idle);
  });
}

void Reset::on_rsc(Circuit& circuit) {
  accept_reset(circuit);
  circuits_.post(circuit.cic, Message(MessageType::rlc));
}

void Reset::on_grs(isup::Cic first, const Message& grs) {
  const auto range = grs.get<RangeAndStatus>();
  if (!range || range->range == 0 || range->circuits() > max_circuits_per_grs) {
    circuits_.report_unexpected(first, grs.type(), "its range is not 1 to 31");
    return;
  }
  circuits_.for_range(first, *range, [&](Circuit& circuit, std::size_t) { accept_reset(circuit); });
  circuits_.post(first, Message(MessageType::gra).set(RangeAndStatus::with_status(range->range)));
}

void Reset::accept_reset(Circuit& circuit) {
  circuits_.set_remote_blocks(circuit, {});
  // Our own reset still needs its answer, and a circuit that is only selected is idle on the wire.
  if (!circuit.is_being_reset() && circuit.state != CircuitState::selected &&
      circuit.state != CircuitState::idle) {
    circuits_.lose(circuit, CircuitState::idle);
  }
}

}  // namespace sipigw::trunk
