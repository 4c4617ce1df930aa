#include "trace_commands.hpp"

#include <algorithm>
#include <array>

#include "../records/call_record.hpp"
#include "reports.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;

/// A reply is made on the core's thread, so it must be short.
constexpr std::size_t sightings_in_a_reply = 200;
constexpr std::size_t default_failed_limit = 20;

Json packet_report(call::CallId call, const trace::Packet& packet) {
  constexpr std::array protocols{"sip", "m3ua", "h248"};
  const char* const stream = packet.carrier == trace::Carrier::tcp ? "tcp" : "sctp";
  return Json::object({
      {"call", call.value},
      {"time_microseconds", packet.time.time_since_epoch() / std::chrono::microseconds(1)},
      {"protocol", protocols.at(static_cast<std::size_t>(packet.protocol))},
      {"variant", Json::text_or_null(packet.variant)},
      {"sent", packet.is_sent},
      {"transport", packet.carrier == trace::Carrier::udp ? "udp" : stream},
      {"local", packet.local.to_string()},
      {"remote", packet.remote.to_string()},
      {"hex", to_hex(as_octets(packet.octets))},
  });
}

Json ended_report(const Node& node, const call::CallSummary& call) {
  const WallTime wall = SystemClock().wall();
  Json report = call_record(
      call,
      {.node = node.config().node.name, .run = node.started_at(), .now = node.now(), .wall = wall});
  report.add("age_seconds", whole_seconds(node.now() - call.started));
  return report;
}

std::uint64_t watch_in(const Json& request) {
  return static_cast<std::uint64_t>(request["watch"].number());
}

Result<Json> begin_trace(Node& node, const Json& request) {
  const auto watch = node.tracing().recorder().watches().begin(request["number"].text());
  if (!watch) {
    return Error{fmt::format("{} traces are running; end one", trace::Watches::max_watches)};
  }
  node.tracing().follow_demand();
  return Json::object({{"watch", *watch}});
}

Result<Json> continue_trace(Node& node, const Json& request) {
  const auto batch =
      node.tracing().recorder().watches().take(watch_in(request), sightings_in_a_reply);
  if (!batch) {
    return Error{"the trace has ended, because it was not read for too long"};
  }
  Json events = Json::array();
  for (const auto& [call, what] : batch->sightings) {
    const auto* const packet = std::get_if<trace::Packet>(&what);
    events.add(
        packet != nullptr
            ? packet_report(call, *packet)
            : Json::object({{"call", call.value},
                            {"ended", ended_report(node, std::get<call::CallSummary>(what))}}));
  }
  Json report = Json::object({{"lost", batch->lost}});
  report.add("events", std::move(events));
  return report;
}

Result<Json> show_failed_call(Node& node, call::CallId id) {
  const auto& calls = node.tracing().recorder().failed_calls();
  const auto found =
      std::ranges::find(calls, id, [](const auto& call) { return call->summary.id; });
  if (found == calls.end()) {
    return Error{fmt::format("call {} is not among the {} failed calls that are kept", id.value,
                             calls.size())};
  }
  Json events = Json::array();
  for (const trace::Packet& packet : (*found)->packets) {
    events.add(packet_report(id, packet));
  }
  return Json::object({{"call", ended_report(node, (*found)->summary)},
                       {"omitted", (*found)->omitted},
                       {"events", std::move(events)}});
}

Result<Json> list_failed_calls(Node& node, const Json& request) {
  if (!request["id"].is_null()) {
    return show_failed_call(node, call::CallId(static_cast<std::uint64_t>(request["id"].number())));
  }
  const std::size_t limit = request["limit"].number() > 0
                                ? static_cast<std::size_t>(request["limit"].number())
                                : default_failed_limit;
  const std::string& prefix = request["number"].text();
  const auto& kept = node.tracing().recorder().failed_calls();
  Json calls = Json::array();
  for (auto next = kept.rbegin(); next != kept.rend() && calls.items().size() < limit; ++next) {
    const call::CallSummary& call = (*next)->summary;
    if (call.called.starts_with(prefix) || call.routing.called_routed.starts_with(prefix) ||
        call.calling.starts_with(prefix)) {
      calls.add(ended_report(node, call));
    }
  }
  return Json::object({{"kept", kept.size()}, {"calls", std::move(calls)}});
}

}  // namespace

std::vector<ops::Command> trace_commands(Node& node) {
  return {
      {"trace", [&](const Json& request) { return begin_trace(node, request); }, true},
      {"trace-more", [&](const Json& request) { return continue_trace(node, request); }},
      {"trace-end",
       [&](const Json& request) {
         node.tracing().recorder().watches().end(watch_in(request));
         node.tracing().follow_demand();
         return Json::object();
       }},
      {"failed", [&](const Json& request) { return list_failed_calls(node, request); }},
  };
}

}  // namespace sipigw::daemon
