#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "sipigw/call/status.hpp"
#include "sipigw/ops/metrics_text.hpp"

namespace sipigw::daemon {

/// The ended calls that came from one interconnect, or went to it.
struct Traffic {
  std::uint64_t answered = 0;
  std::uint64_t unanswered = 0;
  TimePoint::duration conversation{};
  /// Both are bounded by the range of their codes.
  std::map<std::pair<isup::Cause, call::Releaser>, std::uint64_t> causes;
  std::map<unsigned, std::uint64_t> sip_statuses;
};

struct InterconnectStatistics {
  Traffic in;
  Traffic out;
  /// Of the calls that came from it: until they were passed on, and until alerting or answer.
  ops::Histogram transit_delay;
  ops::Histogram setup_delay;
  std::map<routing::Decision, std::uint64_t> decisions;
  std::map<routing::Screened, std::uint64_t> screenings;
};

struct RecentCalls {
  std::uint64_t attempted = 0;
  std::uint64_t answered = 0;
  std::uint64_t unanswered = 0;
};

/// Counts calls by the names of their interconnects, so that a reload loses nothing.
class CallStatistics {
 public:
  void add(const call::CallSummary& call);
  /// Makes an entry for each of these interconnects, and forgets any other.
  void keep_only(const std::set<std::string>& names);
  /// The counts so far, which it forgets, with the samples, which it keeps.
  CallStatistics take_counts();
  /// Adds the counts of later ones, and takes their samples.
  void merge(const CallStatistics& later);
  /// For once a second.
  void sample(const call::Counters& counters);

  const std::map<std::string, InterconnectStatistics>& interconnects() const {
    return interconnects_;
  }
  /// Up to the last sample; at most a minute.
  RecentCalls in_last(std::chrono::seconds span) const;
  /// Over the last minute: the share of answered calls among those that were decided, or NaN.
  double answer_ratio() const;

 private:
  std::map<std::string, InterconnectStatistics> interconnects_;
  /// Totals, the latest first.
  std::deque<RecentCalls> samples_{RecentCalls{}};
};

/// The sums of the core's counts, for the threads that make reports. The core only hands over what
/// it has counted since the last time, so it neither copies them all nor waits for a reader.
class CallTotals {
 public:
  using Names = std::shared_ptr<const std::vector<std::string>>;

  /// `configured` are the interconnects that are to have an entry.
  void hand_over(CallStatistics counts, Names configured);
  /// Not for the core.
  void catch_up();
  CallStatistics read();

 private:
  std::mutex inbox_mutex_;
  std::vector<std::pair<CallStatistics, Names>> inbox_;
  std::mutex totals_mutex_;
  CallStatistics totals_;
};

}  // namespace sipigw::daemon
