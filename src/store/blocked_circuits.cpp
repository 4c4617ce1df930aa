#include "sipigw/store/blocked_circuits.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <set>
#include <sstream>

#include "aside.hpp"
#include "file_writer.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/trunk/cic_ranges.hpp"

// The format, version 1: the heading, and then a line "KIND CICS TRUNK" for each trunk and kind.

namespace sipigw::store {
namespace {

using isup::SupervisionType;
using Entry = BlockedCircuits::Entry;

constexpr std::string_view heading = "sipigw blocked circuits, format 1";
/// More than the operator can block with many commands, and few enough to hold one by one.
constexpr std::uint64_t widest_range = 1U << 24U;

std::string_view word_for(SupervisionType type) {
  return type == SupervisionType::maintenance ? "maintenance" : "hardware";
}

std::optional<Entry> parse_entry(std::string_view line) {
  const auto words = split(line, ' ');
  if (words.size() != 3) {
    return std::nullopt;
  }
  const auto type = words[0] == word_for(SupervisionType::maintenance)
                        ? SupervisionType::maintenance
                        : SupervisionType::hardware_failure;
  const auto cics = trunk::parse_cic_ranges(words[1]);
  if (words[0] != word_for(type) || !cics ||
      std::ranges::any_of(*cics, [](auto range) { return range.size() > widest_range; })) {
    return std::nullopt;
  }
  return Entry{std::string(words[2]), type, *cics};
}

/// On an error, `entries` has those of the lines that could be read.
Outcome read_entries(std::istream&& file, std::vector<Entry>& entries) {
  std::string line;
  if (!std::getline(file, line) || trim(line) != heading) {
    return Error{"it cannot be read, or is not of a format that this release knows"};
  }
  Outcome outcome = Done{};
  for (int number = 2; std::getline(file, line); ++number) {
    if (auto entry = parse_entry(trim(line))) {
      entries.push_back(std::move(*entry));
    } else if (outcome && !trim(line).empty()) {
      outcome = Error{fmt::format("line {} is damaged", number)};
    }
  }
  return outcome;
}

}  // namespace

struct BlockedCircuits::State {
  explicit State(const std::string& path) : writer(path) {}

  void apply(const Entry& entry, bool blocked) {
    std::set<isup::Cic>& cics = blocks[{entry.trunk, entry.type}];
    for (const trunk::CicRange& range : entry.cics) {
      for (std::uint32_t offset = 0; offset < range.size(); ++offset) {
        const isup::Cic cic(range.first.value + offset);
        if (blocked) {
          cics.insert(cic);
        } else {
          cics.erase(cic);
        }
      }
    }
  }

  std::map<std::pair<std::string, SupervisionType>, std::set<isup::Cic>> blocks;
  FileWriter writer;
};

BlockedCircuits::BlockedCircuits(const std::string& folder, Log& log) {
  const std::string path = folder + "/blocked-circuits";
  state_ = std::make_unique<State>(path);
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) {
    return;
  }
  std::vector<Entry> stored;
  const Outcome read = read_entries(std::ifstream(path), stored);
  for (const Entry& entry : stored) {
    state_->apply(entry, true);
  }
  if (!read) {
    const std::string aside = name_for_damaged(path);
    std::filesystem::rename(path, aside, ignored);
    log.error("{}: {}; it is kept as {}. Check which circuits are blocked with sipigwctl circuits",
              path, read.error().message, aside);
    state_->writer.write(text());
  }
}

BlockedCircuits::~BlockedCircuits() = default;

std::vector<Entry> BlockedCircuits::entries() const {
  std::vector<Entry> entries;
  for (const auto& [key, cics] : state_->blocks) {
    if (!cics.empty()) {
      Entry& entry = entries.emplace_back(Entry{key.first, key.second});
      for (const isup::Cic cic : cics) {
        trunk::append(entry.cics, cic);
      }
    }
  }
  return entries;
}

void BlockedCircuits::set(const Entry& entry, bool blocked) {
  state_->apply(entry, blocked);
  state_->writer.write(text());
}

std::string BlockedCircuits::text() const {
  std::string text = fmt::format("{}\n", heading);
  for (const auto& [trunk, type, cics] : entries()) {
    text += fmt::format("{} {} {}\n", word_for(type), to_string(cics), trunk);
  }
  return text;
}

void BlockedCircuits::replace(const std::string& text) {
  std::vector<Entry> given;
  if (read_entries(std::istringstream(text), given) && given != entries()) {
    state_->blocks.clear();
    for (const Entry& entry : given) {
      state_->apply(entry, true);
    }
    state_->writer.write(text);
  }
}

BlockedCircuits::Progress BlockedCircuits::progress() const {
  return state_->writer.progress();
}

}  // namespace sipigw::store
