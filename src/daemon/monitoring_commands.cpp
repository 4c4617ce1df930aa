#include <cmath>

#include "monitoring.hpp"
#include "reports.hpp"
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

}  // namespace

std::vector<ops::Command> Monitoring::commands() {
  return {
      {"alarms", [this](const Json&) { return alarms_report(); }},
      {"top", [this](const Json&) { return top_report(); }},
      {"log-level", [this](const Json&) { return log_level_report(log_); }},
      {.name = "set-log-level",
       .run = [this](const Json& request) { return set_log_level(log_, request["level"].text()); },
       .is_change = true},
  };
}

Json Monitoring::alarms_report() const {
  return daemon::alarms_report(alarms_.raised(), node_.now());
}

Json Monitoring::top_report() {
  const Json status = status_report(node_.config(), node_.snapshot(), log_.dropped_lines());
  Json report = Json::object({{"time", ops::utc_text(loop_.clock().wall())}});
  for (const char* key :
       {"node", "ready", "draining", "uptime_seconds", "calls", "circuits", "trunks"}) {
    report.add(key, status[key]);
  }
  const double ratio = statistics_.answer_ratio();
  report.add("calls_per_second", statistics_.in_last(std::chrono::seconds(1)).attempted);
  report.add("answer_percent", std::isnan(ratio) ? Json() : Json(std::lround(100 * ratio)));
  follow_interconnects();
  Json interconnects = Json::array();
  for (const auto& [name, each] : statistics_.interconnects()) {
    interconnects.add(Json::object(
        {{"name", name}, {"in", traffic_report(each.in)}, {"out", traffic_report(each.out)}}));
  }
  report.add("interconnects", std::move(interconnects));
  report.add("alarms", alarms_report()["alarms"]);
  return report;
}

}  // namespace sipigw::daemon
