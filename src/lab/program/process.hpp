#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

#include "commands.hpp"
#include "sipigw/base/log.hpp"
#include "sipigw/lab/trace.hpp"
#include "sipigw/net/event_loop.hpp"

namespace sipigw::lab {

/// One line to standard output, at once.
void say(std::string_view line);

/// Keeps the first fault among several steps.
class Steps {
 public:
  template <typename T>
  T take(std::string_view option, Result<T> result) {
    if (!result && !fault) {
      fault = Error{fmt::format("{}: {}", option, result.error().message)};
    }
    return result ? *std::move(result) : T{};
  }

  std::optional<Error> fault;
};

/// Lines from standard input. It is polled, because the event loop would make it non-blocking for
/// the shell that shares it.
class Keyboard {
 public:
  static constexpr Duration interval{20};

  std::vector<std::string> typed_lines();

 private:
  std::string line_;
};

/// What every neighbour has: a loop that SIGTERM and SIGINT stop, a log, and perhaps a trace.
class Process final : public Log, private Trace {
 public:
  explicit Process(Neighbour neighbour);

  /// Appends to the file, which the neighbours may share. "-" is standard output, and "" no trace.
  Outcome open_trace(const std::string& path);
  /// Null without a trace.
  Trace* trace() { return trace_file_ ? this : nullptr; }

  net::EventLoop& loop() { return loop_; }
  /// Runs the loop until stop() or a signal.
  void run();
  void stop() { is_stopped_ = true; }

 private:
  void write(LogLevel level, std::string_view line) override;
  void record(Flow flow, std::string_view summary) override;

  Neighbour neighbour_;
  net::EventLoop loop_;
  bool is_stopped_ = false;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> trace_file_{nullptr, nullptr};
};

/// Runs the process, placing the calls that the options and standard input ask for, and prints the
/// totals. The result is the exit status.
int run_caller(Process& process, Caller& caller, const CallerOptions& options);

}  // namespace sipigw::lab
