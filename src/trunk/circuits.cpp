#include "circuits.hpp"

#include <utility>

#include "sipigw/isup/codec.hpp"

namespace sipigw::trunk {

isup::Message make_rel(isup::Cause cause) {
  isup::Message rel(isup::MessageType::rel);
  rel.set(isup::CauseIndicators{.cause = cause, .location = isup::Location::transit_network});
  return rel;
}

Circuits::Circuits(m3ua::MtpService& mtp, m3ua::PointCode remote, const isup::Variant& variant,
                   CircuitUser& user, TimerWheel& timers, Log& log)
    : mtp_(mtp),
      remote_(remote),
      exchange_("point code " + m3ua::to_string(remote)),
      variant_(variant),
      user_(user),
      timers_(timers),
      log_(log),
      malformed_(log, timers.clock(), "malformed ISUP message"),
      unexpected_(log, timers.clock(), "unexpected ISUP message") {}

Circuits::~Circuits() {
  for (const auto& [cic, circuit] : by_cic_) {
    timers_.stop(circuit->timer);
    timers_.stop(circuit->long_timer);
  }
}

Group& Circuits::add_group(GroupSettings settings) {
  Group& group = groups_[settings.id];
  group.settings = std::move(settings);
  // Q.764 2.9.1.4: the exchange with the higher point code controls the even circuits.
  const bool controls_even = mtp_.local_point_code() > remote_;
  for (const auto& [cics, pool] : group.settings.ranges) {
    for (std::uint32_t cic = cics.first.value; cic <= cics.last.value; ++cic) {
      by_cic_[isup::Cic(cic)] =
          &group.circuits.emplace_back(Circuit{.cic = isup::Cic(cic),
                                               .group = &group,
                                               .pool = pool,
                                               .controlled = (cic % 2 == 0) == controls_even,
                                               .since = timers_.now()});
    }
  }
  return group;
}

Circuit* Circuits::find(isup::Cic cic) {
  const auto found = by_cic_.find(cic);
  return found == by_cic_.end() ? nullptr : found->second;
}

Circuit* Circuits::find(Seizure seizure) {
  Circuit* const circuit = find(seizure.cic);
  return circuit != nullptr && seizure.owner != 0 && circuit->owner == seizure.owner ? circuit
                                                                                     : nullptr;
}

void Circuits::enter(Circuit& circuit, CircuitState state) {
  timers_.stop(circuit.timer);
  timers_.stop(circuit.long_timer);
  circuit.rel.reset();
  circuit.state = state;
  circuit.since = timers_.now();
  update_selection(circuit);
}

void Circuits::set_remote_blocks(Circuit& circuit, Blocks blocks) {
  circuit.remote = blocks;
  update_selection(circuit);
}

void Circuits::update_selection(Circuit& circuit) {
  if (circuit.state == CircuitState::idle && !circuit.remote.any()) {
    circuit.group->idle.add(circuit);
  } else {
    circuit.group->idle.remove(circuit);
  }
}

TimerId Circuits::start_timer(const Circuit& circuit, TimerName name, TimerWheel::Action action) {
  return timers_.start(circuit.group->settings.options.timers[name], std::move(action));
}

void Circuits::evict(Circuit& circuit, CircuitState state, const isup::Message& rel,
                     ReleaseReason reason) {
  const bool was_told = circuit.state == CircuitState::clearing;
  const Owner owner = std::exchange(circuit.owner, 0);
  enter(circuit, state);
  if (owner != 0 && !was_told) {
    user_.on_release(owner, rel, reason);
  }
}

void Circuits::lose(Circuit& circuit, CircuitState state) {
  if (!circuit.can_repeat_attempt()) {
    evict(circuit, state, make_rel(isup::Cause::temporary_failure), ReleaseReason::circuit_lost);
    return;
  }
  // The call chooses its next circuit while this one is still taken.
  user_.on_repeat_attempt(std::exchange(circuit.owner, 0));
  enter(circuit, state);
}

Outcome Circuits::send(isup::Cic cic, const isup::Message& message) {
  const auto octets = isup::encode(variant_, cic, message);
  if (!octets) {
    return octets.error();
  }
  // Q.764 2.1.1: the low bits of the CIC select the link, which keeps a call's messages in order.
  if (!mtp_.transfer(m3ua::ServiceIndicator::isup, remote_, static_cast<std::uint8_t>(cic.value),
                     *octets)) {
    return Error{"there is no route to " + exchange_};
  }
  ++sent_;
  return Done{};
}

void Circuits::post(isup::Cic cic, const isup::Message& message) {
  if (const Outcome sent = send(cic, message); !sent) {
    log_.debug("{} for CIC {} was not sent: {}", name(message.type()), cic.value,
               sent.error().message);
  }
}

void Circuits::report_malformed(std::string_view cause) {
  malformed_.report(exchange_, cause);
}

void Circuits::report_unexpected(isup::Cic cic, isup::MessageType type, std::string_view why) {
  unexpected_.report(exchange_, fmt::format("{} (type {}) for CIC {}: {}", name(type),
                                            static_cast<unsigned>(type), cic.value, why));
}

Counters Circuits::counters() const {
  return {.messages_received = received_,
          .messages_sent = sent_,
          .malformed_messages = malformed_.count(),
          .unexpected_messages = unexpected_.count()};
}

}  // namespace sipigw::trunk
