#include "commands.hpp"

#include "call_commands.hpp"
#include "reports.hpp"

namespace sipigw::daemon {

using ops::Json;

std::vector<ops::Command> control_commands(Node& node, CircuitCommands& circuits,
                                           const ops::LogSink& log) {
  constexpr bool is_change = true;
  const auto report_of = [&node](auto make) {
    return [&node, make](const Json& /*request*/) {
      return ops::report_by([view = node.view(), make] { return make(view.config, view.state); });
    };
  };
  return {
      {.name = "status",
       .prepare =
           [&](const Json& /*request*/) {
             return ops::report_by([view = node.view(), dropped = log.dropped_lines()] {
               return status_report(view.config, view.state, dropped);
             });
           }},
      {.name = "links", .prepare = report_of(&links_report)},
      {.name = "gateways", .prepare = report_of(&gateways_report)},
      {"audit",
       [&](const Json& request) -> Result<Json> {
         if (const Outcome begun = node.gateways().audit(request["gateway"].text()); !begun) {
           return begun.error();
         }
         return gateways_report(node.config(), node.snapshot());
       },
       is_change},
      {.name = "calls", .prepare = [&](const Json& request) { return list_calls(node, request); }},
      {"call", [&](const Json& request) { return show_call(node, request); }},
      {"release", [&](const Json& request) { return release_call(node, request); }, is_change},
      {"drain", [&](const Json& request) { return drain(node, request); }, is_change},
      {.name = "circuits", .prepare = [&](const Json& request) { return circuits.list(request); }},
      {.name = "operate",
       .is_change = is_change,
       .prepare = [&](const Json& request) { return circuits.operate(request); }},
  };
}

}  // namespace sipigw::daemon
