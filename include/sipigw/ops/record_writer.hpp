#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "sipigw/base/clock.hpp"

namespace sipigw::ops {

struct RecordFileSettings {
  /// It is made if it is missing.
  std::string folder;
  /// ".jsonl" or ".csv"
  std::string extension = ".jsonl";
  /// The first line of each file, if any.
  std::string heading;
  std::uint64_t file_size = std::uint64_t{64} << 20U;
  Duration file_time = std::chrono::hours(1);
  Duration keep_time = std::chrono::days(90);
  std::uint64_t keep_size = std::uint64_t{10} << 30U;
};

/// The last whole lines of the newest files in the folder, up to about that many octets.
std::string latest_records(const std::string& folder, std::size_t octets);

/// The size of the files in the folder that have been written to since then.
std::size_t size_of_records_since(const std::string& folder, WallTime time);

/// Appends lines to rotating files from a thread of its own. While they cannot be written they
/// wait, and are tried again each second.
class RecordWriter {
 public:
  /// Yields a line with its end. It runs on the writer's thread, so it must own what it reads.
  using Record = std::function<std::string()>;

  struct Progress {
    std::size_t queued = 0;
    std::uint64_t written = 0;
    /// Those that found the queue full.
    std::uint64_t lost = 0;
    bool is_last_lost = false;
    /// Why the last write failed; empty if it succeeded.
    std::string problem;
  };

  /// The writer's thread reads `clock`.
  RecordWriter(RecordFileSettings settings, std::size_t queue_limit, const Clock& clock);
  RecordWriter(const RecordWriter&) = delete;
  RecordWriter& operator=(const RecordWriter&) = delete;
  ~RecordWriter();

  void add(Record record);
  /// Writes what waits, as far as the disk takes it, and ends the thread.
  void finish();
  Progress progress() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sipigw::ops
