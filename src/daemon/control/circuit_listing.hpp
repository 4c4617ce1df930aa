#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sipigw/ops/json.hpp"
#include "sipigw/trunk/relation.hpp"

namespace sipigw::daemon {

/// The `circuits` of a reply. The core gathers them in runs, and another thread writes them out.
class CircuitListing {
 public:
  /// So many fit in a reply of the control socket.
  static constexpr std::uint64_t max_entries = 200'000;

  struct Options {
    /// One entry for neighbouring circuits that differ only in their times.
    bool joins_ranges = false;
    /// A page of the entries. Without a limit, only the first of BICC's plain dormant codes are
    /// listed one by one.
    std::uint64_t offset = 0;
    std::optional<std::uint64_t> limit;

    static Result<Options> of(const ops::Json& request);
  };

  CircuitListing(Options options, TimePoint now) : options_(options), now_(now) {}

  void add(const std::string& trunk, std::vector<trunk::CircuitRun> runs);
  /// Whether entries were left out behind the last.
  bool has_more() const { return has_more_; }
  /// Appends a JSON array.
  void write(Bytes& text) const;

 private:
  struct Trunk {
    std::string name;
    std::vector<trunk::CircuitRun> runs;
  };

  /// Cuts the run to the page; false if none of it is on the page.
  bool fit(trunk::CircuitRun& run);

  Options options_;
  TimePoint now_;
  std::vector<Trunk> trunks_;
  std::uint64_t skipped_ = 0;
  std::uint64_t entries_ = 0;
  bool has_more_ = false;
};

}  // namespace sipigw::daemon
