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

// The lowest rank is selected first.
std::uint64_t IdleCircuits::next_rank(const Circuit& circuit) {
  constexpr std::uint64_t second_choice = std::uint64_t{1} << 32U;
  const std::uint64_t cic = circuit.cic.value;
  ++additions_;
  switch (hunting_) {
    case Hunting::ascending:
      return cic;
    case Hunting::descending:
      return UINT64_MAX - cic;
    case Hunting::odd_first:
      return cic % 2 == 1 ? cic : second_choice + cic;
    case Hunting::even_first:
      return cic % 2 == 0 ? cic : second_choice + cic;
    case Hunting::longest_idle:
      return additions_;
    case Hunting::controlled_first:
      break;
  }
  return circuit.controlled ? additions_ : UINT64_MAX - additions_;
}

}  // namespace sipigw::trunk
