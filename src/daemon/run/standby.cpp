#include "standby.hpp"

#include <future>
#include <thread>

#include "../control/reports.hpp"
#include "../monitoring/faults.hpp"
#include "../monitoring/metrics.hpp"
#include "../monitoring/monitoring.hpp"
#include "../reload/changes.hpp"
#include "../reload/reloader.hpp"
#include "service_manager.hpp"
#include "signals.hpp"
#include "sipigw/config/load.hpp"
#include "sipigw/config/text_file.hpp"
#include "sipigw/ops/metrics_text.hpp"

namespace sipigw::daemon {

namespace {

using ops::Json;

class Standby {
 public:
  Standby(config::Config& config, const std::string& file, const store::Lease& lease,
          ops::LogSink& log)
      : config_(config), file_(file), lease_(lease), log_(log) {}

  Result<Departure> run() {
    const auto control =
        ops::ControlServer::open(loop_, config_.node.control_socket, commands(), log_);
    if (!control) {
      return control.error();
    }
    const auto http = config_.metrics.listen
                          ? ops::HttpServer::open(loop_, *config_.metrics.listen, pages())
                          : Error{};
    log_.info("{} stands by", config_.node.name);
    const ServiceManager service_manager(loop_.timers());
    service_manager.notify("READY=1\nSTATUS=standing by");
    bool is_stopped = false;
    for (const net::Signal signal : {net::Signal::terminate, net::Signal::interrupt}) {
      loop_.on_signal(signal, [&] { is_stopped = true; });
    }
    loop_.on_signal(net::Signal::hang_up, [this] { reload(false); });
    watch_redis();
    mask_signals(SIG_UNBLOCK);
    while (!is_stopped && lease_.state() == store::Lease::State::waiting) {
      loop_.run_once(Duration(10));
    }
    mask_signals(SIG_BLOCK);
    return is_stopped ? Departure::stopped : Departure::changes_role;
  }

 private:
  std::vector<ops::Command> commands() {
    std::vector<ops::Command> all{
        {"status", [this](const Json&) { return status(); }},
        {"alarms",
         [this](const Json&) { return alarms_report(alarms_.raised(), loop_.clock().now()); }},
        {"reload", [this](const Json& request) { return reload(request["dry_run"].is_true()); },
         true}};
    for (const char* const name : {"switchover", "links", "gateways", "audit", "calls", "call",
                                   "release", "drain", "top", "circuits", "operate"}) {
      all.push_back({name, [](const Json&) -> Result<Json> {
                       return Error{"this node stands by; ask the active one"};
                     }});
    }
    return all;
  }

  std::vector<ops::HttpPage> pages() {
    const auto metrics = [this] {
      return ops::HttpResponse{
          .body = metrics_page(config_, snapshot(), observe(), {}, alarms_.raised()),
          .content_type = ops::MetricsText::content_type};
    };
    return {{"/metrics", metrics},
            {"/healthz", [] { return ops::HttpResponse{.body = "ok\n"}; }},
            {"/readyz",
             [] { return ops::HttpResponse{"503 Service Unavailable", "the node stands by\n"}; }}};
  }

  Snapshot snapshot() const {
    return {.now = loop_.clock().now(), .started = started_, .stands_by = true};
  }

  Observation observe() const {
    return {.dropped_log_lines = log_.dropped_lines(),
            .log_problem = log_.problem(),
            .redis_problem = lease_.problem(),
            .heartbeat_problem = lease_.heartbeat_problem()};
  }

  Json status() const { return status_report(config_, snapshot(), log_.dropped_lines()); }

  // A takeover must not wait for a long list, so the reader is then left to itself.
  config::Loaded load() const {
    if (const Outcome plain = config::check_is_plain_file(file_); !plain) {
      return {.errors = {plain.error().message}};
    }
    std::packaged_task reader([file = file_] { return config::load(file, config::for_running); });
    auto loaded = reader.get_future();
    mask_signals(SIG_BLOCK);
    std::thread(std::move(reader)).detach();
    mask_signals(SIG_UNBLOCK);
    while (loaded.wait_for(Duration(10)) != std::future_status::ready) {
      if (lease_.state() != store::Lease::State::waiting) {
        return {.errors = {file_ + ": the node has taken over meanwhile; reload again"}};
      }
    }
    return loaded.get();
  }

  Json reload(bool is_dry_run) {
    if (!is_dry_run) {
      log_.reopen();
    }
    config::Loaded loaded = load();
    ReloadOutcome outcome{
        .is_dry_run = is_dry_run, .errors = loaded.errors, .warnings = loaded.warnings};
    if (loaded.config) {
      outcome.deferred = defer_to_restart(config_, *loaded.config);
      outcome.changes = changes_report(config_, *loaded.config);
    }
    if (loaded.config && !is_dry_run) {
      config_ = std::move(*loaded.config);
      configure_log(log_, config_.node);
    }
    Json report = outcome.report(file_);
    if (!is_dry_run) {
      log_reload(report, config_, log_);
    }
    return report;
  }

  void watch_redis() {
    timer_.start(std::chrono::seconds(1), [this] { watch_redis(); });
    alarms_.update(faults_.find(config_, snapshot(), observe()));
  }

  config::Config& config_;
  const std::string& file_;
  const store::Lease& lease_;
  ops::LogSink& log_;
  net::EventLoop loop_;
  TimePoint started_ = loop_.clock().now();
  FaultFinder faults_;
  ops::Alarms alarms_{log_, loop_.clock()};
  Timer timer_{loop_.timers()};
};

}  // namespace

Result<Departure> stand_by(config::Config& config, const std::string& file,
                           const store::Lease& lease, ops::LogSink& log) {
  return Standby(config, file, lease, log).run();
}

}  // namespace sipigw::daemon
