#include "core.hpp"

#include <algorithm>

namespace sipigw::call {

Core::Core(const Settings& settings, const Ports& ports, trunk::CircuitUser& circuit_user,
           TimerWheel& timer_wheel, Log& core_log, std::uint64_t seed)
    : sip(*ports.sip),
      timers(timer_wheel),
      log(core_log),
      country_code(settings.country_code),
      interconnects(settings, ports, circuit_user, timers, log),
      router(settings.routes, interconnects),
      calls(seed),
      malformed_sip(log, timers.clock(), "malformed SIP message"),
      unknown_sources(log, timers.clock(), "refused SIP request"),
      failed_calls(log, timers.clock(), "failed call") {}

bool Core::is_ready() const {
  return !shutting_down && std::ranges::any_of(interconnects.trunks(), [&](const auto& entry) {
    const auto& [id, trunk] = entry;
    return router.uses(id) && trunk.relation->can_seize(id, interconnects.with_media());
  });
}

Call& Core::begin_call(CallId id, Direction direction) {
  ++counters.attempted;
  return calls.add(id, direction, timers.now());
}

void Core::note_answer(Call& call) {
  ++counters.answered;
  call.phase = Phase::answered;
  call.answered = timers.now();
  call.setup.reset();
  log.debug("call {}: answered", call.id.value);
}

void Core::settle(Call& call) {
  if (call.is_over()) {
    counters.unanswered += call.answered ? 0U : 1U;
    log.debug("call {}: ended", call.id.value);
    calls.remove(call);
  }
}

}  // namespace sipigw::call
