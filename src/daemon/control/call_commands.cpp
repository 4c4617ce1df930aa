#include "call_commands.hpp"

#include <algorithm>

#include "reports.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;

/// The calls are copied on the core's thread, so the list's usual length must not delay calls.
constexpr std::int64_t default_call_limit = 1000;

bool has_interconnect(const Node& node, const std::string& name) {
  const auto is_named = [&](const auto& each) { return each.name == name; };
  return std::ranges::any_of(node.config().calls.sip, is_named) ||
         std::ranges::any_of(node.config().calls.trunks, is_named);
}

Result<call::CallFilter> filter_in(const Json& request) {
  const std::string& phase = request["phase"].text();
  call::CallFilter filter{request["number"].text(), request["interconnect"].text(),
                          call::phase_named(phase)};
  if (!phase.empty() && !filter.phase) {
    return Error{fmt::format(
        "'{}' is not a phase; use collecting, preparing, calling, proceeding, connecting, answered "
        "or releasing",
        phase)};
  }
  return filter;
}

Result<call::CallSummary> call_named_in(const Node& node, const Json& request) {
  const std::int64_t id = request["id"].number();
  auto call = node.switchboard().find_call(call::CallId(static_cast<std::uint64_t>(id)));
  if (!call) {
    return Error{fmt::format(
        "there is no active call {}; sipigwctl calls lists them, and ended ones are in the records",
        id)};
  }
  return std::move(*call);
}

Json call_details(const call::CallSummary& call, TimePoint now) {
  const auto after_start = [&](std::optional<TimePoint> time) {
    return time ? Json((*time - call.started) / Duration(1)) : Json();
  };
  const auto cause = call.ending ? call.ending->cause : std::nullopt;
  Json report = call_report(call, now);
  report.add("emergency", call.is_emergency);
  report.add("sip_peer", call.sip_peer ? Json(call.sip_peer->to_string()) : Json());
  report.add("sent_after_ms", after_start(call.passed_on));
  report.add("alerting_after_ms", after_start(call.alerted));
  report.add("answered_after_ms", after_start(call.answered));
  report.add("released_by", call.ending ? Json(to_string(call.ending->by)) : Json());
  report.add("cause", cause ? Json(static_cast<unsigned>(*cause)) : Json());
  const call::RoutingRecord& routing = call.routing;
  report.add("route", Json::text_or_null(routing.route));
  report.add("screening", Json::text_or_null(to_string(routing.screening)));
  report.add("called_sent", Json::text_or_null(routing.called_sent));
  report.add("calling_sent",
             Json::text_or_null(routing.private_numbers.calling ? "" : routing.calling_sent));
  return report;
}

}  // namespace

Result<ops::Report> list_calls(const Node& node, const Json& request) {
  const std::int64_t limit =
      request["limit"].is_null() ? default_call_limit : request["limit"].number();
  if (limit < 1) {
    return Error{"the limit must be a number above 0"};
  }
  const auto filter = filter_in(request);
  if (!filter) {
    return filter.error();
  }
  auto found = node.switchboard().find_calls(*filter, static_cast<std::size_t>(limit));
  // An interconnect that a reload has removed may still have calls.
  if (const std::string& name = filter->interconnect;
      found.matching == 0 && !name.empty() && !has_interconnect(node, name)) {
    return Error{fmt::format("there is no interconnect '{}'; sipigwctl top lists them", name)};
  }
  Json report = Json::object({{"active", node.switchboard().active_calls()}});
  if (!filter->number.empty() || !filter->interconnect.empty() || filter->phase) {
    report.add("matching", found.matching);
  }
  return ops::report_by([report, oldest = std::move(found.oldest), now = node.now()]() mutable {
    Json calls = Json::array();
    for (const call::CallSummary& call : oldest) {
      calls.add(call_report(call, now));
    }
    report.add("calls", std::move(calls));
    return std::move(report);
  });
}

Result<Json> show_call(const Node& node, const Json& request) {
  const auto call = call_named_in(node, request);
  return call ? Result<Json>(call_details(*call, node.now())) : call.error();
}

Result<Json> release_call(Node& node, const Json& request) {
  const auto call = call_named_in(node, request);
  if (!call) {
    return call.error();
  }
  node.switchboard().release(call->id);
  return Json::object({{"released", call_report(*call, node.now())}});
}

Result<Json> drain(Node& node, const Json& request) {
  if (request["on"].kind() != Json::Kind::boolean) {
    return Error{"the request needs 'on', which is true or false"};
  }
  node.switchboard().drain(request["on"].is_true());
  return Json::object({{"draining", request["on"]}, {"active", node.switchboard().active_calls()}});
}

}  // namespace sipigw::daemon
