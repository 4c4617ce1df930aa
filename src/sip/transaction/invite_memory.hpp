#pragma once

#include <cstdint>
#include <deque>
#include <unordered_map>
#include <vector>

#include "sipigw/base/clock.hpp"

// What has become of recent INVITEs, by hashes alone. Each is forgotten after `memory`.

namespace sipigw::sip {

/// Exact, since it grows only with the calls that are carried.
class AdmittedCalls {
 public:
  AdmittedCalls(const Clock& clock, Duration memory) : clock_(clock), memory_(memory) {}

  void note(std::size_t hash);
  unsigned count(std::size_t hash);

 private:
  struct Entry {
    TimePoint expiry;
    std::size_t hash = 0;
  };

  const Clock& clock_;
  Duration memory_;
  std::deque<Entry> by_age_;
  std::unordered_map<std::size_t, unsigned> counts_;
};

/// Of a fixed size, so that in a flood some are forgotten early.
class RefusedInvites {
 public:
  RefusedInvites(const Clock& clock, Duration memory) : clock_(clock), memory_(memory) {}

  void note(std::size_t hash);
  bool has(std::size_t hash) const;

 private:
  struct Entry {
    std::uint32_t rest_of_hash = 0;
    std::uint32_t last_second = 0;
  };
  static constexpr std::size_t slots = std::size_t{1} << 19U;

  const Clock& clock_;
  Duration memory_;
  /// Empty until the first.
  std::vector<Entry> entries_;
};

}  // namespace sipigw::sip
