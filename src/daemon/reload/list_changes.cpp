#include "list_changes.hpp"

#include <algorithm>
#include <deque>
#include <span>
#include <unordered_map>

#include "sipigw/base/text.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;

struct Entry {
  /// Such as "routes[3]".
  std::string path;
  /// By what follows the path and its dot.
  std::map<std::string_view, std::string_view> values;
};
using Entries = std::span<const Entry>;
using Pairs = std::vector<std::pair<std::size_t, std::size_t>>;

std::vector<Entry> entries_of(const std::string& list, const config::Config& config) {
  const std::string start = list + "[";
  std::vector<Entry> entries;
  for (auto next = config.values.lower_bound(start);
       next != config.values.end() && next->first.starts_with(start); ++next) {
    const std::string_view key = next->first;
    const std::size_t end = key.find(']', start.size());
    const std::size_t number =
        parse_number<std::size_t>(key.substr(start.size(), end - start.size())).value();
    entries.resize(std::max(entries.size(), number));
    entries[number - 1].path = key.substr(0, end + 1);
    entries[number - 1].values.emplace(key.substr(end + 2), next->second);
  }
  return entries;
}

std::string whole_content(const Entry& entry) {
  std::string text;
  for (const auto& [key, value] : entry.values) {
    text.append(key).append("=").append(value).append("\n");
  }
  return text;
}

/// What stays when an operator changes an entry, as opposed to putting another in its place.
std::string identity_of(const Entry& entry) {
  if (const auto name = entry.values.find("name"); name != entry.values.end()) {
    return std::string(name->second);
  }
  std::string text;
  for (const char* const key :
       {"from", "prefix", "list", "called", "calling", "header", "parameter", "match"}) {
    const auto found = entry.values.find(key);
    text.append(found == entry.values.end() ? "" : found->second).append("\n");
  }
  return text;
}

/// The longest run of positions that have equal keys and are in order on both sides.
Pairs in_common(Entries before, Entries after, std::string (*key_of)(const Entry&)) {
  std::unordered_map<std::string, std::deque<std::size_t>> positions;
  for (std::size_t at = 0; at < before.size(); ++at) {
    positions[key_of(before[at])].push_back(at);
  }
  // The longest increasing subsequence of the old positions, by patience sorting.
  constexpr std::size_t none = SIZE_MAX;
  Pairs equal;
  std::vector<std::size_t> predecessors;
  std::vector<std::size_t> ends;
  for (std::size_t at = 0; at < after.size(); ++at) {
    const auto found = positions.find(key_of(after[at]));
    if (found == positions.end() || found->second.empty()) {
      continue;
    }
    const std::size_t old = found->second.front();
    found->second.pop_front();
    const auto end = std::ranges::lower_bound(ends, old, {},
                                              [&](std::size_t each) { return equal[each].first; });
    predecessors.push_back(end == ends.begin() ? none : *(end - 1));
    (end == ends.end() ? ends.emplace_back() : *end) = equal.size();
    equal.emplace_back(old, at);
  }
  Pairs run;
  for (std::size_t each = ends.empty() ? none : ends.back(); each != none;
       each = predecessors[each]) {
    run.push_back(equal[each]);
  }
  std::ranges::reverse(run);
  return run;
}

/// Calls `on_pair` for each pair, and `on_gap` for what lies before each and after the last.
template <typename OnGap, typename OnPair>
void walk(Entries before, Entries after, const Pairs& pairs, OnGap on_gap, OnPair on_pair) {
  std::size_t old = 0;
  std::size_t fresh = 0;
  for (const auto& [next_old, next_fresh] : pairs) {
    on_gap(before.subspan(old, next_old - old), after.subspan(fresh, next_fresh - fresh));
    on_pair(before[next_old], after[next_fresh]);
    old = next_old + 1;
    fresh = next_fresh + 1;
  }
  on_gap(before.subspan(old), after.subspan(fresh));
}

class ListComparison {
 public:
  ListComparison(const config::Config& running, const config::Config& wanted, Json& rows)
      : running_(running), wanted_(wanted), rows_(rows) {}

  void compare(Entries before, Entries after) {
    const auto by_identity = [&](Entries old, Entries fresh) {
      walk(
          old, fresh, in_common(old, fresh, identity_of),
          [&](Entries gone, Entries come) { report_rest(gone, come); },
          [&](const Entry& was, const Entry& is) { report_keys(was, is); });
    };
    walk(before, after, in_common(before, after, whole_content), by_identity,
         [](const Entry& /*was*/, const Entry& /*is*/) {});
  }

 private:
  /// The keys that its file has, on one line.
  static Json summary_of(const Entry& entry, const config::Config& config) {
    constexpr std::size_t longest = 120;
    std::string text;
    for (const auto& [key, value] : entry.values) {
      if (config.places.contains(fmt::format("{}.{}", entry.path, key))) {
        text += fmt::format("{}{}: {}", text.empty() ? "" : ", ", key, value);
      }
    }
    return text.size() > longest ? text.substr(0, longest) + "..." : text;
  }

  void report_rest(Entries gone, Entries come) {
    if (gone.size() == come.size()) {
      for (std::size_t at = 0; at < gone.size(); ++at) {
        report_keys(gone[at], come[at]);
      }
      return;
    }
    for (const Entry& entry : gone) {
      rows_.add(change_row("removed", entry.path, summary_of(entry, running_), {}));
    }
    for (const Entry& entry : come) {
      rows_.add(change_row("added", entry.path, {}, summary_of(entry, wanted_)));
    }
  }

  void report_keys(const Entry& was, const Entry& is) {
    const auto path_of = [&](std::string_view key) { return fmt::format("{}.{}", is.path, key); };
    for (const auto& [key, value] : is.values) {
      if (const auto old = was.values.find(key); old == was.values.end()) {
        rows_.add(change_row("added", path_of(key), {}, value));
      } else if (old->second != value) {
        rows_.add(change_row("changed", path_of(key), old->second, value));
      }
    }
    for (const auto& [key, value] : was.values) {
      if (!is.values.contains(key)) {
        rows_.add(change_row("removed", path_of(key), value, {}));
      }
    }
  }

  const config::Config& running_;
  const config::Config& wanted_;
  Json& rows_;
};

}  // namespace

Json change_row(const char* change, const std::string& key, Json from, Json to) {
  return Json::object(
      {{"change", change}, {"key", key}, {"from", std::move(from)}, {"to", std::move(to)}});
}

void add_list_changes(const std::string& list, const config::Config& running,
                      const config::Config& wanted, Json& rows) {
  ListComparison(running, wanted, rows)
      .compare(entries_of(list, running), entries_of(list, wanted));
}

}  // namespace sipigw::daemon
