#include "circuit_commands.hpp"

#include <algorithm>

#include "reports.hpp"
#include "sipigw/trunk/cic_ranges.hpp"
#include "sipigw/trunk/relation.hpp"

namespace sipigw::daemon {
namespace {

using isup::SupervisionType;
using ops::Json;
using trunk::Operation;

}  // namespace

CircuitCommands::CircuitCommands(call::Switchboard& switchboard, const std::string& state_dir,
                                 const Clock& clock, Log& log,
                                 const std::optional<std::string>& inherited)
    : switchboard_(switchboard), clock_(clock), log_(log), blocked_(state_dir, log) {
  if (inherited) {
    blocked_.replace(*inherited);
  }
  for (const store::BlockedCircuits::Entry& entry : blocked_.entries()) {
    if (!restore(entry, entry.cics)) {
      log_.warning("{}: CICs {} were blocked, and are not in the configuration", entry.trunk,
                   to_string(entry.cics));
    }
  }
  switchboard_.set_circuit_listener([this](const std::string& trunk, auto added) {
    for (const store::BlockedCircuits::Entry& entry : blocked_.entries()) {
      if (entry.trunk == trunk) {
        restore(entry, added);
      }
    }
  });
}

void CircuitCommands::set_listener(std::function<void(const std::string&)> listener) {
  listener_ = std::move(listener);
  listener_(blocked_.text());
}

bool CircuitCommands::restore(const store::BlockedCircuits::Entry& entry,
                              std::span<const trunk::CicRange> among) {
  std::vector<trunk::CicRange> present;
  for (const trunk::CicRange& equipped : switchboard_.equipped(entry.trunk, entry.cics)) {
    for (const trunk::CicRange& range : among) {
      const trunk::CicRange shared{std::max(equipped.first, range.first),
                                   std::min(equipped.last, range.last)};
      if (shared.first <= shared.last) {
        present.push_back(shared);
      }
    }
  }
  const Operation operation =
      entry.type == SupervisionType::maintenance ? Operation::block : Operation::block_hardware;
  if (present.empty()) {
    return false;
  }
  for (const trunk::CicRange& range : present) {
    constexpr std::uint64_t piece = trunk::Relation::max_cics_of_an_operation;
    for (std::uint64_t first = range.first.value; first <= range.last.value; first += piece) {
      const auto last = std::min<std::uint64_t>(first + piece - 1, range.last.value);
      const trunk::CicRange part{isup::Cic(static_cast<std::uint32_t>(first)),
                                 isup::Cic(static_cast<std::uint32_t>(last))};
      static_cast<void>(switchboard_.operate(entry.trunk, operation, {&part, 1}));
    }
  }
  log_.info("{}: CICs {} stay blocked", entry.trunk, to_string(present));
  return true;
}

Result<std::vector<std::string>> CircuitCommands::trunks_named_in(const Json& request) const {
  const Json& wanted = request["trunk"];
  std::vector<std::string> names;
  std::string others;
  for (const call::TrunkSummary& trunk : switchboard_.trunks()) {
    if (wanted.is_null() || wanted.text() == trunk.name) {
      names.push_back(trunk.name);
    }
    others += (others.empty() ? "" : ", ") + trunk.name;
  }
  if (names.empty()) {
    return Error{fmt::format("there is no trunk '{}'; the trunks are: {}", wanted.text(), others)};
  }
  return names;
}

Result<Json> CircuitCommands::list(const Json& request) const {
  const auto trunks = trunks_named_in(request);
  const auto cics = request["cics"].is_null() ? std::vector{trunk::all_cics}
                                              : trunk::parse_cic_ranges(request["cics"].text());
  if (!trunks || !cics) {
    return trunks ? cics.error() : trunks.error();
  }
  Json circuits = Json::array();
  const TimePoint now = clock_.now();
  for (const std::string& trunk : *trunks) {
    for (const trunk::CircuitStatus& circuit : switchboard_.circuits(trunk, *cics)) {
      circuits.add(circuit_report(trunk, circuit, now));
    }
  }
  const store::BlockedCircuits::Progress progress = blocked_.progress();
  Json report = Json::object(
      {{"storing", progress.is_writing}, {"store_problem", Json::text_or_null(progress.problem)}});
  report.add("circuits", std::move(circuits));
  return report;
}

Result<Json> CircuitCommands::operate(const Json& request) {
  const auto operation = trunk::operation_named(request["operation"].text());
  if (!operation || request["trunk"].is_null()) {
    return Error{"the request needs a trunk, and an operation such as block or reset"};
  }
  const auto trunks = trunks_named_in(request);
  const auto cics = trunk::parse_cic_ranges(request["cics"].text());
  if (!trunks || !cics) {
    return trunks ? cics.error() : trunks.error();
  }
  const std::string& trunk = trunks->front();
  if (const Outcome begun = switchboard_.operate(trunk, *operation, *cics); !begun) {
    return begun.error();
  }
  log_.info("{}: the operator asked for {} of CICs {}", trunk, to_string(*operation),
            to_string(*cics));
  if (*operation == Operation::block || *operation == Operation::unblock) {
    blocked_.set({trunk, SupervisionType::maintenance, *cics}, *operation == Operation::block);
  } else if (*operation == Operation::block_hardware || *operation == Operation::unblock_hardware) {
    blocked_.set({trunk, SupervisionType::hardware_failure, *cics},
                 *operation == Operation::block_hardware);
  }
  listener_(blocked_.text());
  return list(request);
}

}  // namespace sipigw::daemon
