#include "call_statistics.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sipigw::daemon {
namespace {

constexpr std::chrono::seconds sampled_span{60};

void count_in(Traffic& traffic, const call::CallSummary& call, bool is_sip_side) {
  ++(call.answered ? traffic.answered : traffic.unanswered);
  if (call.answered && call.ending) {
    traffic.conversation += call.ending->time - *call.answered;
  }
  if (call.ending && call.ending->cause) {
    ++traffic.causes[{*call.ending->cause, call.ending->by}];
  }
  constexpr unsigned highest_status = 699;
  if (is_sip_side && call.sip_status != 0) {
    ++traffic.sip_statuses[std::min(call.sip_status, highest_status)];
  }
}

template <typename Key>
void add_counts(std::map<Key, std::uint64_t>& sums, const std::map<Key, std::uint64_t>& counts) {
  for (const auto& [key, count] : counts) {
    sums[key] += count;
  }
}

void add_traffic(Traffic& sum, const Traffic& traffic) {
  sum.answered += traffic.answered;
  sum.unanswered += traffic.unanswered;
  sum.conversation += traffic.conversation;
  add_counts(sum.causes, traffic.causes);
  add_counts(sum.sip_statuses, traffic.sip_statuses);
}

}  // namespace

void CallStatistics::add(const call::CallSummary& call) {
  const bool is_from_sip = call.direction == call::Direction::sip_to_isup;
  InterconnectStatistics& source = interconnects_[call.from];
  count_in(source.in, call, is_from_sip);
  if (call.routing.decision) {
    ++source.decisions[*call.routing.decision];
  }
  if (call.routing.screening != routing::Screened::not_at_all) {
    ++source.screenings[call.routing.screening];
  }
  if (call.passed_on) {
    source.transit_delay.observe(*call.passed_on - call.started);
  }
  if (const auto reached = call.alerted ? call.alerted : call.answered) {
    source.setup_delay.observe(*reached - call.started);
  }
  if (!call.to.empty()) {
    count_in(interconnects_[call.to].out, call, !is_from_sip);
  }
}

void CallStatistics::keep_only(const std::set<std::string>& names) {
  std::erase_if(interconnects_, [&](const auto& entry) { return !names.contains(entry.first); });
  for (const std::string& name : names) {
    interconnects_.try_emplace(name);
  }
}

CallStatistics CallStatistics::take_counts() {
  CallStatistics taken;
  taken.interconnects_ = std::exchange(interconnects_, {});
  taken.samples_ = samples_;
  return taken;
}

void CallStatistics::merge(const CallStatistics& later) {
  for (const auto& [name, counts] : later.interconnects_) {
    InterconnectStatistics& sum = interconnects_[name];
    add_traffic(sum.in, counts.in);
    add_traffic(sum.out, counts.out);
    sum.transit_delay.add(counts.transit_delay);
    sum.setup_delay.add(counts.setup_delay);
    add_counts(sum.decisions, counts.decisions);
    add_counts(sum.screenings, counts.screenings);
  }
  samples_ = later.samples_;
}

void CallStatistics::sample(const call::Counters& counters) {
  samples_.push_front({counters.attempted, counters.answered, counters.unanswered});
  if (std::ssize(samples_) > sampled_span.count() + 1) {
    samples_.pop_back();
  }
}

RecentCalls CallStatistics::in_last(std::chrono::seconds span) const {
  const RecentCalls& now = samples_.front();
  const RecentCalls& then =
      samples_[std::min(static_cast<std::size_t>(span.count()), samples_.size() - 1)];
  return {now.attempted - then.attempted, now.answered - then.answered,
          now.unanswered - then.unanswered};
}

double CallStatistics::answer_ratio() const {
  const RecentCalls recent = in_last(sampled_span);
  const std::uint64_t decided = recent.answered + recent.unanswered;
  return decided == 0 ? std::nan("")
                      : static_cast<double>(recent.answered) / static_cast<double>(decided);
}

void CallTotals::hand_over(CallStatistics counts, Names configured) {
  const std::lock_guard lock(inbox_mutex_);
  inbox_.emplace_back(std::move(counts), std::move(configured));
}

void CallTotals::catch_up() {
  const std::lock_guard lock(totals_mutex_);
  std::unique_lock inbox_lock(inbox_mutex_);
  const auto arrived = std::exchange(inbox_, {});
  inbox_lock.unlock();
  for (const auto& [counts, configured] : arrived) {
    totals_.merge(counts);
    totals_.keep_only({configured->begin(), configured->end()});
  }
}

CallStatistics CallTotals::read() {
  catch_up();
  const std::lock_guard lock(totals_mutex_);
  return totals_;
}

}  // namespace sipigw::daemon
