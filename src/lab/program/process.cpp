#include "process.hpp"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <utility>

#include "sipigw/base/text.hpp"

namespace sipigw::lab {
namespace {

void write_line(std::FILE* file, std::string_view line) {
  const std::string whole = std::string(line) + '\n';
  std::fwrite(whole.data(), 1, whole.size(), file);
  std::fflush(file);
}

/// Obeys typed commands, and says when the caller is ready and when its calls have ended.
class Operator {
 public:
  Operator(Process& process, Caller& caller, const CallerOptions& options)
      : process_(process),
        caller_(caller),
        options_(options),
        generator_(options.load, caller, process.loop().timers()),
        timer_(process.loop().timers()) {
    if (!options.wait_for_start) {
      generator_.start();
    }
    look();
  }

  void print_totals() const {
    say("placed: " + to_string(caller_.placed()));
    say("received: " + to_string(caller_.received()));
  }

  bool all_calls_completed() const {
    return generator_.has_placed_all() && caller_.placed().completed == caller_.placed().started;
  }

 private:
  void look() {
    // A round later than the last call's end, so that its last message has left.
    if (has_finished_ && !options_.stay) {
      return process_.stop();
    }
    timer_.start(Keyboard::interval, [this] { look(); });
    if (!was_ready_ && caller_.is_ready()) {
      say("ready for calls");
    }
    was_ready_ = caller_.is_ready();
    for (const std::string& line : keyboard_.typed_lines()) {
      obey(trim(line));
    }
    if (!has_finished_ && options_.load.count > 0 && generator_.has_placed_all() &&
        caller_.placed().in_progress() == 0) {
      has_finished_ = true;
      say("all placed calls have ended");
    }
  }

  void obey(std::string_view line) {
    constexpr std::string_view call = "call ";
    if (line.starts_with(call) && is_number(trim(line.substr(call.size())))) {
      caller_.call(trim(line.substr(call.size())));
    } else if (line == "hang-up") {
      caller_.hang_up_all();
    } else if (line == "start") {
      generator_.start();
    } else if (line == "totals") {
      print_totals();
    } else if (!line.empty()) {
      process_.warning("'{}' is none of the commands: call NUMBER, hang-up, start, totals", line);
    }
  }

  Process& process_;
  Caller& caller_;
  const CallerOptions& options_;
  CallGenerator generator_;
  Timer timer_;
  Keyboard keyboard_;
  bool was_ready_ = false;
  bool has_finished_ = false;
};

}  // namespace

std::vector<std::string> Keyboard::typed_lines() {
  constexpr std::size_t longest_line = 256;
  std::array<char, 4096> buffer{};
  pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
  const auto count = poll(&input, 1, 0) > 0 ? read(input.fd, buffer.data(), buffer.size()) : 0;
  std::vector<std::string> lines;
  for (const char c : std::string_view(buffer.data(), count > 0 ? std::size_t(count) : 0)) {
    if (c == '\n') {
      lines.push_back(std::exchange(line_, {}));
    } else if (line_.size() < longest_line) {
      line_ += c;
    }
  }
  return lines;
}

void say(std::string_view line) {
  write_line(stdout, line);
}

Process::Process(Neighbour neighbour) : neighbour_(neighbour) {
  std::signal(SIGPIPE, SIG_IGN);  // a ladder that has gone
  std::signal(SIGTTIN, SIG_IGN);  // reading the terminal from the background
  for (const net::Signal signal : {net::Signal::terminate, net::Signal::interrupt}) {
    loop_.on_signal(signal, [this] { stop(); });
  }
}

void Process::run() {
  while (!is_stopped_) {
    loop_.run_once(std::chrono::seconds(1));
  }
}

Outcome Process::open_trace(const std::string& path) {
  if (path == "-") {
    trace_file_ = {stdout, &std::fflush};
  } else if (!path.empty()) {
    trace_file_ = {std::fopen(path.c_str(), "ae"), &std::fclose};
    if (!trace_file_) {
      return Error{fmt::format("cannot write the trace to {}: {}", path, std::strerror(errno))};
    }
  }
  return Done{};
}

void Process::write(LogLevel /*level*/, std::string_view line) {
  write_line(stderr, printable(line));
}

void Process::record(Flow flow, std::string_view summary) {
  write_line(trace_file_.get(),
             TraceLine{loop_.clock().wall(), neighbour_, flow, std::string(summary)}.to_string());
}

int run_caller(Process& process, Caller& caller, const CallerOptions& options) {
  Operator attendant(process, caller, options);
  process.run();
  attendant.print_totals();
  return attendant.all_calls_completed() ? 0 : 1;
}

}  // namespace sipigw::lab
