#pragma once

#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "interconnects.hpp"

namespace sipigw::call {

/// Longest-prefix routing, whose cost does not depend on the number of prefixes.
class Router {
 public:
  Router(const std::vector<Route>& routes, const Interconnects& interconnects);

  /// The interconnects to try, in order; empty if no route fits.
  std::vector<InterconnectId> find(InterconnectId from, std::string number) const;
  /// Those of all its routes.
  std::vector<InterconnectId> targets_from(InterconnectId from) const;
  /// Whether any route leads from or to the interconnect.
  bool uses(InterconnectId id) const { return used_.contains(id); }

 private:
  struct Table {
    std::unordered_map<std::string, std::vector<InterconnectId>> by_prefix;
    std::set<std::size_t, std::greater<>> prefix_lengths;
    std::set<InterconnectId> targets;
  };

  std::unordered_map<InterconnectId, Table> tables_;
  std::set<InterconnectId> used_;
};

}  // namespace sipigw::call
