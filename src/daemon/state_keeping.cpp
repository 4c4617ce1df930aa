#include "state_keeping.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <utility>

#include "recorded_calls.hpp"

namespace sipigw::daemon {

namespace {

using Extent = store::StateStore::Extent;

/// With the write itself, well within 100 ms.
constexpr Duration flush_delay{40};
/// Tells the next run how long there has been none, and finds out when the store has lost its
/// entries.
constexpr Duration heartbeat_interval{1000};
constexpr call::StateKey blocking_key = call::first_foreign_key;

bool has_content(const std::string& file) {
  std::error_code error;
  return std::filesystem::file_size(file, error) > 0 && !error;
}

}  // namespace

StateKeeping::StateKeeping(const config::Config& config, const store::Lease* lease,
                           TimerWheel& timers, Log& log)
    : timers_(timers),
      log_(log),
      is_paired_(lease != nullptr),
      records_folder_(records_folder(config)) {
  if (config.store.kind == config::StoreKind::none) {
    return;
  }
  const std::string& folder = config.node.state_dir;
  const std::string file = folder + "/state.db";
  store_.emplace(is_paired_ ? lease->backend() : store::sqlite_backend(file),
                 is_paired_ ? "" : folder + "/state.journal", timers.clock());
  auto found = store_->load();
  if (found) {
    inherited_ = {std::move(found->entries), std::move(found->unsaved), found->last_written,
                  timers.clock().wall() - found->last_written > config.store.longest_outage};
  } else if (found.error().kind == store::LoadFault::Kind::damaged ||
             (found.error().kind == store::LoadFault::Kind::unavailable && !is_paired_ &&
              has_content(file))) {  // The first write would replace it.
    set_aside(found.error().message);
  } else {
    load_problem_ = found.error().message;
    if (found.error().kind == store::LoadFault::Kind::in_use) {
      store_.reset();
    }
  }
}

void StateKeeping::set_aside(const std::string& damage) {
  const auto copy = store_->set_aside();
  if (copy) {
    damaged_copy_ = *copy;
    damage_ = fmt::format("{}; it is kept as {}", damage, *copy);
  } else {  // It is not to be written over.
    load_problem_ = damage_ = fmt::format("{}; {}", damage, copy.error().message);
    store_.reset();
  }
  log_.error("the stored state is damaged, so no call is resumed and all circuits are reset: {}",
             damage_);
}

std::optional<std::string> StateKeeping::inherited_blocking() const {
  const auto found = inherited_.entries.find(blocking_key);
  return found == inherited_.entries.end() ? std::nullopt
                                           : std::optional(std::string(as_text(found->second)));
}

void StateKeeping::keep_blocking(const std::string& text) {
  if (is_paired_) {
    blocking_.assign(text.begin(), text.end());
    blocking_has_changed_ = true;
    on_change();
  }
}

void StateKeeping::start(call::Switchboard& switchboard, const CallRecords& records, WallTime run) {
  if (!store_) {
    return;
  }
  switchboard_ = &switchboard;
  records_ = &records;
  call::StoredState state = std::exchange(inherited_, {});
  RecordedCalls recorded(records_folder_, state.last_alive);
  state.has_record = [&](WallTime of_run, call::CallId id) { return recorded.has(of_run, id); };
  switchboard.keep_state(*this, run);
  const auto resumed = switchboard.resume(state);
  if (!resumed) {
    set_aside(resumed.error().message);
  } else if (resumed->resumed_calls + resumed->ended_calls != 0) {
    log_.info("stored calls: {} resumed, {} ended{}", resumed->resumed_calls, resumed->ended_calls,
              state.is_too_old ? ", as the outage was longer than node.keep_calls_for" : "");
  }
  flush();
}

void StateKeeping::on_change() {
  if (!flush_timer_.is_running()) {
    flush_timer_.start(flush_delay, [this] { flush(); });
  }
}

void StateKeeping::on_answered_call_over(call::StateKey key, Bytes entry) {
  const auto progress = records_->progress();
  // A next run would write a lost record, but only so many can be kept for that.
  if (progress.is_last_lost && ended_.size() > progress.queued) {
    ended_.push_front({.key = key, .is_stored = true});
  } else {
    ended_.push_back({progress.written + progress.queued, key, std::move(entry)});
  }
  on_change();
}

void StateKeeping::on_circuit_taken_or_freed(call::StateKey key) {
  if (store_) {
    store_->note_unsaved(key);
  }
}

void StateKeeping::add_ended_calls(store::Entries& entries, bool is_everything) {
  for (const auto written = records_->progress().written;
       !ended_.empty() && ended_.front().record <= written; ended_.pop_front()) {
    entries[ended_.front().key] = {};
  }
  for (auto call = ended_.rbegin(); call != ended_.rend() && (is_everything || !call->is_stored);
       ++call) {
    entries[call->key] = call->entry;
    call->is_stored = true;
  }
}

void StateKeeping::flush() {
  if (switchboard_ == nullptr) {
    return;
  }
  heartbeat_.start(heartbeat_interval, [this] { flush(); });
  const bool is_everything = store_ && store_->wanted() == Extent::everything;
  store::Entries entries =
      is_everything ? switchboard_->take_everything() : switchboard_->take_changes();
  add_ended_calls(entries, is_everything);
  if (std::exchange(blocking_has_changed_, false) || is_everything) {
    entries[blocking_key] = blocking_;
  }
  if (store_) {
    store_->write(std::move(entries), is_everything ? Extent::everything : Extent::changes);
  }
  if (!ended_.empty()) {
    on_change();
  }
}

void StateKeeping::close() {
  flush();
  if (const Outcome closed = store_ ? store_->close() : Done{}; !closed) {
    log_.error("the last changes to calls and circuits are not stored: {}", closed.error().message);
  }
}

void StateKeeping::observe(Observation& seen) const {
  seen.state_problem = store_ ? store_->problem() : load_problem_;
  std::error_code ignored;
  if (is_paired_ || damaged_copy_.empty() || std::filesystem::exists(damaged_copy_, ignored)) {
    seen.state_damage = damage_;
  }
}

}  // namespace sipigw::daemon
