#include <fmt/core.h>

#include "layout.hpp"
#include "views.hpp"

namespace sipigw::ctl {
namespace {

using ops::Json;

/// "stp1 available, stp2 restricted"
std::string routes_to(const Json& point_code, const Json& network, const Json& links) {
  std::string text;
  for (const Json& link : links.items()) {
    for (const Json& route : link["destinations"].items()) {
      if (link["network"].text() == network.text() &&
          route["point_code"].number() == point_code.number()) {
        text += fmt::format("{}{} {}", text.empty() ? "" : ", ", cell(link["name"]),
                            cell(route["state"]));
      }
    }
  }
  return text;
}

}  // namespace

std::string links_view(const Json& result) {
  std::vector<Row> links{
      {"LINK", "NETWORK", "ROLE", "TRANSPORT", "LOCAL", "REMOTE", "STATE", "FOR"}};
  std::vector<Row> counters{
      {"LINK", "NETWORK", "SENT", "RECEIVED", "DISCARDED", "BAD", "FAILURES", "LAST PROBLEM"}};
  for (const Json& link : result["links"].items()) {
    links.push_back({cell(link["name"]), cell(link["network"]), cell(link["role"]),
                     cell(link["transport"]), cell(link["local"]), cell(link["remote"]),
                     cell(link["state"]), elapsed(link["state_seconds"])});
    counters.push_back({cell(link["name"]), cell(link["network"]), cell(link["messages_sent"]),
                        cell(link["messages_received"]), cell(link["messages_discarded"]),
                        cell(link["bad_messages"]), cell(link["failures"]),
                        cell(link["last_problem"])});
  }
  std::vector<Row> destinations{{"DESTINATION", "NETWORK", "STATE", "ROUTES"}};
  for (const Json& network : result["networks"].items()) {
    for (const Json& destination : network["destinations"].items()) {
      destinations.push_back(
          {cell(destination["point_code"]), cell(network["name"]), cell(destination["state"]),
           routes_to(destination["point_code"], network["name"], result["links"])});
    }
  }
  return fmt::format("{}\n{}\n{}", table(links), table(counters), table(destinations));
}

}  // namespace sipigw::ctl
