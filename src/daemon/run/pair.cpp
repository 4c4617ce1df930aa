#include "pair.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <condition_variable>
#include <csignal>
#include <mutex>
#include <thread>

#include "../node/random.hpp"
#include "heartbeat_port.hpp"
#include "sipigw/ops/control.hpp"
#include "standby.hpp"

namespace sipigw::daemon {

namespace {

Outcome await_exit(pid_t child) {
  const TimePoint deadline = SystemClock().now() + std::chrono::seconds(5);
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (SystemClock().now() >= deadline) {
      kill(child, SIGKILL);
      waitpid(child, &status, 0);
      return Error{"it has not ended within 5 s"};
    }
    std::this_thread::sleep_for(Duration(1));
  }
  if (!WIFEXITED(status)) {
    return Error{fmt::format("signal {} has ended it", WTERMSIG(status))};
  }
  return WEXITSTATUS(status) == 0
             ? Outcome(Done{})
             : Error{fmt::format("its exit status is {}", WEXITSTATUS(status))};
}

/// Without a shell. An empty one succeeds.
Outcome run_program(std::vector<std::string> words) {
  if (words.empty()) {
    return Done{};
  }
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigaddset(&signals, SIGPIPE);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, arguments.front(), nullptr, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  return error == 0 ? await_exit(child) : Error{std::generic_category().message(error)};
}

void take_address(const std::vector<std::string>& command, Log& log) {
  if (const Outcome taken = run_program(command); !taken) {
    log.error("redis.take_address has failed: {}", taken.error().message);
  }
}

/// A node that returns from being cut off uses the address until it learns that it is displaced,
/// which misleads the neighbours' ARP caches. So the address is announced anew when it stands by.
void announce_for_each_standby(const std::stop_token& stop, const store::Lease& lease,
                               const std::vector<std::string>& command, Log& log) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never;
  bool had_standby = false;
  while (!never.wait_for(lock, stop, Duration(50), [&] { return stop.stop_requested(); })) {
    const bool has_standby = lease.has_standby();
    if (!std::exchange(had_standby, has_standby) && has_standby &&
        lease.state() == store::Lease::State::held) {
      take_address(command, log);
    }
  }
}

/// Whether the daemon is to go on. The lease ends last, when the address is free for the other
/// node.
Result<bool> take_turn(config::Config& config, const std::string& file, ops::LogSink& log) {
  store::RedisSettings redis = config.store.redis;
  redis.heartbeat = heartbeat_address(config);
  const store::Lease lease(std::move(redis),
                           fmt::format("{}-{:016x}", config.node.name, random_number()));
  const auto waited = stand_by(config, file, lease, log);
  if (!waited || *waited == Departure::stopped) {
    return waited ? Result<bool>(false) : waited.error();
  }
  log.info("{} has the lease, and becomes active", config.node.name);
  // As late as can be: until the ports are bound, peers get ICMP errors and give up their requests.
  bool has_address = false;
  std::jthread announcer;
  const auto served = serve(config, file, &lease, log, [&] {
    take_address(config.store.take_address, log);
    has_address = true;
    announcer = std::jthread(announce_for_each_standby, std::cref(lease), config.store.take_address,
                             std::ref<Log>(log));
  });
  announcer = {};
  if (!served) {
    log.error("cannot become active, and stands by again: {}", served.error().message);
  }
  if (const Outcome given = has_address ? run_program(config.store.give_up_address) : Done{};
      !given) {
    log.error("redis.give_up_address has failed: {}", given.error().message);
  }
  return !served || *served != Departure::stopped;
}

}  // namespace

Outcome run_as_one_of_a_pair(config::Config config, const std::string& file, ops::LogSink& log) {
  // An earlier run may have died with the address. A second daemon must not take it from the first.
  if (!ops::ask(config.node.control_socket, ops::Json::object({{"command", "status"}}),
                std::chrono::seconds(1))) {
    static_cast<void>(run_program(config.store.give_up_address));
  }
  Result<bool> goes_on = true;
  while (goes_on && *goes_on) {
    goes_on = take_turn(config, file, log);
  }
  return goes_on ? Outcome(Done{}) : goes_on.error();
}

}  // namespace sipigw::daemon
