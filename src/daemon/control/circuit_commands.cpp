#include "circuit_commands.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sipigw/trunk/cic_ranges.hpp"
#include "sipigw/trunk/relation.hpp"

namespace sipigw::daemon {
namespace {

using isup::SupervisionType;
using ops::Json;
using trunk::Operation;

std::vector<std::vector<trunk::CicRange>> in_batches(std::span<const trunk::CicRange> ranges,
                                                     std::uint64_t most_cics) {
  std::vector<std::vector<trunk::CicRange>> batches;
  std::uint64_t room = 0;
  for (const trunk::CicRange& range : ranges) {
    for (std::uint64_t first = range.first.value; first <= range.last.value;) {
      if (room == 0) {
        batches.emplace_back();
        room = most_cics;
      }
      const std::uint64_t count = std::min(room, range.last.value - first + 1);
      batches.back().push_back({isup::Cic(static_cast<std::uint32_t>(first)),
                                isup::Cic(static_cast<std::uint32_t>(first + count - 1))});
      first += count;
      room -= count;
    }
  }
  return batches;
}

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
    for (const store::BlockedCircuits::Entry& entry : blocked_.entries_of(trunk)) {
      restore(entry, added);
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
  // Together, as each small operation would wake its codes.
  for (const auto& batch : in_batches(present, trunk::Relation::max_cics_of_an_operation)) {
    static_cast<void>(switchboard_.operate(entry.trunk, operation, batch));
  }
  log_.info("{}: CICs {} stay blocked", entry.trunk, to_string(present));
  return true;
}

Result<std::vector<std::string>> CircuitCommands::trunks_named_in(const Json& request) const {
  const Json& wanted = request["trunk"];
  if (switchboard_.has_trunk(wanted.text())) {
    return std::vector{wanted.text()};
  }
  std::vector<std::string> names;
  for (call::TrunkSummary& trunk : switchboard_.trunks()) {
    names.push_back(std::move(trunk.name));
  }
  if (wanted.is_null() && !names.empty()) {
    return names;
  }
  constexpr std::size_t most_listed = 100;
  const auto listed = std::span(names).first(std::min(names.size(), most_listed));
  return Error{fmt::format("there is no trunk '{}'; the trunks are: {}{}", wanted.text(),
                           fmt::join(listed, ", "), names.size() > most_listed ? " and more" : "")};
}

CircuitListing CircuitCommands::gather(const std::vector<std::string>& trunks,
                                       std::span<const trunk::CicRange> cics,
                                       CircuitListing::Options options) const {
  CircuitListing listing(options, clock_.now());
  for (auto trunk = trunks.begin(); trunk != trunks.end() && !listing.has_more(); ++trunk) {
    listing.add(*trunk, switchboard_.circuit_runs(*trunk, cics));
  }
  return listing;
}

ops::Report CircuitCommands::report_of(CircuitListing listing, bool is_paged) const {
  const store::BlockedCircuits::Progress progress = blocked_.progress();
  Json head = Json::object(
      {{"storing", progress.is_writing}, {"store_problem", Json::text_or_null(progress.problem)}});
  if (is_paged) {
    head.add("more", listing.has_more());
  }
  std::string start = head.dump();
  start.replace(start.size() - 1, 1, R"(, "circuits": )");
  return [start, circuits = std::move(listing)](Bytes& text) {
    text.insert(text.end(), start.begin(), start.end());
    circuits.write(text);
    text.push_back('}');
  };
}

Result<ops::Report> CircuitCommands::list(const Json& request) const {
  const auto trunks = trunks_named_in(request);
  const auto cics = request["cics"].is_null() ? std::vector{trunk::all_cics}
                                              : trunk::parse_cic_ranges(request["cics"].text());
  if (!trunks || !cics) {
    return trunks ? cics.error() : trunks.error();
  }
  const auto options = CircuitListing::Options::of(request);
  if (!options) {
    return options.error();
  }
  CircuitListing listing = gather(*trunks, *cics, *options);
  if (listing.has_more() && !options->limit) {
    return Error{
        fmt::format("that is more than {} circuits; name fewer, or use --ranges, or --limit "
                    "and --offset",
                    CircuitListing::max_entries)};
  }
  return report_of(std::move(listing), options->limit.has_value());
}

Result<ops::Report> CircuitCommands::operate(const Json& request) {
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
  CircuitListing listing = gather(*trunks, *cics, {.joins_ranges = request["ranges"].is_true()});
  return report_of(
      listing.has_more() ? gather(*trunks, *cics, {.joins_ranges = true}) : std::move(listing),
      false);
}

}  // namespace sipigw::daemon
