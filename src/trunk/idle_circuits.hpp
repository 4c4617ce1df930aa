#pragma once

#include <cstdint>
#include <map>

#include "circuit.hpp"
#include "sipigw/trunk/relation.hpp"

namespace sipigw::trunk {

/// The circuits of a group that can be selected, in the order of selection.
class IdleCircuits {
 public:
  explicit IdleCircuits(Hunting hunting) : hunting_(hunting) {}

  void add(Circuit& circuit);
  void remove(Circuit& circuit);

  /// Null if no usable pool has one.
  Circuit* first(const Relation::PoolFilter& usable) const;

 private:
  std::uint64_t next_rank(const Circuit& circuit);

  Hunting hunting_;
  std::map<PoolId, std::map<std::uint64_t, Circuit*>> pools_;
  std::uint64_t additions_ = 0;
};

}  // namespace sipigw::trunk
