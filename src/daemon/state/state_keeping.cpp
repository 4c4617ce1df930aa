#include "state_keeping.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <thread>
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

/// So that all is written anew soon after the store is back.
constexpr Duration watch_interval{250};
constexpr Duration recovery_interval{50};

bool may_hold_calls(const std::string& file) {
  std::error_code error;
  const auto type = std::filesystem::status(file, error).type();
  if (type == std::filesystem::file_type::regular) {
    return std::filesystem::file_size(file, error) > 0;
  }
  // A link may lead into a volume that is not mounted yet.
  return type == std::filesystem::file_type::none ||
         (type == std::filesystem::file_type::not_found &&
          std::filesystem::is_symlink(file, error));
}

}  // namespace

Outcome StateKeeping::load(const config::Config& config, const store::Lease* lease) {
  is_paired_ = lease != nullptr;
  records_folder_ = records_folder(config);
  const std::string& folder = config.node.state_dir;
  // Or it would be set aside as damaged, and the blocked circuits put to use.
  if (Outcome readable = store::check_readable(folder + "/blocked-circuits"); !readable) {
    return readable;
  }
  if (config.store.kind == config::StoreKind::none) {
    return Done{};
  }
  const std::string file = folder + "/state.db";
  store_.emplace(is_paired_ ? lease->backend() : store::sqlite_backend(file),
                 is_paired_ ? "" : folder + "/state.journal", timers_.clock());
  auto found = is_paired_ ? store_->load() : load_file(file);
  if (found) {
    inherited_ = {std::move(found->entries), std::move(found->unsaved), found->last_written,
                  timers_.clock().wall() - found->last_written > config.store.longest_outage};
  } else if (found.error().kind == store::LoadFault::Kind::damaged) {
    set_aside(found.error().message);
    return is_paired_ && !store_ ? Outcome(Error{damage_}) : Done{};
  } else if (is_paired_ || may_hold_calls(file)) {
    return Error{"the stored calls cannot be read, and are left as they are: " +
                 found.error().message};
  }
  return Done{};
}

// A backup that reads the file, or a full disk, may be over in a moment.
Result<store::StateStore::Found, store::LoadFault> StateKeeping::load_file(
    const std::string& file) {
  constexpr std::chrono::seconds patience{5};
  const TimePoint deadline = timers_.now() + patience;
  for (bool is_first = true;; is_first = false) {
    auto found = store_->load();
    if (found || found.error().kind == store::LoadFault::Kind::damaged || !may_hold_calls(file) ||
        timers_.clock().now() >= deadline) {
      return found;
    }
    if (is_first) {
      log_.warning("waiting up to {} s for the stored calls: {}", patience.count(),
                   found.error().message);
    }
    std::this_thread::sleep_for(recovery_interval);
  }
}

void StateKeeping::set_aside(const std::string& damage) {
  const auto copy = store_->set_aside();
  if (copy) {
    damaged_copy_ = *copy;
    damage_ = fmt::format("{}; it is kept as {}", damage, *copy);
  } else {  // It is not to be written over.
    damage_ = fmt::format("{}; {}", damage, copy.error().message);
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
  watch_store();
}

void StateKeeping::watch_store() {
  watch_timer_.start(is_sound() ? watch_interval : recovery_interval, [this] { watch_store(); });
  if (timers_.now() - last_flush_ >= heartbeat_interval ||
      (store_ && store_->wanted() == Extent::everything)) {
    flush();
  }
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
  last_flush_ = timers_.now();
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

void StateKeeping::begin_confirmation() {
  to_confirm_until_ = timers_.clock().now();
  if (store_) {
    store_->set_confirming(true);
  }
  flush();
}

void StateKeeping::end_confirmation() {
  if (store_) {
    store_->set_confirming(false);
  }
}

void StateKeeping::close() {
  flush();
  if (const Outcome closed = store_ ? store_->close() : Done{}; !closed) {
    log_.error("the last changes to calls and circuits are not stored: {}", closed.error().message);
  }
}

void StateKeeping::observe(Observation& seen) const {
  seen.state_problem = store_ ? store_->problem() : damage_;
  std::error_code ignored;
  if (is_paired_ || damaged_copy_.empty() || std::filesystem::exists(damaged_copy_, ignored)) {
    seen.state_damage = damage_;
  }
}

}  // namespace sipigw::daemon
