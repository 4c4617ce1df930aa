#include "monitoring.hpp"

#include <unistd.h>

#include "metrics.hpp"
#include "reports.hpp"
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
      alarms_(log, loop.clock()),
      http_address_(node.config().metrics.listen),
      timer_(loop.timers()) {
  node.set_call_listener([this](const call::CallSummary& call) {
    statistics_.add(call);
    records_.add(call);
  });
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
  follow_interconnects();
  statistics_.sample(node_.switchboard().counters());
  alarms_.update(faults_.find(observe(), node_.now()));
}

Observation Monitoring::observe() const {
  const config::Config& config = node_.config();
  const auto& level_1 = config.calls.calls_at_congestion_level_1;
  Observation seen{.status = status_report(config, node_.snapshot(), log_.dropped_lines()),
                   .congestion_calls = level_1 ? level_1 : config.calls.calls_at_congestion_level_2,
                   .records = records_.progress(),
                   .queued_log_lines = log_.queued_lines(),
                   .log_problem = log_.problem(),
                   .metrics_problem = http_problem_};
  seen.store_problem = circuits_.store_problem();
  if (observer_) {
    observer_(seen);
  }
  return seen;
}

void Monitoring::follow_interconnects() {
  std::set<std::string> names;
  for (const call::SipInterconnect& sip : node_.config().calls.sip) {
    names.insert(sip.name);
  }
  for (const call::TrunkInterconnect& trunk : node_.config().calls.trunks) {
    names.insert(trunk.name);
  }
  statistics_.keep_only(names);
}

/// A port that is taken is only an alarm: calls matter more, and two daemons may share a host.
void Monitoring::listen() {
  http_problem_.clear();
  if (!http_address_) {
    return;
  }
  auto server =
      ops::HttpServer::open(loop_, *http_address_,
                            {{"/metrics", [this] { return metrics(); }},
                             {"/healthz", [] { return ops::HttpResponse{.body = "ok\n"}; }},
                             {"/readyz", [this] { return readiness(); }}});
  if (server) {
    http_ = std::move(*server);
  } else {
    http_problem_ = server.error().message;
  }
}

ops::HttpResponse Monitoring::metrics() {
  follow_interconnects();
  const ops::Json links = links_report(node_.config(), node_.snapshot());
  return {.body = metrics_page(observe(), links["networks"], statistics_, alarms_.raised()),
          .content_type = ops::MetricsText::content_type};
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
