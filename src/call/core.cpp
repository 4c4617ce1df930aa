#include "core.hpp"

#include <algorithm>

#include "bicc/association.hpp"
#include "duration_limit.hpp"
#include "services/services.hpp"
#include "sipigw/mapping/progress.hpp"

namespace sipigw::call {

Core::Core(const Settings& settings, const Ports& ports, CircuitPorts circuit_ports,
           TimerWheel& timer_wheel, Log& core_log, std::uint64_t seed)
    : sip(*ports.sip),
      timers(timer_wheel),
      log(core_log),
      interconnects(settings, ports, circuit_ports, timers, log),
      routes(settings, interconnects),
      admission(settings, interconnects, timers.clock()),
      calls(seed),
      peers(settings, interconnects, sip, log),
      probes(peers, sip, calls, timers, log),
      malformed_sip(log, timers.clock(), "malformed SIP message"),
      unknown_sources(log, timers.clock(), "refused SIP request"),
      failed_calls(log, timers.clock(), "failed call"),
      bearer_faults(log, timers.clock(), "unusable bearer data"),
      dropped_numbers(log, timers.clock(), "dropped number"),
      failed_edits(log, timers.clock(), "failed edit"),
      on_call_ended(ports.on_call_ended),
      on_call_event(ports.on_call_event),
      load_guard(ports.load_guard),
      routing_observer(ports.routing_observer) {
  take_node_settings(settings);
}

void Core::take_node_settings(const Settings& settings) {
  country_code = settings.country_code;
  ansi_home_ = itu_home_ = {.country_code = settings.country_code,
                            .emergency_numbers = settings.emergency_numbers,
                            .short_codes = settings.short_codes};
  ansi_home_.variant = &isup::ansi();
  sip_t1 = settings.sip_t1;
  calls_at_congestion_level_1 = settings.calls_at_congestion_level_1.value_or(UINT32_MAX);
  calls_at_congestion_level_2 = settings.calls_at_congestion_level_2.value_or(UINT32_MAX);
}

bool Core::is_ready() const {
  return !shutting_down && !counters.is_draining &&
         std::ranges::any_of(interconnects.trunks(), [&](const auto& entry) {
           const auto& [id, trunk] = entry;
           return routes.uses(id) && trunk.relation->can_seize(id, interconnects.with_media(trunk));
         });
}

const isup::Variant& Core::variant_of(const Call& call) const {
  return call.circuit.trunk
             ? *interconnects.trunks().at(*call.circuit.trunk).traits.variant
             : mapping::usual_variant(interconnects.sip_or_default(call.sip.interconnect).policy);
}

const mapping::TrunkTraits& Core::home_traits(const isup::Variant& variant) const {
  return variant.parameter_set == isup::ParameterSet::ansi ? ansi_home_ : itu_home_;
}

void Core::report_dropped_number(const Call& call, InterconnectId from, std::string_view why) {
  dropped_numbers.report(
      interconnects.name_of(from),
      fmt::format("call {}: {}; see the interconnect's `numbers`", call.id.value, why));
}

void Core::report_failed_edits(std::string_view interconnect,
                               const std::vector<std::string>& failures) {
  for (const std::string& failure : failures) {
    failed_edits.report(interconnect, failure);
  }
}

CallSummary Core::summary_of(const Call& call) const {
  const auto name_of = [&](std::optional<InterconnectId> id) {
    return id ? interconnects.name_of(*id) : std::string();
  };
  return {
      .id = call.id,
      .direction = call.direction,
      .phase = call.phase,
      .from = name_of(call.is_from_sip() ? call.sip.interconnect : call.circuit.trunk),
      .to = name_of(call.is_from_sip() ? call.circuit.trunk : call.sip.interconnect),
      .called = call.called,
      .calling = call.caller.number,
      .calling_withheld = call.caller.withheld,
      .sip_call_id = call.sip.dialog.call_id,
      .cic = call.circuit.trunk ? std::optional(call.circuit.cic) : std::nullopt,
      .started = call.started,
      .answered = call.answered,
      .statistics = call.bearer.statistics ? std::optional(*call.bearer.statistics) : std::nullopt,
      .passed_on = call.passed_on,
      .alerted = call.alerted,
      .ending = call.ending ? std::optional(*call.ending) : std::nullopt,
      .sip_status = static_cast<unsigned>(call.sip.final_status),
      .sip_peer = call.sip.peer.endpoint.port != 0 ? std::optional(call.sip.peer) : std::nullopt,
      .is_emergency = call.urgency == mapping::Urgency::emergency,
      .withheld_number = call.caller.withheld_number,
      .run = call.run,
      .routing = call.routing};
}

Call& Core::begin_call(CallId id, Direction direction) {
  ++counters.attempted;
  return calls.add(id, direction, timers.now());
}

void Core::note_passing_on(Call& call) const {
  call.passed_on = call.passed_on.value_or(timers.now());
}

void Core::note_progress(Call& call, const isup::Message& message) const {
  if (!call.alerted && mapping::says_alerting(message)) {
    call.alerted = timers.now();
  }
}

void Core::note_answer(Call& call) {
  ++counters.answered;
  call.phase = Phase::answered;
  call.answered = timers.now();
  call.setup.reset();
  start_duration_limit(*this, call);
  log.debug("call {}: answered", call.id.value);
}

void Core::stop_timers(const Call& call) {
  timers.stop(call.timer);
  timers.stop(call.sip.timer);
}

void Core::stop_all_timers(const Call& call) {
  stop_timers(call);
  timers.stop(call.duration_timer);
  timers.stop(call.sip.sent_change.deadline);
  timers.stop(call.sip.media_switch_timer);
  if (call.sip.keys) {
    timers.stop(call.sip.keys->pause);
  }
}

void Core::show_trail(const Call& call, const CallSummary* ended) const {
  if (!on_call_event) {
    return;
  }
  CallTrail trail{.id = call.id,
                  .called = call.called,
                  .calling = call.caller.withheld ? std::string_view() : call.caller.number,
                  .sip_call_id = call.sip.dialog.call_id,
                  .is_answered = call.answered.has_value(),
                  .ended = ended,
                  .is_shed = call.is_shed,
                  .routed = call.routing.called_routed};
  if (call.circuit.trunk) {
    const Trunk& trunk = interconnects.trunks().at(*call.circuit.trunk);
    const isup::Cic cic = call.circuit.cic;
    trail.circuit = {trunk.network, trunk.settings.remote_point_code, cic, trunk.bicc != nullptr};
    if (!trunk.bicc || call.bearer.id) {
      trail.gateway =
          &interconnects.gateway(trunk.bicc ? call.bearer.gateway : trunk.gateway_of(cic));
    }
    trail.termination = [&trunk, cic] { return trunk.termination_of(cic); };
  }
  on_call_event(trail);
}

void Core::settle(Call& call) {
  Association(*this, call).proceed();
  Services(*this, call).proceed();
  if (!call.is_over()) {
    keeper.note(call);
    return show_trail(call, nullptr);
  }
  counters.unanswered += call.answered ? 0U : 1U;
  log.debug("call {}: ended{}", call.id.value,
            call.bearer.statistics ? "; RTP: " + to_string(*call.bearer.statistics) : "");
  const CallSummary summary = summary_of(call);
  show_trail(call, &summary);
  if (on_call_ended) {
    on_call_ended(summary);
  }
  keeper.note_ending(call);
  past_dialogs.remember(call, hops, timers.now(), sip_t1);
  admission.leave(call);
  calls.remove(call);
}

}  // namespace sipigw::call
