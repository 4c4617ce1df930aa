// A relation's circuits, from one run of the gateway to the next.

#include "procedures.hpp"
#include "sipigw/trunk/relation.hpp"

namespace sipigw::trunk {

namespace {

CircuitState state_for(SavedCircuit::Use use) {
  if (use == SavedCircuit::Use::answered) {
    return CircuitState::answered;
  }
  return use == SavedCircuit::Use::suspended ? CircuitState::suspended
                                             : CircuitState::user_suspended;
}

}  // namespace

SavedCircuit Relation::saved(isup::Cic cic) const {
  const Circuit* const circuit = procedures_->circuits.find_awake(cic);
  return circuit != nullptr ? circuit->saved : SavedCircuit{};
}

std::vector<CicRange> Relation::known_cics() const {
  CicSet known;
  for (const auto& [id, group] : procedures_->circuits.groups()) {
    for (const CicRange range : group.dormant.idle.within()) {
      known.add(range);
    }
    for (const Circuit& circuit : group.circuits) {
      known.add({circuit.cic, circuit.cic});
    }
  }
  return known.within();
}

std::uint64_t Relation::version_of_known_cics() const {
  return procedures_->circuits.version_of_known();
}

SavedRelation Relation::save() const {
  SavedRelation all{known_cics()};
  for (const auto& [id, group] : procedures_->circuits.groups()) {
    for (const Circuit& circuit : group.circuits) {
      if (circuit.saved != SavedCircuit{}) {
        all.circuits.emplace(circuit.cic, circuit.saved);
      }
    }
  }
  return all;
}

void Relation::resume(const SavedRelation& before, const std::map<isup::Cic, Owner>& calls) {
  Circuits& circuits = procedures_->circuits;
  const CicSet known(before.known);
  procedures_->reset.waive(known);
  CircuitList in_doubt;
  std::map<isup::SupervisionType, CircuitList> once_blocked;
  for (auto [cic, saved] : before.circuits) {
    Circuit* const circuit = known.contains(cic) ? circuits.find(cic) : nullptr;
    if (circuit == nullptr || circuit->state != CircuitState::idle) {
      continue;
    }
    circuit->remote = saved.remote;
    Circuits::update_selection(*circuit);
    if (const auto call = calls.find(cic); call != calls.end()) {
      procedures_->calls.resume(*circuit, call->second, state_for(saved.use));
    } else if (saved.use != SavedCircuit::Use::idle) {
      in_doubt.push_back(circuit);
    }
    for (const auto type :
         {isup::SupervisionType::maintenance, isup::SupervisionType::hardware_failure}) {
      if (block_of(saved.local, type) && !block_of(circuit->local, type)) {
        once_blocked[type].push_back(circuit);
      }
    }
  }
  procedures_->reset.schedule(in_doubt);
  for (const auto& [type, list] : once_blocked) {
    procedures_->local_blocking.announce(list, type);
  }
}

}  // namespace sipigw::trunk
