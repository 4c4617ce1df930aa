#include "supervisor.hpp"

#include <fmt/format.h>

#include "reports.hpp"
#include "sipigw/config/load.hpp"

namespace sipigw::daemon {
namespace {

/// Polling also keeps a full trunk from logging at each call.
constexpr Duration readiness_interval{100};

}  // namespace

Supervisor::Supervisor(Node& node, std::string file, TimerWheel& timers, Log& log)
    : node_(node),
      file_(std::move(file)),
      log_(log),
      readiness_(timers),
      release_deadline_(timers) {
  std::vector<std::string> listeners;
  for (const sipmsg::TransportAddress& listener : node.snapshot().listeners) {
    listeners.push_back(listener.to_string());
  }
  log_.info(
      "{} has started, with SIP on {} and control on {}; waiting for links, circuits and media "
      "gateways",
      node.config().node.name, fmt::join(listeners, ", "), node.config().node.control_socket);
  watch_readiness();
}

void Supervisor::watch_readiness() {
  readiness_.start(readiness_interval, [this] { watch_readiness(); });
  if (node_.switchboard().is_ready() == was_ready_) {
    return;
  }
  was_ready_ = !was_ready_;
  if (was_ready_) {
    log_.info("ready to carry calls");
  } else {
    log_.warning("not ready: {}",
                 fmt::join(reasons_not_ready(node_.config(), node_.snapshot()), "; "));
  }
}

void Supervisor::stop() {
  if (std::exchange(stopping_, true)) {
    give_up();
    return;
  }
  log_.info("stopping; calls to release: {}", node_.switchboard().active_calls());
  readiness_.stop();
  node_.shut_down();
  release_deadline_.start(longest_release, [this] { give_up(); });
}

void Supervisor::give_up() {
  if (!is_finished()) {
    log_.warning("stopping without waiting longer; calls whose release is not confirmed: {}",
                 node_.switchboard().active_calls());
  }
  gave_up_ = true;
}

bool Supervisor::is_finished() const {
  return gave_up_ || (stopping_ && node_.switchboard().active_calls() == 0);
}

void Supervisor::reload() {
  const config::Loaded loaded = config::load(file_);
  for (const std::string& error : loaded.errors) {
    log_.error("{}", error);
  }
  if (!loaded.config) {
    log_.error("{} was not reloaded; the running configuration is unchanged", file_);
    return;
  }
  // The operator who asked gets an answer at any log level.
  log_.set_threshold(LogLevel::info);
  for (const std::string& warning : loaded.warnings) {
    log_.warning("{}", warning);
  }
  const std::string level_key = "node.log_level";
  log_.info("reloaded {}; the log level is {}", file_, loaded.config->values.at(level_key));
  auto changed = config::changed_keys(node_.config(), *loaded.config);
  std::erase(changed, level_key);
  if (!changed.empty()) {
    log_.warning("these changes take a restart, and are not in force: {}",
                 fmt::join(changed, ", "));
  }
  log_.set_threshold(loaded.config->node.log_level);
}

}  // namespace sipigw::daemon
