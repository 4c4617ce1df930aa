#include "sipigw/call/switchboard.hpp"

#include "bicc/association.hpp"
#include "call_search.hpp"
#include "circuit_events.hpp"
#include "continuity_checks.hpp"
#include "core.hpp"
#include "gateway_blocking.hpp"
#include "keeping/resumption.hpp"
#include "reconfiguration.hpp"
#include "release.hpp"
#include "services/services.hpp"
#include "sip_events.hpp"

namespace sipigw::call {

class Switchboard::Dispatcher {
 public:
  Dispatcher(const Settings& settings, const Ports& ports, TimerWheel& timers, Log& log,
             std::uint64_t seed)
      : core(settings, ports, {circuit_events, continuity_checks}, timers, log, seed) {}

  void attach_to_gateways(const Ports& ports) {
    block_circuits_with_their_gateways(core.interconnects, ports);
    for (const auto& [name, gateway] : ports.gateways) {
      gateway->attach(circuit_events);
      gateway->set_continuity_listener(
          [this](std::uint64_t token, bool passed) { continuity_checks.on_result(token, passed); });
    }
  }

  CircuitEvents circuit_events{core};
  ContinuityChecks continuity_checks{core};
  SipEvents sip_events{core};
  Core core;
  Reconfiguration reconfiguration{core};
};

Switchboard::Switchboard(const Settings& settings, const Ports& ports, TimerWheel& timers, Log& log,
                         std::uint64_t seed)
    : dispatcher_(std::make_unique<Dispatcher>(settings, ports, timers, log, seed)) {
  dispatcher_->attach_to_gateways(ports);
}

Switchboard::~Switchboard() {
  Core& core = dispatcher_->core;
  for (const CallId id : core.calls.ids(SIZE_MAX)) {
    core.stop_all_timers(*core.calls.find(id));
    Services(core, *core.calls.find(id)).stop_timers();
    Association(core, *core.calls.find(id)).stop_timers();
  }
}

sipmsg::TransactionUser& Switchboard::sip_user() {
  return dispatcher_->sip_events;
}

std::shared_ptr<const PrefixIndex> Switchboard::reconfigure(
    const Settings& settings, const Ports& ports, std::shared_ptr<const PrefixIndex> prefixes) {
  auto before = dispatcher_->core.routes.prefixes();
  reconfigure(settings, ports, *prepare(settings, std::move(prefixes)));
  return before;
}

std::shared_ptr<Switchboard::Prepared> Switchboard::prepare(
    const Settings& settings, std::shared_ptr<const PrefixIndex> prefixes) {
  return std::make_shared<Prepared>(settings, std::move(prefixes));
}

void Switchboard::reconfigure(const Settings& settings, const Ports& ports, Prepared& prepared) {
  dispatcher_->attach_to_gateways(ports);
  dispatcher_->reconfiguration.apply(settings, ports, prepared);
}

bool Switchboard::is_changing_circuits() const {
  return dispatcher_->core.interconnects.backlog() == Backlog::work;
}

bool Switchboard::uses(const media::Gateway& gateway) const {
  return dispatcher_->core.interconnects.uses(gateway);
}

bool Switchboard::uses(const m3ua::MtpService& network) const {
  return dispatcher_->core.interconnects.uses(network);
}

void Switchboard::set_circuit_listener(CircuitListener listener) {
  dispatcher_->reconfiguration.on_circuits_added = std::move(listener);
}

void Switchboard::shut_down() {
  Core& core = dispatcher_->core;
  core.shutting_down = true;
  core.probes.stop();
  for (const CallId id : core.calls.ids(SIZE_MAX)) {
    core.with_call(id, [&](Call& call) { Release(core, call).for_shutdown(); });
  }
}

void Switchboard::wind_down() {
  Core& core = dispatcher_->core;
  core.shutting_down = true;
  core.probes.stop();
  for (const CallId id :
       core.calls.ids(SIZE_MAX, [](const Call& call) { return !call.answered; })) {
    core.with_call(id, [&](Call& call) { Release(core, call).for_shutdown(); });
  }
}

void Switchboard::carry_on() {
  dispatcher_->core.shutting_down = false;
  dispatcher_->core.probes.resume();
}

std::size_t Switchboard::busy_calls() const {
  const auto is_busy = [](const Call& call) {
    return call.phase != Phase::answered || !is_steady(call) ||
           call.sip.received_invite != sipmsg::ServerTransactionId{} ||
           call.sip.sent_change.id != sipmsg::ClientTransactionId{};
  };
  return dispatcher_->core.calls.ids(SIZE_MAX, is_busy).size();
}

void Switchboard::keep_state(StateListener& listener, WallTime run) {
  dispatcher_->core.keeper.start(listener, run);
}

Result<Resumption> Switchboard::resume(const StoredState& state) {
  auto result = resume_from(dispatcher_->core, dispatcher_->reconfiguration, state);
  dispatcher_->core.counters.resumed = result ? result->resumed_calls : 0;
  return result;
}

StateEntries Switchboard::take_changes() {
  return dispatcher_->core.keeper.take_changes();
}

StateEntries Switchboard::take_everything() {
  return dispatcher_->core.keeper.take_everything();
}

InviteSorter Switchboard::invite_sorter() const {
  const Core& core = dispatcher_->core;
  InviteSorter sorter{.sources = sources(), .home = core.home_traits(isup::itu())};
  for (const InterconnectId id : core.interconnects.configured_sip()) {
    sorter.policies[id.value] = core.interconnects.sip(id).policy;
  }
  return sorter;
}

SharedPolicies Switchboard::shared_policies() const {
  const Core& core = dispatcher_->core;
  SharedPolicies shared{.home = core.home_traits(isup::itu())};
  shared.policies.reserve(core.interconnects.configured_sip().size());
  for (const InterconnectId id : core.interconnects.configured_sip()) {
    shared.policies.emplace(id.value, core.interconnects.shared_policy(id));
  }
  return shared;
}

std::shared_ptr<const LiveCalls> Switchboard::live_calls() const {
  return dispatcher_->core.calls.live();
}

void Switchboard::drain(bool is_on) {
  dispatcher_->core.counters.is_draining = is_on;
}

bool Switchboard::release(CallId id) {
  Core& core = dispatcher_->core;
  const bool exists = core.calls.find(id) != nullptr;
  core.with_call(id, [&](Call& call) { Release(core, call).by_operator(); });
  return exists;
}

Outcome Switchboard::operate(std::string_view trunk, trunk::Operation operation,
                             std::span<const trunk::CicRange> cics) {
  const Interconnects& interconnects = dispatcher_->core.interconnects;
  const auto id = interconnects.trunk_named(trunk);
  if (!id) {
    return Error{fmt::format("there is no trunk '{}'", trunk)};
  }
  return interconnects.trunks().at(*id).relation->operate(*id, operation, cics);
}

bool Switchboard::set_found_peers(std::string_view interconnect, std::size_t named_peer,
                                  const Result<std::vector<FoundPeer>>& found) {
  Core& core = dispatcher_->core;
  const InterconnectId id = core.interconnects.named(interconnect).value();
  const std::vector<sipmsg::TransportAddress> changed = core.peers.set_found(id, named_peer, found);
  if (!core.shutting_down) {
    core.probes.follow(id, changed);
  }
  return !changed.empty();
}

const Sources& Switchboard::sources() const {
  return dispatcher_->core.peers.sources();
}

bool Switchboard::is_ready() const {
  return dispatcher_->core.is_ready();
}

std::size_t Switchboard::active_calls() const {
  return dispatcher_->core.calls.size();
}

Counters Switchboard::counters() const {
  const Core& core = dispatcher_->core;
  Counters counters = core.counters;
  counters.malformed_sip_messages = core.malformed_sip.count();
  counters.unknown_sip_sources = core.unknown_sources.count();
  counters.dropped_numbers = core.dropped_numbers.count();
  counters.failed_edits = core.failed_edits.count();
  counters.isup = core.interconnects.isup_counters();
  return counters;
}

std::optional<CallSummary> Switchboard::oldest_call() const {
  const std::vector<CallId> oldest = dispatcher_->core.calls.ids(1);
  return oldest.empty() ? std::nullopt : find_call(oldest.front());
}

std::set<sipmsg::TransportAddress> Switchboard::sip_contacts() const {
  std::set<sipmsg::TransportAddress> contacts;
  dispatcher_->core.calls.for_each([&](const Call& call) {
    if (call.sip.state != SipState::none) {
      contacts.insert(call.sip.local);
    }
  });
  return contacts;
}

std::vector<CallSummary> Switchboard::calls(std::size_t limit) const {
  return find_calls({}, limit).oldest;
}

FoundCalls Switchboard::find_calls(const CallFilter& filter, std::size_t limit) const {
  return calls_matching(dispatcher_->core, filter, limit);
}

std::optional<CallSummary> Switchboard::find_call(CallId id) const {
  const Call* const call = dispatcher_->core.calls.find(id);
  return call != nullptr ? std::optional(dispatcher_->core.summary_of(*call)) : std::nullopt;
}

std::vector<PeerSummary> Switchboard::peers() const {
  return dispatcher_->core.probes.summaries();
}

std::vector<TrunkSummary> Switchboard::trunks() const {
  std::vector<TrunkSummary> summaries;
  summaries.reserve(dispatcher_->core.interconnects.trunks().size());
  for (const auto& [id, trunk] : dispatcher_->core.interconnects.trunks()) {
    summaries.push_back({.name = trunk.settings.name,
                         .remote_point_code = trunk.settings.remote_point_code,
                         .reachable = trunk.relation->is_reachable(),
                         .circuits = trunk.relation->counts(id),
                         .shed_percent = trunk.relation->shed_percent(),
                         .network = trunk.settings.network,
                         .leaving_circuits = trunk.leaving.size() + trunk.lost_cics});
  }
  return summaries;
}

std::vector<trunk::CircuitStatus> Switchboard::circuits(
    std::string_view trunk, std::span<const trunk::CicRange> among) const {
  const Interconnects& interconnects = dispatcher_->core.interconnects;
  const auto id = interconnects.trunk_named(trunk);
  return id ? interconnects.trunks().at(*id).relation->circuits(*id, among)
            : std::vector<trunk::CircuitStatus>();
}

bool Switchboard::has_trunk(std::string_view name) const {
  return dispatcher_->core.interconnects.trunk_named(name).has_value();
}

std::vector<trunk::CircuitRun> Switchboard::circuit_runs(
    std::string_view trunk, std::span<const trunk::CicRange> among) const {
  const Interconnects& interconnects = dispatcher_->core.interconnects;
  const auto id = interconnects.trunk_named(trunk);
  return id ? interconnects.trunks().at(*id).relation->runs(*id, among)
            : std::vector<trunk::CircuitRun>();
}

std::vector<trunk::CicRange> Switchboard::equipped(std::string_view trunk,
                                                   std::span<const trunk::CicRange> cics) const {
  const Interconnects& interconnects = dispatcher_->core.interconnects;
  const auto id = interconnects.trunk_named(trunk);
  return id ? interconnects.trunks().at(*id).relation->equipped(*id, cics)
            : std::vector<trunk::CicRange>();
}

}  // namespace sipigw::call
