#pragma once

#include <span>
#include <vector>

#include "cic_set.hpp"

namespace sipigw::trunk {

/// The call instance codes of a BICC group that have no Circuit. One is woken when anything
/// concerns it, and goes back once it is plainly idle.
struct DormantCics {
  /// Takes the ranges in force, and returns those that are new.
  std::vector<CicRange> configure(std::span<const CicRange> ranges);
  /// The idle one whose turn it is; there must be one.
  isup::Cic next(Hunting hunting, bool controls_even);

  CicSet configured;
  CicSet idle;
  CicSet unreset;

 private:
  /// Going round stands in for "longest idle", which would need a record of each.
  isup::Cic turn_;
};

}  // namespace sipigw::trunk
