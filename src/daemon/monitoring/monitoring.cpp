#include "monitoring.hpp"

#include <unistd.h>

#include "../control/reports.hpp"
#include "metrics.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::daemon {

void configure_log(ops::LogSink& log, const config::NodeSettings& node) {
  log.set_threshold(node.log_level);
  log.configure({.json = node.log_format == config::LogFormat::json,
                 .masks_numbers = node.log_masks_numbers,
                 .file = node.log_file,
                 .journal_socket = std::string(node.log_journal ? ops::systemd_journal_socket : ""),
                 .marks_priorities = ops::leads_to_journal(STDERR_FILENO)});
}

Monitoring::Monitoring(Node& node, const CircuitCommands& circuits, net::EventLoop& loop,
                       ops::LogSink& log)
    : node_(node),
      circuits_(circuits),
      loop_(loop),
      log_(log),
      records_(node.config(), node.started_at(), loop.clock(), log),
      alarm_watch_(loop.clock()),
      http_address_(node.config().metrics.listen),
      timer_(loop.timers()) {
  node.set_call_listener([this](const call::CallSummary& call) {
    recent_.add(call);
    records_.add(call);
  });
  follow_interconnects();
  tick();
}

Monitoring::~Monitoring() {
  node_.set_call_listener(nullptr);
}

void Monitoring::finish_records(TimePoint kept_until) {
  for (const call::CallSummary& call : node_.switchboard().calls(SIZE_MAX)) {
    if (!call.answered || *call.answered > kept_until) {
      records_.add(call);
    }
  }
  records_.finish();
}

void Monitoring::apply(const config::Config& config) {
  configure_log(log_, config.node);
  records_.apply(config);
  follow_interconnects();
  if (config.metrics.listen != http_address_) {
    http_address_ = config.metrics.listen;
    http_.reset();
    listen();
  }
}

void Monitoring::tick() {
  timer_.start(std::chrono::seconds(1), [this] { tick(); });
  if (!http_) {
    listen();
  }
  recent_.sample(node_.switchboard().counters());
  if (!alarm_update_) {
    alarm_update_ =
        worker_.add({[this] { return watch_alarms(); }, [this] { alarm_update_.reset(); }});
  }
}

ops::Worker::Job Monitoring::watch_alarms() {
  hand_over_counts();
  return [this, seen = observe(), view = node_.view()]() -> ops::Worker::Finish {
    totals_.catch_up();
    return [this, outcome = alarm_watch_.update(view.config, view.state, seen)] {
      outcome.tell(log_);
      alarms_ = outcome.raised;
      alarm_update_.reset();
    };
  };
}

Observation Monitoring::observe() const {
  const config::Config& config = node_.config();
  const auto& level_1 = config.calls.calls_at_congestion_level_1;
  Observation seen{.congestion_calls = level_1 ? level_1 : config.calls.calls_at_congestion_level_2,
                   .records = records_.progress(),
                   .queued_log_lines = log_.queued_lines(),
                   .dropped_log_lines = log_.dropped_lines(),
                   .log_problem = log_.problem(),
                   .metrics_problem = http_problem_};
  seen.store_problem = circuits_.store_problem();
  if (observer_) {
    observer_(seen);
  }
  return seen;
}

void Monitoring::follow_interconnects() {
  const call::Settings& calls = node_.config().calls;
  auto names = std::make_shared<std::vector<std::string>>();
  names->reserve(calls.sip.size() + calls.trunks.size());
  for (const call::SipInterconnect& sip : calls.sip) {
    names->push_back(sip.name);
  }
  for (const call::TrunkInterconnect& trunk : calls.trunks) {
    names->push_back(trunk.name);
  }
  interconnects_ = std::move(names);
}

/// A port that is taken is only an alarm: calls matter more, and two daemons may share a host.
void Monitoring::listen() {
  http_problem_.clear();
  if (!http_address_) {
    return;
  }
  auto server = ops::HttpServer::open(
      loop_, *http_address_,
      {{.path = "/metrics", .prepare = [this] { return metrics(); }, .worker = &worker_},
       {"/healthz", [] { return ops::HttpResponse{.body = "ok\n"}; }},
       {"/readyz", [this] { return readiness(); }}});
  if (server) {
    http_ = std::move(*server);
  } else {
    http_problem_ = server.error().message;
  }
}

std::function<ops::HttpResponse()> Monitoring::metrics() {
  hand_over_counts();
  return [this, seen = observe(), view = node_.view(), alarms = alarms_] {
    return ops::HttpResponse{
        .body = metrics_page(view.config, view.state, seen, totals_.read(), *alarms),
        .content_type = ops::MetricsText::content_type};
  };
}

ops::HttpResponse Monitoring::readiness() const {
  if (node_.switchboard().is_ready()) {
    return {.body = "ready\n"};
  }
  ops::HttpResponse response{"503 Service Unavailable"};
  for (const std::string& reason : reasons_not_ready(node_.config(), node_.snapshot())) {
    response.body += printable(reason) + '\n';
  }
  return response;
}

}  // namespace sipigw::daemon
