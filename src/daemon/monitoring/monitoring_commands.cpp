#include <cmath>

#include "../control/reports.hpp"
#include "monitoring.hpp"
#include "sipigw/ops/log_level.hpp"
#include "sipigw/ops/utc.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;

Json log_level_report(const Log& log) {
  return Json::object({{"level", ops::name_of(ops::threshold_of(log))}});
}

Result<Json> set_log_level(Log& log, const std::string& name) {
  const auto level = ops::log_level_named(name);
  if (!level) {
    return Error{fmt::format("'{}' is not a log level; use debug, info, warning or error", name)};
  }
  log.set_threshold(*level);
  return log_level_report(log);
}

Json traffic_report(const Traffic& traffic) {
  return Json::object({{"answered", traffic.answered}, {"unanswered", traffic.unanswered}});
}

Json top_of(const Json& status, const CallStatistics& statistics, WallTime time) {
  Json report = Json::object({{"time", ops::utc_text(time)}});
  for (const char* key :
       {"node", "ready", "draining", "uptime_seconds", "calls", "circuits", "trunks"}) {
    report.add(key, status[key]);
  }
  const double ratio = statistics.answer_ratio();
  report.add("calls_per_second", statistics.in_last(std::chrono::seconds(1)).attempted);
  report.add("answer_percent", std::isnan(ratio) ? Json() : Json(std::lround(100 * ratio)));
  Json interconnects = Json::array();
  for (const auto& [name, each] : statistics.interconnects()) {
    interconnects.add(Json::object(
        {{"name", name}, {"in", traffic_report(each.in)}, {"out", traffic_report(each.out)}}));
  }
  report.add("interconnects", std::move(interconnects));
  return report;
}

}  // namespace

std::vector<ops::Command> Monitoring::commands() {
  return {
      {.name = "alarms", .prepare = [this](const Json&) { return alarms_report(); }},
      {.name = "top", .prepare = [this](const Json&) { return top_report(); }},
      {"log-level", [this](const Json&) { return log_level_report(log_); }},
      {.name = "set-log-level",
       .run = [this](const Json& request) { return set_log_level(log_, request["level"].text()); },
       .is_change = true},
  };
}

ops::Report Monitoring::alarms_report() const {
  return ops::report_by(
      [alarms = alarms_, now = node_.now()] { return daemon::alarms_report(*alarms, now); });
}

ops::Report Monitoring::top_report() {
  hand_over_counts();
  return ops::report_by([this, view = node_.view(), time = loop_.clock().wall(), alarms = alarms_] {
    Json report = top_of(status_report(view.config, view.state, 0), totals_.read(), time);
    report.add("alarms", daemon::alarms_report(*alarms, view.state.now)["alarms"]);
    return report;
  });
}

}  // namespace sipigw::daemon
