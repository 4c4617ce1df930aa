#include "changes.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <span>

#include "list_changes.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;
using Values = std::map<std::string, std::string>;

bool is_read_only_at_start(std::string_view key) {
  constexpr std::array<std::string_view, 7> keys{
      "node.name", "node.control_socket", "node.state_dir", "node.store", "sip.t1", "sip.t2",
      "sip.t4"};
  return std::ranges::count(keys, key) > 0 || key.starts_with("redis.") ||
         (key.starts_with("records.") && key != "records.withheld_numbers");
}

bool has_keys_under(const Values& values, const std::string& path) {
  const auto next = values.lower_bound(path);
  return next != values.end() && next->first.starts_with(path);
}

/// The widest entry around the key of which `other` has nothing; else the key itself.
std::string widest_missing(const std::string& key, const Values& other) {
  for (std::size_t dot = key.find('.'); dot != std::string::npos; dot = key.find('.', dot + 1)) {
    if (!has_keys_under(other, key.substr(0, dot + 1))) {
      return key.substr(0, dot);
    }
  }
  return key;
}

Json value_in(const Values& values, const std::string& key) {
  const auto found = values.find(key);
  if (found == values.end()) {
    return {};
  }
  return key.ends_with("password") ? "(hidden)" : found->second;
}

Json list_of(const std::vector<std::string>& lines) {
  Json list = Json::array();
  for (const std::string& line : lines) {
    list.add(line);
  }
  return list;
}

std::string joined(const Json& list, std::string_view member = {}) {
  constexpr std::size_t most = 20;
  std::string text;
  for (std::size_t index = 0; index < std::min(list.items().size(), most); ++index) {
    const Json& item = list.items()[index];
    text += (index == 0 ? "" : ", ") + (member.empty() ? item : item[member]).text();
  }
  return list.items().size() > most
             ? fmt::format("{} and {} more", text, list.items().size() - most)
             : text;
}

}  // namespace

std::vector<std::string> defer_to_restart(const config::Config& running, config::Config& wanted) {
  std::vector<std::string> keys = config::changed_keys(running, wanted);
  std::erase_if(keys, std::not_fn(is_read_only_at_start));
  for (const std::string& key : keys) {
    wanted.values.erase(key);
    if (const auto value = running.values.find(key); value != running.values.end()) {
      wanted.values.insert(*value);
    }
  }
  wanted.node.name = running.node.name;
  wanted.node.control_socket = running.node.control_socket;
  wanted.node.state_dir = running.node.state_dir;
  const Duration longest_outage = wanted.store.longest_outage;
  wanted.store = running.store;
  wanted.store.longest_outage = longest_outage;
  wanted.calls.sip_t1 = wanted.sip.t1 = running.sip.t1;
  wanted.sip.t2 = running.sip.t2;
  wanted.sip.t4 = running.sip.t4;
  const bool withheld_numbers = wanted.records.withheld_numbers;
  wanted.records = running.records;
  wanted.records.withheld_numbers = withheld_numbers;
  return keys;
}

Json changes_report(const config::Config& running, const config::Config& wanted) {
  Json changes = Json::array();
  std::set<std::string> reported;
  for (const std::string& key : config::changed_keys(running, wanted)) {
    const bool is_added = !running.values.contains(key);
    const bool is_removed = !wanted.values.contains(key);
    const std::string path = widest_missing(key, is_added ? running.values : wanted.values);
    if (const std::size_t entry = path.find('['); entry != std::string::npos) {
      if (const std::string list = path.substr(0, entry); reported.insert(list).second) {
        add_list_changes(list, running, wanted, changes);
      }
    } else if (reported.insert(path).second) {
      const char* const otherwise = is_removed ? "removed" : "changed";
      changes.add(change_row(is_added ? "added" : otherwise, path, value_in(running.values, path),
                             value_in(wanted.values, path)));
    }
  }
  return changes;
}

Json ReloadOutcome::report(const std::string& file) const {
  return Json::object({{"done", true},
                       {"file", file},
                       {"dry_run", is_dry_run},
                       {"failed", !errors.empty()},
                       {"errors", list_of(errors)},
                       {"warnings", list_of(warnings)},
                       {"changes", changes},
                       {"need_restart", list_of(deferred)}});
}

void log_reload(const Json& report, const config::Config& config, Log& log) {
  for (const Json& error : report["errors"].items()) {
    log.error("{}", error.text());
  }
  if (report["failed"].is_true()) {
    return log.error("{} was not reloaded; the running configuration is unchanged",
                     report["file"].text());
  }
  // The operator who asked gets an answer at any log level.
  log.set_threshold(LogLevel::info);
  constexpr std::size_t most_warnings = 200;
  const std::span<const Json> warnings = report["warnings"].items();
  for (const Json& warning : warnings.first(std::min(warnings.size(), most_warnings))) {
    log.warning("{}", warning.text());
  }
  if (warnings.size() > most_warnings) {
    log.warning("sipigw --check shows {} more warnings", warnings.size() - most_warnings);
  }
  const std::string changed = joined(report["changes"], "key");
  log.info("reloaded {}; the log level is {}; changes: {}", report["file"].text(),
           config.values.at("node.log_level"), changed.empty() ? "none" : changed);
  if (!report["need_restart"].items().empty()) {
    log.warning("these changes take a restart, and are not in force: {}",
                joined(report["need_restart"]));
  }
  log.set_threshold(config.node.log_level);
}

}  // namespace sipigw::daemon
