#include "views.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "layout.hpp"

namespace sipigw::ctl {
namespace {

using ops::Json;

/// "30 idle, 0 busy"
std::string counts(const Json& object) {
  std::string text;
  for (auto [name, value] : object.members()) {
    std::ranges::replace(name, '_', ' ');
    if (value.kind() == Json::Kind::number) {
      text += fmt::format("{}{} {}", text.empty() ? "" : ", ", value.number(), cell(name));
    }
  }
  return text;
}

std::string table_of(const Json& entries, Row heading, Row (*row_of)(const Json&)) {
  std::vector<Row> rows{std::move(heading)};
  for (const Json& entry : entries.items()) {
    rows.push_back(row_of(entry));
  }
  return table(rows);
}

Row peer_row(const Json& peer) {
  return {cell(peer["address"]), cell(peer["name"]), cell(peer["interconnect"]),
          cell(peer["state"]), cell(peer["problem"])};
}

Row link_row(const Json& link) {
  return {cell(link["name"]),  cell(link["network"]),          cell(link["remote"]),
          cell(link["state"]), elapsed(link["state_seconds"]), cell(link["problem"])};
}

Row trunk_row(const Json& trunk) {
  return {cell(trunk["name"]), cell(trunk["network"]), cell(trunk["remote_point_code"]),
          cell(trunk["state"]), counts(trunk["circuits"])};
}

Row gateway_row(const Json& gateway) {
  return {cell(gateway["name"]), cell(gateway["remote"]), cell(gateway["state"]),
          cell(gateway["version"]), cell(gateway["bearers"])};
}

Row call_row(const Json& call) {
  return {cell(call["id"]),
          cell(call["state"]),
          cell(call["from"]),
          cell(call["to"]),
          cell(call["cic"]),
          call["calling_withheld"].is_true() ? "withheld" : cell(call["calling"]),
          cell(call["called"]),
          elapsed(call["age_seconds"]),
          elapsed(call["answered_seconds"]),
          cell(call["sip_call_id"])};
}

/// Any alarm, and the last test.
std::string remarks_on(const Json& circuit) {
  std::string text = circuit["alarm"].is_null() ? "" : "ALARM " + cell(circuit["alarm"]);
  if (const Json& test = circuit["test"]; !test.is_null()) {
    text +=
        fmt::format("{}{} {}", text.empty() ? "" : "; ", cell(test["kind"]), cell(test["result"]));
    text += test["finding"].is_null() ? "" : ": " + cell(test["finding"]);
  }
  return text.empty() ? "-" : text;
}

/// An entry is one circuit, or a range of them.
std::int64_t last_cic_of(const Json& entry) {
  return entry[entry["last_cic"].is_null() ? "cic" : "last_cic"].number();
}

bool continues_range(const Json& before, const Json& next) {
  return next["cic"].number() == last_cic_of(before) + 1 &&
         remarks_on(before) == remarks_on(next) &&
         std::ranges::all_of(
             std::initializer_list<const char*>{"trunk", "state", "blocks", "waiting_for"},
             [&](const char* key) { return cell(before[key]) == cell(next[key]); });
}

}  // namespace

std::string status_view(const Json& status) {
  std::string text = fmt::format("{} is {} (sipigw {}, up {})\n", cell(status["node"]),
                                 status["ready"].is_true() ? "ready" : "not ready",
                                 cell(status["version"]), elapsed(status["uptime_seconds"]));
  for (const Json& reason : status["not_ready_reasons"].items()) {
    text += fmt::format("  - {}\n", cell(reason));
  }
  std::string listeners = cell(status["sip"]["listeners"]);
  if (const Json& leaving = status["sip"]["leaving_listeners"]; !leaving.items().empty()) {
    listeners += fmt::format("; leaving: {}", cell(leaving));
  }
  std::vector<Row> totals{{"Calls", counts(status["calls"])},
                          {"Circuits", counts(status["circuits"])},
                          {"SIP listeners", listeners},
                          {"SIP", counts(status["sip"])},
                          {"ISUP", counts(status["isup"])},
                          {"Malformed", counts(status["malformed_messages"])},
                          {"Unknown source", counts(status["unknown_sources"])}};
  if (status["overload"]["refused_calls"].number() > 0) {
    totals.push_back({"Overload", counts(status["overload"])});
  }
  if (status["dropped_log_lines"].number() > 0) {
    totals.push_back({"Log", cell(status["dropped_log_lines"]) + " lines dropped"});
  }
  return fmt::format(
      "{}\n{}\n{}\n{}\n{}\n{}", text, table(totals),
      table_of(status["peers"], {"SIP PEER", "NAME", "INTERCONNECT", "STATE", "PROBLEM"}, peer_row),
      table_of(status["links"], {"LINK", "NETWORK", "REMOTE", "STATE", "FOR", "PROBLEM"}, link_row),
      table_of(status["trunks"], {"TRUNK", "NETWORK", "POINT CODE", "STATE", "CIRCUITS"},
               trunk_row),
      table_of(status["media_gateways"], {"MEDIA GATEWAY", "REMOTE", "STATE", "VERSION", "BEARERS"},
               gateway_row));
}

std::string calls_view(const Json& result) {
  const auto shown = static_cast<std::int64_t>(result["calls"].items().size());
  if (shown == 0) {
    return result["active"].number() == 0
               ? "No call is active.\n"
               : fmt::format("None of the {} active calls matches.\n", result["active"].number());
  }
  std::string text = table_of(
      result["calls"],
      {"ID", "STATE", "FROM", "TO", "CIC", "CALLING", "CALLED", "AGE", "ANSWERED", "SIP CALL-ID"},
      call_row);
  const std::int64_t all = result[result["matching"].is_null() ? "active" : "matching"].number();
  if (all > shown) {
    text += fmt::format("These are the oldest {} of {} calls; --limit shows more.\n", shown, all);
  }
  return text;
}

std::string circuits_view(const Json& result) {
  const std::vector<Json>& circuits = result["circuits"].items();
  std::vector<Row> rows{
      {"TRUNK", "CICS", "COUNT", "STATE", "BLOCKED", "WAITING FOR", "SINCE", "REMARKS"}};
  for (std::size_t start = 0, end = 0; start < circuits.size(); start = end) {
    const Json& first = circuits[start];
    std::int64_t longest = first["waiting_seconds"].number();
    for (++end; end < circuits.size() && continues_range(circuits[end - 1], circuits[end]); ++end) {
      longest = std::max(longest, circuits[end]["waiting_seconds"].number());
    }
    const std::int64_t last = last_cic_of(circuits[end - 1]);
    const std::int64_t count = last - first["cic"].number() + 1;
    rows.push_back(
        {cell(first["trunk"]), cell(first["cic"]) + (count > 1 ? "-" + std::to_string(last) : ""),
         std::to_string(count), cell(first["state"]), cell(first["blocks"]),
         cell(first["waiting_for"]),
         first["waiting_for"].is_null() ? "-" : elapsed(longest) + " ago", remarks_on(first)});
  }
  const Json& problem = result["store_problem"];
  return table(rows) + (result["more"].is_true() ? "There are more; --offset shows them.\n" : "") +
         (problem.is_null() ? "" : "Blocking will not survive a restart: " + cell(problem) + "\n");
}

}  // namespace sipigw::ctl
