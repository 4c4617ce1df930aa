#include "sipigw/ops/record_writer.hpp"

#include <algorithm>
#include <condition_variable>
#include <iterator>
#include <mutex>
#include <thread>
#include <vector>

#include "record_files.hpp"
#include "writer_thread.hpp"

namespace sipigw::ops {

struct RecordWriter::State {
  /// Polling spares the call path a wake-up for each record.
  static constexpr Duration pause{100};
  static constexpr Duration pause_after_failure{1000};
  static constexpr std::size_t batch_size = 64;

  std::size_t queue_limit = 0;
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Record> waiting;
  /// Its `queued` also counts the lines that the thread holds.
  Progress progress;
  bool closing = false;
  std::thread thread;
  /// The thread's own. It is kept long enough to raise the alarm.
  std::string sync_problem;
  TimePoint sync_problem_ends;

  std::vector<Record> take_batch() {
    const std::lock_guard lock(mutex);
    const auto end =
        waiting.begin() + static_cast<std::ptrdiff_t>(std::min(waiting.size(), batch_size));
    std::vector<Record> batch(std::make_move_iterator(waiting.begin()),
                              std::make_move_iterator(end));
    waiting.erase(waiting.begin(), end);
    return batch;
  }

  /// False if there was nothing to write, or it could not be written.
  bool write_batch(RecordFiles& files, std::deque<std::string>& lines) {
    if (lines.empty()) {
      for (const Record& record : take_batch()) {
        lines.push_back(record());
      }
    }
    const std::size_t before = lines.size();
    const Outcome appended = files.append(lines);
    const std::lock_guard lock(mutex);
    progress.written += before - lines.size();
    progress.queued -= before - lines.size();
    progress.problem = appended ? sync_problem : appended.error().message;
    return appended && before > 0;
  }

  /// False once the writer is to end.
  bool rest() {
    std::unique_lock lock(mutex);
    return !changed.wait_for(lock, progress.problem.empty() ? pause : pause_after_failure,
                             [this] { return closing; });
  }

  void run(RecordFiles& files) {
    std::deque<std::string> lines;
    TimePoint next_maintenance;
    do {
      if (const TimePoint now = SystemClock().now(); now >= next_maintenance) {
        next_maintenance = now + std::chrono::seconds(1);
        if (const Outcome synced = files.maintain(); !synced) {
          sync_problem = synced.error().message;
          sync_problem_ends = now + std::chrono::minutes(1);
        } else if (now >= sync_problem_ends) {
          sync_problem.clear();
        }
      }
    } while ((write_batch(files, lines) && has_backlog()) || rest());
    while (write_batch(files, lines)) {
    }
  }

  bool has_backlog() {
    const std::lock_guard lock(mutex);
    return !waiting.empty();
  }
};

RecordWriter::RecordWriter(RecordFileSettings settings, std::size_t queue_limit, const Clock& clock)
    : state_(std::make_unique<State>()) {
  state_->queue_limit = queue_limit;
  state_->thread = std::thread([&state = *state_, settings = std::move(settings), &clock] {
    set_up_writer_thread("sipigw-records");
    RecordFiles files(settings, clock);
    state.run(files);
  });
}

RecordWriter::~RecordWriter() {
  finish();
}

void RecordWriter::add(Record record) {
  const std::lock_guard lock(state_->mutex);
  state_->progress.is_last_lost = state_->progress.queued >= state_->queue_limit;
  if (state_->progress.is_last_lost) {
    ++state_->progress.lost;
    return;
  }
  ++state_->progress.queued;
  state_->waiting.push_back(std::move(record));
}

void RecordWriter::finish() {
  if (state_->thread.joinable()) {
    {
      const std::lock_guard lock(state_->mutex);
      state_->closing = true;
    }
    state_->changed.notify_one();
    state_->thread.join();
  }
}

RecordWriter::Progress RecordWriter::progress() const {
  const std::lock_guard lock(state_->mutex);
  return state_->progress;
}

}  // namespace sipigw::ops
