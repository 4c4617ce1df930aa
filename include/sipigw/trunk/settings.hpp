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

  std::uint64_t size() const { return std::uint64_t{last.value} - first.value + 1; }
  bool operator==(const CicRange&) const = default;
};

inline constexpr CicRange all_cics{isup::Cic(0), isup::Cic(UINT32_MAX)};

struct PooledRange {
  CicRange cics;
  PoolId pool;
};

/// The order in which idle circuits are selected (Q.764 2.9.1.3).
enum class Hunting : std::uint8_t {
  /// Those that we control, longest idle first; then the others, last released first.
  controlled_first,
  ascending,
  descending,
  odd_first,
  even_first,
  longest_idle,
};

/// Our role in the compatibility procedure (Q.764 2.9.5.2).
enum class ExchangeType : std::uint8_t {
  /// Acts on every instruction.
  a,
  /// Passes on whatever is marked for interpretation at an end node only.
  b,
};

/// How a circuit group is operated.
struct Options {
  TimerValues timers;
  Hunting hunting = Hunting::controlled_first;
  /// For calls that can pass ISUP on. For any other we are of type A.
  ExchangeType exchange_type = ExchangeType::b;
  /// Message types that the variant lacks, and that pass on even without instructions.
  std::vector<isup::MessageType> national_messages;
  /// The share of outgoing calls that get a continuity check.
  std::uint8_t continuity_check_percent = 0;
  /// Whether a message too long for narrowband MTP is split (Q.764 2.1.12).
  bool segmentation = true;
  /// Whether a message for a circuit that we lack is answered with UCIC (Q.764 2.12).
  bool sends_ucic = false;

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
