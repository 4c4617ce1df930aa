#include "sipigw/store/blocked_circuits.hpp"

#include <filesystem>
#include <fstream>
#include <map>
#include <set>
#include <sstream>

#include "aside.hpp"
#include "blocked_format.hpp"
#include "file_writer.hpp"
#include "sipigw/trunk/cic_ranges.hpp"

namespace sipigw::store {
using Entry = BlockedCircuits::Entry;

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

  std::map<std::pair<std::string, isup::SupervisionType>, std::set<isup::Cic>> blocks;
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
  const Outcome read = read_blocked_circuits(std::ifstream(path), stored);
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
  return write_blocked_circuits(entries());
}

void BlockedCircuits::replace(const std::string& text) {
  std::vector<Entry> given;
  if (read_blocked_circuits(std::istringstream(text), given) && given != entries()) {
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
