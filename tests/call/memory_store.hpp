#pragma once

#include <set>
#include <utility>

#include "sipigw/call/switchboard.hpp"

namespace sipigw::test {

/// What the daemon's store and record files are to the core. Only what is flushed or written
/// outlives a crash.
class MemoryStore final : public call::StateListener {
 public:
  using Record = std::pair<WallTime, call::CallId>;

  void flush(call::Switchboard& switchboard, WallTime now) {
    call::StateEntries changes = std::exchange(ended_, {});
    if (std::exchange(wants_everything_, false)) {
      entries.clear();
      changes.merge(switchboard.take_everything());
    } else {
      changes.merge(switchboard.take_changes());
    }
    for (auto& [key, value] : changes) {
      entries.erase(key);
      if (!value.empty()) {
        entries.emplace(key, std::move(value));
      }
    }
    journal_.clear();
    last_alive_ = now;
  }

  void add_record(WallTime run, call::CallId id) { unwritten_.emplace_back(run, id); }

  void write_records() {
    for (const Record& record : std::exchange(unwritten_, {})) {
      records.insert(record);
      ended_[record.second.value] = {};
    }
  }

  /// The other node of a pair has no journal.
  call::StoredState crash(bool has_journal = true) {
    ended_.clear();
    unwritten_.clear();
    wants_everything_ = true;
    return {.entries = entries,
            .unsaved_circuits = has_journal ? std::optional(journal_) : std::nullopt,
            .last_alive = last_alive_,
            .has_record = [this](WallTime run, call::CallId id) {
              return records.contains({run, id});
            }};
  }

  void on_change() override {}
  void on_circuit_taken_or_freed(call::StateKey key) override { journal_.push_back(key); }
  void on_answered_call_over(call::StateKey key, Bytes entry) override {
    ended_[key] = std::move(entry);
  }

  call::StateEntries entries;
  std::multiset<Record> records;

 private:
  call::StateEntries ended_;
  std::vector<call::StateKey> journal_;
  std::vector<Record> unwritten_;
  WallTime last_alive_;
  bool wants_everything_ = true;
};

}  // namespace sipigw::test
