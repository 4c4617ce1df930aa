#include "router.hpp"

namespace sipigw::call {

Router::Router(const std::vector<Route>& routes, const Interconnects& interconnects) {
  for (const Route& route : routes) {
    const InterconnectId from = interconnects.named(route.from).value();
    std::vector<InterconnectId> targets;
    targets.reserve(route.to.size());
    for (const std::string& name : route.to) {
      targets.push_back(interconnects.named(name).value());
    }
    used_.insert(from);
    used_.insert(targets.begin(), targets.end());

    Table& table = tables_[from];
    table.targets.insert(targets.begin(), targets.end());
    table.prefix_lengths.insert(route.prefix.size());
    // Of two routes with one prefix, the first stays.
    table.by_prefix.try_emplace(route.prefix, std::move(targets));
  }
}

std::vector<InterconnectId> Router::targets_from(InterconnectId from) const {
  const auto table = tables_.find(from);
  if (table == tables_.end()) {
    return {};
  }
  return {table->second.targets.begin(), table->second.targets.end()};
}

std::vector<InterconnectId> Router::find(InterconnectId from, std::string number) const {
  const auto table = tables_.find(from);
  if (table == tables_.end()) {
    return {};
  }
  for (const std::size_t length : table->second.prefix_lengths) {
    if (length <= number.size()) {
      number.resize(length);
      if (const auto found = table->second.by_prefix.find(number);
          found != table->second.by_prefix.end()) {
        return found->second;
      }
    }
  }
  return {};
}

}  // namespace sipigw::call
