#include "circuit_listing.hpp"

#include <algorithm>

#include "reports.hpp"

namespace sipigw::daemon {
namespace {

using trunk::CircuitRun;
using trunk::CircuitStatus;

std::uint64_t size_of(const CircuitRun& run) {
  return trunk::CicRange{run.status.cic, run.last}.size();
}

void cut_to(CircuitRun& run, std::uint64_t size) {
  run.last = isup::Cic(run.status.cic.value + static_cast<std::uint32_t>(size - 1));
}

/// Unlike that of std::erase_if, `keeps` may change the run, and sees each in order.
template <typename Keeps>
void keep_if(std::vector<CircuitRun>& runs, Keeps keeps) {
  auto end = runs.begin();
  for (CircuitRun& run : runs) {
    if (keeps(run) && &*end++ != &run) {
      *std::prev(end) = std::move(run);
    }
  }
  runs.erase(end, runs.end());
}

bool differ_only_in_times(const CircuitStatus& one, const CircuitStatus& other) {
  const auto facts = [](const CircuitStatus& each) {
    return std::tie(each.state, each.remote, each.owner, each.local, each.blocking_unacknowledged,
                    each.awaited, each.alarm, each.lacks_equipment, each.is_leaving);
  };
  const auto findings = [](const trunk::Test& each) {
    return std::tie(each.operation, each.result, each.finding);
  };
  return facts(one) == facts(other) && one.test.has_value() == other.test.has_value() &&
         (!one.test || !other.test || findings(*one.test) == findings(*other.test));
}

/// Each range has the times of the circuit that has waited longest.
std::vector<CircuitRun> joined_into_ranges(std::vector<CircuitRun> runs) {
  std::vector<CircuitRun> ranges;
  for (CircuitRun& run : runs) {
    if (ranges.empty() || ranges.back().last.value + std::uint64_t{1} != run.status.cic.value ||
        !differ_only_in_times(ranges.back().status, run.status)) {
      ranges.push_back(std::move(run));
      continue;
    }
    CircuitRun& range = ranges.back();
    range.last = run.last;
    range.status.since = std::min(range.status.since, run.status.since);
    range.status.awaited_since = std::min(range.status.awaited_since, run.status.awaited_since);
  }
  return ranges;
}

void drop_surplus_dormant(std::vector<CircuitRun>& runs) {
  std::uint64_t room = trunk::Relation::max_listed_dormant;
  keep_if(runs, [&](CircuitRun& run) {
    if (!run.is_plain_dormant) {
      return true;
    }
    const std::uint64_t listed = std::min(room, size_of(run));
    room -= listed;
    cut_to(run, listed);
    return listed != 0;
  });
}

}  // namespace

Result<CircuitListing::Options> CircuitListing::Options::of(const ops::Json& request) {
  const auto is_within = [](const ops::Json& value, std::int64_t least, std::int64_t most) {
    return value.is_null() || (value.kind() == ops::Json::Kind::number && value.number() >= least &&
                               value.number() <= most);
  };
  const ops::Json& limit = request["limit"];
  if (!is_within(limit, 1, max_entries) || !is_within(request["offset"], 0, INT64_MAX)) {
    return Error{
        fmt::format("the limit must be from 1 to {}, and the offset 0 or more", max_entries)};
  }
  return Options{
      request["ranges"].is_true(), static_cast<std::uint64_t>(request["offset"].number()),
      limit.is_null() ? std::nullopt : std::optional(static_cast<std::uint64_t>(limit.number()))};
}

bool CircuitListing::fit(CircuitRun& run) {
  const std::uint64_t size = options_.joins_ranges ? 1 : size_of(run);
  const std::uint64_t skipped = std::min(size, options_.offset - skipped_);
  const std::uint64_t listed =
      std::min(size - skipped, options_.limit.value_or(max_entries) - entries_);
  skipped_ += skipped;
  entries_ += listed;
  has_more_ = has_more_ || skipped + listed < size;
  if (!options_.joins_ranges && listed != 0) {
    run.status.cic.value += static_cast<std::uint32_t>(skipped);
    cut_to(run, listed);
  }
  return listed != 0;
}

void CircuitListing::add(const std::string& trunk, std::vector<CircuitRun> runs) {
  if (options_.joins_ranges) {
    runs = joined_into_ranges(std::move(runs));
  } else if (!options_.limit) {
    drop_surplus_dormant(runs);
  }
  keep_if(runs, [this](CircuitRun& run) { return fit(run); });
  if (!runs.empty()) {
    trunks_.push_back({trunk, std::move(runs)});
  }
}

// One entry at a time, since a tree of them all would take ten times the memory of its text.
void CircuitListing::write(Bytes& text) const {
  constexpr std::size_t usual_size_of_an_entry = 256;
  text.reserve(text.size() + (entries_ + 1) * usual_size_of_an_entry);
  std::string_view separator;
  const auto append = [&](std::string_view piece) {
    text.insert(text.end(), piece.begin(), piece.end());
  };
  append("[");
  for (const auto& [name, runs] : trunks_) {
    for (const CircuitRun& run : runs) {
      CircuitStatus circuit = run.status;
      for (std::uint64_t left = options_.joins_ranges ? 1 : size_of(run); left != 0; --left) {
        ops::Json entry = circuit_report(name, circuit, now_);
        if (options_.joins_ranges) {
          entry.add("last_cic", run.last.value);
        }
        append(std::exchange(separator, ", "));
        append(entry.dump());
        ++circuit.cic.value;
      }
    }
  }
  append("]");
}

}  // namespace sipigw::daemon
