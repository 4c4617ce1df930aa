#include "query.hpp"

#include <array>
#include <utility>

namespace sipigw::trunk {
namespace {

using isup::Blocking;
using isup::CallProcessing;
using isup::Message;
using isup::MessageType;
using isup::RangeAndStatus;
using isup::SupervisionType;

constexpr std::size_t max_circuits_per_cqm = 32;

// Q.763 3.14
const isup::CircuitState transient_state{Blocking::none, CallProcessing::none};
const isup::CircuitState unequipped_state{Blocking::local_and_remote, CallProcessing::none};

Blocking blocking_of(bool local, bool remote) {
  return Blocking{static_cast<std::uint8_t>((local ? 1U : 0U) | (remote ? 2U : 0U))};
}

bool includes(Blocking blocking, Blocking side) {
  return blocking == side || blocking == Blocking::local_and_remote;
}

// 2.8.3.2: a circuit that awaits an answer is transient.
CallProcessing call_processing_of(const Circuit& circuit) {
  if (circuit.unacknowledged.any()) {
    return CallProcessing::none;
  }
  if (circuit.has_had_backward_message()) {
    return circuit.outgoing ? CallProcessing::outgoing_busy : CallProcessing::incoming_busy;
  }
  const bool is_idle = circuit.state == CircuitState::idle ||
                       circuit.state == CircuitState::selected ||
                       circuit.state == CircuitState::unequipped;
  return is_idle ? CallProcessing::idle : CallProcessing::none;
}

isup::CircuitState reported_state(const Circuit* circuit) {
  if (circuit == nullptr) {
    return unequipped_state;
  }
  const CallProcessing call = call_processing_of(*circuit);
  if (call == CallProcessing::none) {
    return transient_state;
  }
  return {blocking_of(circuit->local.maintenance, circuit->remote.maintenance), call,
          blocking_of(circuit->local.hardware, circuit->remote.hardware)};
}

/// In the exchange's own terms.
std::string in_words(const isup::CircuitState& state) {
  if (state.call_processing == CallProcessing::none) {
    return state.maintenance == Blocking::local_and_remote ? "unequipped" : "transient";
  }
  constexpr std::array calls{"", "incoming call", "outgoing call", "idle"};
  constexpr std::array sides{"", "by itself", "by us", "by both"};
  std::string words = calls.at(static_cast<std::size_t>(state.call_processing));
  for (const auto& [blocking, kind] :
       {std::pair{state.maintenance, "blocked"}, {state.hardware, "hardware-blocked"}}) {
    if (blocking != Blocking::none) {
      words += fmt::format(", {} {}", kind, sides.at(static_cast<std::size_t>(blocking)));
    }
  }
  return words;
}

}  // namespace

void Query::ask(const CircuitList& circuits) {
  for (std::span<Circuit* const> rest = circuits; !rest.empty();) {
    const auto run = rest.first(circuits_.length_of_run(rest));
    rest = rest.subspan(run.size());
    const isup::Cic first = run.front()->cic;
    if (pending_.contains(first)) {
      on_t28(first);
    }
    Pending& pending = pending_.try_emplace(first, circuits_.timers).first->second;
    for (Circuit* const circuit : run) {
      circuits_.begin_test(*circuit, Operation::query);
      if (!circuit->is_being_reset()) {
        circuit->changed_since_asked = {};
      }
      pending.circuits.push_back(circuit);
      pending.unchanged_since.push_back(circuit->since);
    }
    pending.t28.start(run.front()->group->settings.options.timers[TimerName::t28],
                      [this, first] { on_t28(first); });
    const RangeAndStatus range{.range = static_cast<std::uint8_t>(run.size() - 1)};
    circuits_.post(first, Message(MessageType::cqm).set(range));
  }
}

void Query::on_t28(isup::Cic first) {
  circuits_.log.warning("{} did not answer the query for CIC {} within T28", circuits_.exchange(),
                        first.value);
  for (const Circuit* const circuit : pending_.at(first).circuits) {
    circuit->end_test(Operation::query, TestResult::unanswered);
  }
  pending_.erase(first);
}

void Query::on_cqm(isup::Cic first, const Message& cqm) {
  const auto range = cqm.get<RangeAndStatus>();
  if (!range || range->circuits() > max_circuits_per_cqm) {
    circuits_.report_unexpected(first, cqm.type(), "its range is not 0 to 31");
    return;
  }
  isup::CircuitStateIndicator states;
  for (std::uint32_t offset = 0; offset < range->circuits(); ++offset) {
    states.circuits.push_back(reported_state(circuits_.find(isup::Cic(first.value + offset))));
  }
  circuits_.post(first,
                 Message(MessageType::cqr).set(RangeAndStatus{.range = range->range}).set(states));
}

void Query::on_cqr(isup::Cic first, const Message& cqr) {
  const auto states = cqr.get<isup::CircuitStateIndicator>();
  const auto found = pending_.find(first);
  if (!states || found == pending_.end() ||
      states->circuits.size() != found->second.circuits.size()) {
    circuits_.report_unexpected(first, cqr.type(), "it answers no CQM of ours");
    return;
  }
  const auto answered = pending_.extract(found);
  for (std::size_t offset = 0; offset < states->circuits.size(); ++offset) {
    Circuit& circuit = *answered.mapped().circuits[offset];
    const isup::CircuitState& theirs = states->circuits[offset];
    // The answer says nothing of a circuit that has moved on since the question.
    const bool is_current = circuit.since == answered.mapped().unchanged_since[offset];
    const std::string corrections = is_current ? reconcile(circuit, theirs) : "";
    if (circuit.is_running(Operation::query)) {
      circuit.test->finding = in_words(theirs) + corrections;
      circuit.test->result = corrections.empty() ? TestResult::passed : TestResult::failed;
    }
  }
}

// 2.8.3.3 and 2.8.3.4
std::string Query::reconcile(Circuit& circuit, const isup::CircuitState& theirs) {
  if (call_processing_of(circuit) == CallProcessing::none) {
    return {};
  }
  if (theirs.call_processing == CallProcessing::none) {
    if (theirs.maintenance != Blocking::local_and_remote) {
      return {};
    }
    reset_.set_unequipped(circuit);
    return "; taken out of service";
  }
  if (circuit.state == CircuitState::unequipped) {
    reset_.reset(circuit);
    return "; reset";
  }
  std::string corrections = reconcile_call(circuit, theirs.call_processing);
  corrections += reconcile_blocking(circuit, SupervisionType::maintenance, theirs.maintenance);
  corrections += reconcile_blocking(circuit, SupervisionType::hardware_failure, theirs.hardware);
  return corrections;
}

std::string Query::reconcile_call(Circuit& circuit, CallProcessing theirs) {
  const CallProcessing ours = call_processing_of(circuit);
  const bool we_are_idle = ours == CallProcessing::idle;
  const bool they_are_idle = theirs == CallProcessing::idle;
  if (we_are_idle == they_are_idle && (we_are_idle || ours != theirs)) {
    return {};
  }
  if (they_are_idle) {
    circuits_.lose(circuit, CircuitState::idle);
    return "; our call was cleared";
  }
  if (we_are_idle) {
    circuits_.lose(circuit, CircuitState::releasing);
  }
  release_.release_by_procedure(circuit, make_rel(isup::Cause::temporary_failure),
                                ReleaseReason::procedure);
  return "; released";
}

std::string Query::reconcile_blocking(Circuit& circuit, SupervisionType type, Blocking theirs) {
  std::string corrections;
  const bool blocked_by_them = includes(theirs, Blocking::local);
  if (!block_of(circuit.changed_since_asked, type) &&
      std::exchange(block_of(circuit.remote, type), blocked_by_them) != blocked_by_them) {
    Circuits::update_selection(circuit);
    corrections += blocked_by_them ? "; its block was noted" : "; its block was lifted";
  }
  if (block_of(circuit.local, type) != includes(theirs, Blocking::remote)) {
    blocking_.announce({&circuit}, type);
    corrections += block_of(circuit.local, type) ? "; blocked again" : "; unblocked again";
  }
  return corrections;
}

}  // namespace sipigw::trunk
