#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <thread>

#include "sipigw/base/clock.hpp"
#include "sipigw/base/log.hpp"

namespace sipigw::ops {

struct LogLimits {
  /// Beyond this a line is dropped; the log says how many were, once it can be written again.
  std::size_t queued_lines = 8192;
  /// Beyond this a line is cut.
  std::size_t line_length = 4096;
  /// How long destruction waits for a reader that takes nothing.
  Duration final_flush = std::chrono::seconds(2);
};

/// Writes "2026-01-31T09:30:00.123Z info TEXT" from a thread of its own, so that a slow reader
/// never holds up a call. Destruction flushes.
class LogSink final : public Log {
 public:
  LogSink(int descriptor, const Clock& clock, LogLimits limits = {});
  LogSink(const LogSink&) = delete;
  LogSink& operator=(const LogSink&) = delete;
  ~LogSink() override;

  std::uint64_t dropped_lines() const;

 private:
  struct Queue;

  void write(LogLevel level, std::string_view line) override;

  const Clock& clock_;
  LogLimits limits_;
  /// Shared with the thread, which is left behind if it is stuck in a write.
  std::shared_ptr<Queue> queue_;
  std::thread thread_;
};

}  // namespace sipigw::ops
