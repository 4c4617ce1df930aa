#include "idle_circuits.hpp"

namespace sipigw::trunk {

void IdleCircuits::add(Circuit& circuit) {
  if (!circuit.idle_rank) {
    circuit.idle_rank = next_rank(circuit);
    pools_[circuit.pool].emplace(*circuit.idle_rank, &circuit);
  }
}

void IdleCircuits::remove(Circuit& circuit) {
  if (circuit.idle_rank) {
    pools_[circuit.pool].erase(*circuit.idle_rank);
    circuit.idle_rank.reset();
  }
}

Circuit* IdleCircuits::first(const Relation::PoolFilter& usable) const {
  Circuit* best = nullptr;
  for (const auto& [pool, ranked] : pools_) {
    if (!ranked.empty() && usable(pool)) {
      Circuit* const candidate = ranked.begin()->second;
      if (best == nullptr || candidate->idle_rank < best->idle_rank) {
        best = candidate;
      }
    }
  }
  return best;
}

// Q.764 2.9.1.3, method 2: of the circuits that we control, the longest idle; then, of the others,
// the one that the exchange will take last.
std::uint64_t IdleCircuits::next_rank(const Circuit& circuit) {
  ++additions_;
  return circuit.controlled ? additions_ : UINT64_MAX - additions_;
}

}  // namespace sipigw::trunk
