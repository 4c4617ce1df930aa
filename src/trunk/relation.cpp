#include "sipigw/trunk/relation.hpp"

#include <algorithm>
#include <utility>

#include "cic_set.hpp"
#include "procedures.hpp"

namespace sipigw::trunk {
namespace {

using isup::Message;
using isup::SupervisionType;

Result<CircuitList> circuits_in(Circuits& circuits, const Group& group,
                                std::span<const CicRange> ranges) {
  constexpr std::uint64_t most_at_once = Relation::max_cics_of_an_operation;
  CircuitList list;
  if (circuits.variant.is_bicc && CicSet(ranges).size() > most_at_once) {
    return Error{fmt::format("name at most {} CICs at a time", most_at_once)};
  }
  for (const CicRange& range : CicSet(ranges).within()) {
    for (std::uint64_t cic = range.first.value; cic <= range.last.value; ++cic) {
      Circuit* const circuit = circuits.find(isup::Cic(static_cast<std::uint32_t>(cic)));
      if (circuit == nullptr || circuit->group != &group) {
        return Error{fmt::format("{} has no CIC {}", group.settings.name, cic)};
      }
      list.push_back(circuit);
    }
  }
  return list;
}

CircuitList equipped_among(Circuits& circuits, std::span<const isup::Cic> cics) {
  CircuitList list;
  for (const isup::Cic cic : cics) {
    if (Circuit* const circuit = circuits.find(cic)) {
      list.push_back(circuit);
    }
  }
  std::ranges::sort(list, {}, &Circuit::cic);
  return list;
}

/// Blocking and reset wait for the route, but a test needs the exchange now.
Outcome check_test(const Circuits& circuits, Operation operation, const CircuitList& list) {
  constexpr std::size_t max_single_tests = 256;
  if (!circuits.has_route()) {
    return Error{circuits.exchange() + " cannot be reached"};
  }
  if (operation == Operation::validate && !circuits.variant.knows(isup::MessageType::cvt)) {
    return Error{"only ANSI ISUP has a circuit validation test; use a query"};
  }
  if (operation == Operation::continuity_test && circuits.variant.is_bicc) {
    return Error{"BICC has no circuits to test; use a query"};
  }
  if (operation != Operation::query && list.size() > max_single_tests) {
    return Error{fmt::format("test at most {} circuits at a time", max_single_tests)};
  }
  for (const Circuit* const circuit : list) {
    if (operation == Operation::continuity_test && circuit->state != CircuitState::idle &&
        circuit->state != CircuitState::recheck_due) {
      return Error{fmt::format("CIC {} is {}, and only an idle circuit can be tested",
                               circuit->cic.value, to_string(circuit->state))};
    }
  }
  return Done{};
}

}  // namespace

Relation::Relation(m3ua::MtpService& mtp, m3ua::PointCode remote, const isup::Variant& variant,
                   CircuitUser& user, ContinuityEquipment& equipment, TimerWheel& timers, Log& log)
    : procedures_(std::make_unique<Procedures>(
          Surroundings{mtp, remote, variant, user, equipment, timers, log})) {}

Relation::~Relation() = default;

void Relation::add_group(const GroupSettings& settings) {
  procedures_->circuits.add_group(settings);
  add_circuits(settings.id, settings.ranges);
}

void Relation::add_circuits(GroupId group, std::span<const PooledRange> ranges) {
  Circuits& circuits = procedures_->circuits;
  procedures_->reset.schedule_new(circuits.add(circuits.group(group), ranges));
}

void Relation::change_group(GroupId group, const std::string& name, const Options& options) {
  Group& changed = procedures_->circuits.group(group);
  changed.settings.name = name;
  Circuits::set_options(changed, options);
}

void Relation::remove_group(GroupId group) {
  procedures_->circuits.remove_group(group);
}

void Relation::set_leaving(std::span<const isup::Cic> cics, bool leaving) {
  procedures_->local_blocking.set_leaving(equipped_among(procedures_->circuits, cics), leaving);
}

bool Relation::is_drained(isup::Cic cic) const {
  Circuits& circuits = procedures_->circuits;
  const Circuit& circuit = *circuits.find(cic);
  // An exchange that does not acknowledge the blocking gets the time of one repetition.
  const bool awaits_acknowledgement = circuit.unacknowledged.any() && circuits.has_route() &&
                                      circuits.timers.now() - circuit.unacknowledged_since <=
                                          circuit.group->settings.options.timers[TimerName::t12];
  return circuit.is_blocked_to_leave && circuit.owner == 0 &&
         circuit.state != CircuitState::releasing && !awaits_acknowledgement &&
         !procedures_->query.is_asking() && !procedures_->validation.is_asking();
}

void Relation::remove_circuits(GroupId group, std::span<const isup::Cic> cics) {
  Circuits& circuits = procedures_->circuits;
  const CircuitList list = equipped_among(circuits, cics);
  procedures_->reset.forget(list);
  for (Circuit* const circuit : list) {
    procedures_->local_blocking.withdraw(*circuit);
  }
  circuits.remove(circuits.group(group), list);
}

std::vector<CicRange> Relation::set_cics(GroupId group, std::span<const CicRange> cics) {
  Circuits& circuits = procedures_->circuits;
  std::vector<CicRange> added = circuits.set_cics(circuits.group(group), cics);
  procedures_->reset.schedule_woken();
  return added;
}

std::size_t Relation::drop_lost_cics(GroupId group) {
  std::size_t busy = 0;
  std::vector<isup::Cic> finished;
  for (const Circuit& circuit : procedures_->circuits.group(group).circuits) {
    if (circuit.is_leaving && (circuit.owner != 0 || circuit.state == CircuitState::releasing ||
                               procedures_->query.is_asking())) {
      ++busy;
    } else if (circuit.is_leaving) {
      finished.push_back(circuit.cic);
    }
  }
  remove_circuits(group, finished);
  procedures_->reset.schedule_woken();
  return busy;
}

bool Relation::can_seize(GroupId group, const PoolFilter& usable) const {
  const Group& own = procedures_->circuits.group(group);
  return is_reachable() &&
         (own.idle.first(usable) != nullptr || (!own.dormant.idle.empty() && usable({})));
}

std::optional<Seizure> Relation::seize(GroupId group, Owner owner, const PoolFilter& usable,
                                       bool is_urgent) {
  if (!can_seize(group, usable) || (!is_urgent && !procedures_->congestion.admit())) {
    return std::nullopt;
  }
  Circuits& circuits = procedures_->circuits;
  Circuit* const circuit = circuits.next_idle(circuits.group(group), usable);
  procedures_->calls.select(*circuit, owner);
  return Seizure{circuit->cic, owner};
}

Outcome Relation::send(Seizure seizure, const Message& message) {
  Circuit* const circuit = procedures_->circuits.find(seizure);
  if (circuit == nullptr) {
    return Error{"the call has no circuit"};
  }
  return procedures_->calls.send(*circuit, message);
}

void Relation::release(Seizure seizure, const Message& rel) {
  if (Circuit* const circuit = procedures_->circuits.find(seizure)) {
    procedures_->release.release(*circuit, rel);
  }
}

void Relation::complete_release(Seizure seizure) {
  if (Circuit* const circuit = procedures_->circuits.find(seizure)) {
    procedures_->release.complete_release(*circuit);
  }
}

void Relation::on_continuity_result(isup::Cic cic, bool passed) {
  if (Circuit* const circuit = procedures_->circuits.find(cic)) {
    procedures_->calls.on_continuity_result(*circuit, passed);
  }
}

Outcome Relation::operate(GroupId group, Operation operation, std::span<const CicRange> cics) {
  Circuits& circuits = procedures_->circuits;
  const auto list = circuits_in(circuits, circuits.group(group), cics);
  procedures_->reset.schedule_woken();
  if (!list) {
    return list.error();
  }
  if (operation >= Operation::query) {
    if (Outcome possible = check_test(circuits, operation, *list); !possible) {
      return possible;
    }
  }
  switch (operation) {
    case Operation::block:
    case Operation::unblock:
      procedures_->local_blocking.order(*list, SupervisionType::maintenance,
                                        operation == Operation::block);
      break;
    case Operation::block_hardware:
    case Operation::unblock_hardware:
      procedures_->local_blocking.order(*list, SupervisionType::hardware_failure,
                                        operation == Operation::block_hardware);
      break;
    case Operation::reset:
      procedures_->reset.schedule(*list);
      break;
    case Operation::query:
      procedures_->query.ask(*list);
      break;
    case Operation::continuity_test:
      procedures_->continuity.test(*list);
      break;
    case Operation::validate:
      procedures_->validation.ask(*list);
      break;
  }
  return Done{};
}

void Relation::set_equipment_blocks(std::span<const isup::Cic> cics, Blocks blocks) {
  procedures_->local_blocking.follow_equipment(equipped_among(procedures_->circuits, cics), blocks);
}

const isup::Variant& Relation::variant() const {
  return procedures_->circuits.variant;
}

bool Relation::is_reachable() const {
  return procedures_->circuits.has_route() && procedures_->availability.is_available();
}

unsigned Relation::shed_percent() const {
  return procedures_->congestion.shed_percent();
}

CircuitCounts Relation::counts(GroupId group) const {
  const DormantCics& dormant = procedures_->circuits.group(group).dormant;
  CircuitCounts counts{.idle = dormant.idle.size(), .resetting = dormant.unreset.size()};
  for (const Circuit& circuit : procedures_->circuits.group(group).circuits) {
    count(circuit, counts);
  }
  return counts;
}

std::vector<CircuitStatus> Relation::circuits(GroupId group,
                                              std::span<const CicRange> among) const {
  const Group& own = procedures_->circuits.group(group);
  const CicSet wanted(among);
  std::vector<CircuitStatus> statuses;
  for (const Circuit& circuit : own.circuits) {
    if (wanted.contains(circuit.cic)) {
      statuses.push_back(status_of(circuit));
    }
  }
  const std::size_t limit = statuses.size() + max_listed_dormant;
  const auto add = [&](const CicSet& dormant, CicRange range, CircuitState state) {
    for (const CicRange run : dormant.within(range)) {
      for (std::uint32_t offset = 0; offset < run.size() && statuses.size() < limit; ++offset) {
        statuses.push_back(status_of({.cic = isup::Cic(run.first.value + offset),
                                      .state = state,
                                      .since = procedures_->circuits.timers.now()}));
      }
    }
  };
  for (const CicRange range : wanted.within()) {
    add(own.dormant.idle, range, CircuitState::idle);
    add(own.dormant.unreset, range, CircuitState::reset_due);
  }
  if (variant().is_bicc) {
    std::ranges::sort(statuses, {}, &CircuitStatus::cic);
  }
  return statuses;
}

std::vector<CicRange> Relation::equipped(GroupId group, std::span<const CicRange> cics) const {
  const Group& own = procedures_->circuits.group(group);
  CicSet all = own.dormant.configured;
  for (const Circuit& circuit : own.circuits) {
    all.add({circuit.cic, circuit.cic});
  }
  std::vector<CicRange> found;
  for (const CicRange range : CicSet(cics).within()) {
    std::ranges::copy(all.within(range), std::back_inserter(found));
  }
  return found;
}

Counters Relation::counters() const {
  return procedures_->circuits.counters();
}

}  // namespace sipigw::trunk
