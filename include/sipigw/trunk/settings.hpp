#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "sipigw/base/strong_id.hpp"
#include "sipigw/isup/codes.hpp"
#include "sipigw/trunk/timers.hpp"

namespace sipigw::trunk {

/// The user's name for a circuit group: the circuits of one interconnect.
using GroupId = StrongId<struct GroupTag>;
/// The user's name for circuits that can be used or not together, as those of one media gateway.
using PoolId = StrongId<struct PoolTag>;

struct CicRange {
  isup::Cic first;
  isup::Cic last;

  bool operator==(const CicRange&) const = default;
};

struct PooledRange {
  CicRange cics;
  PoolId pool;
};

/// How a circuit group is operated.
struct Options {
  TimerValues timers;

  bool operator==(const Options&) const = default;
};

struct GroupSettings {
  GroupId id;
  std::string name;
  Options options;
  /// No CIC may occur twice within a relation.
  std::vector<PooledRange> ranges;
};

}  // namespace sipigw::trunk
