#include "sipigw/ops/log_sink.hpp"

#include <poll.h>
#include <pthread.h>
#include <spdlog/pattern_formatter.h>
#include <unistd.h>

#include <cerrno>
#include <condition_variable>
#include <csignal>
#include <mutex>
#include <utility>
#include <vector>

#include "sipigw/base/text.hpp"

namespace sipigw::ops {
struct Line {
  WallTime time;
  LogLevel level;
  std::string text;
};

namespace {

spdlog::level::level_enum level_of(LogLevel level) {
  switch (level) {
    case LogLevel::debug:
      return spdlog::level::debug;
    case LogLevel::info:
      return spdlog::level::info;
    case LogLevel::warning:
      return spdlog::level::warn;
    case LogLevel::error:
      break;
  }
  return spdlog::level::err;
}

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written > 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd writable{.fd = descriptor, .events = POLLOUT};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

/// Signals are the core's business; a reader that has gone must not end the process either.
void set_up_thread() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGINT, SIGHUP, SIGPIPE, SIGXFSZ}) {
    sigaddset(&signals, signal);
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  pthread_setname_np(pthread_self(), "sipigw-log");
}

}  // namespace

struct LogSink::Queue {
  std::mutex mutex;
  std::condition_variable changed;
  std::vector<Line> lines;
  std::uint64_t dropped = 0;
  /// Dropped after the last of `lines`.
  std::uint64_t unreported = 0;
  bool closing = false;
  bool finished = false;

  /// Waits for lines; none once the sink has closed.
  std::vector<Line> take() {
    std::unique_lock lock(mutex);
    changed.wait(lock, [this] { return closing || !lines.empty(); });
    if (unreported > 0) {
      lines.push_back({lines.back().time, LogLevel::warning,
                       fmt::format("{} log lines were dropped, as the log is not read fast enough",
                                   std::exchange(unreported, 0))});
    }
    finished = lines.empty();
    changed.notify_all();
    return std::exchange(lines, {});
  }

  void drain_into(int descriptor) {
    spdlog::pattern_formatter formatter("%Y-%m-%dT%H:%M:%S.%eZ %l %v",
                                        spdlog::pattern_time_type::utc, "\n");
    for (auto batch = take(); !batch.empty(); batch = take()) {
      spdlog::memory_buf_t buffer;
      for (const auto& [time, level, text] : batch) {
        formatter.format({time, {}, "", level_of(level), printable(text)}, buffer);
      }
      if (!write_all(descriptor, {buffer.data(), buffer.size()})) {
        const std::lock_guard lock(mutex);
        dropped += batch.size();
      }
    }
  }
};

LogSink::LogSink(int descriptor, const Clock& clock, LogLimits limits)
    : clock_(clock),
      limits_(limits),
      queue_(std::make_shared<Queue>()),
      thread_([queue = queue_, descriptor] {
        set_up_thread();
        queue->drain_into(descriptor);
      }) {}

LogSink::~LogSink() {
  std::unique_lock lock(queue_->mutex);
  queue_->closing = true;
  queue_->changed.notify_all();
  if (queue_->changed.wait_for(lock, limits_.final_flush, [this] { return queue_->finished; })) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

std::uint64_t LogSink::dropped_lines() const {
  const std::lock_guard lock(queue_->mutex);
  return queue_->dropped;
}

void LogSink::write(LogLevel level, std::string_view line) {
  Line entry{clock_.wall(), level, std::string(line.substr(0, limits_.line_length))};
  const std::lock_guard lock(queue_->mutex);
  if (!queue_->lines.empty() && queue_->lines.size() >= limits_.queued_lines) {
    ++queue_->dropped;
    ++queue_->unreported;
    return;
  }
  queue_->lines.push_back(std::move(entry));
  queue_->changed.notify_all();
}

}  // namespace sipigw::ops
