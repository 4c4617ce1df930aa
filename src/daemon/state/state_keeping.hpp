#pragma once

#include <deque>
#include <optional>
#include <string>

#include "../monitoring/observation.hpp"
#include "../records/call_records.hpp"
#include "sipigw/call/switchboard.hpp"
#include "sipigw/store/redis.hpp"
#include "sipigw/store/state_store.hpp"

namespace sipigw::daemon {

/// Joins the switchboard to its store. An ended call stays stored until its record is written, and
/// a stored call that has a record is dropped, so each gets exactly one.
class StateKeeping final : private call::StateListener {
 public:
  StateKeeping(TimerWheel& timers, Log& log) : timers_(timers), log_(log) {}

  /// Reads the store, and fails if that may be sound and yet cannot be read: a start without it
  /// would lose its calls. `lease` is null unless the node is one of a pair.
  Outcome load(const config::Config& config, const store::Lease* lease);
  /// The operator's blocking, as the other node of a pair has left it.
  std::optional<std::string> inherited_blocking() const;
  void keep_blocking(const std::string& text);

  /// Resumes what was stored, and from then on stores each change.
  void start(call::Switchboard& switchboard, const CallRecords& records, WallTime run);
  bool has_store() const { return store_.has_value(); }
  /// Whether a next run would find the calls.
  bool is_sound() const { return store_ && store_->problem().empty() && store_->wanted(); }
  /// What has happened since is not in the store.
  TimePoint stored_until() const { return store_ ? store_->stored_until() : TimePoint::min(); }
  /// Writes what has changed. is_confirmed() turns true once the next run is sure to find it all.
  void begin_confirmation();
  bool is_confirmed() const { return is_sound() && stored_until() >= to_confirm_until_; }
  void end_confirmation();
  /// Once the records are finished.
  void close();
  void observe(Observation& seen) const;

 private:
  struct EndedCall {
    /// Of the records, counted from the start.
    std::uint64_t record = 0;
    call::StateKey key = 0;
    Bytes entry;
    bool is_stored = false;
  };

  void on_change() override;
  void on_circuit_taken_or_freed(call::StateKey key) override;
  void on_answered_call_over(call::StateKey key, Bytes entry) override;

  Result<store::StateStore::Found, store::LoadFault> load_file(const std::string& file);
  void set_aside(const std::string& damage);
  void watch_store();
  void flush();
  void add_ended_calls(store::Entries& entries, bool is_everything);

  TimerWheel& timers_;
  Log& log_;
  bool is_paired_ = false;
  std::string records_folder_;
  std::optional<store::StateStore> store_;
  call::StoredState inherited_;
  call::Switchboard* switchboard_ = nullptr;
  const CallRecords* records_ = nullptr;
  std::deque<EndedCall> ended_;
  Bytes blocking_;
  bool blocking_has_changed_ = false;
  TimePoint last_flush_;
  TimePoint to_confirm_until_;
  std::string damage_;
  std::string damaged_copy_;
  Timer flush_timer_{timers_};
  Timer watch_timer_{timers_};
};

}  // namespace sipigw::daemon
