#include "bearers.hpp"

// How bearers carry out continuity orders (TS 29.163 9.3.2.9 to 9.3.2.11). A circuit without a call
// gets a test bearer, which holds the circuit alone, has no user and gives way to any call.

namespace sipigw::media {

void Bearers::on_continuity_change(const CircuitKey& key) {
  Circuit& circuit = circuits_[key];
  if (continuity_.open_order(key) == nullptr) {
    release_test_bearers(circuit);
  }
  if (Bearer* const holder = find(circuit.holder)) {
    send_configuration(*holder);
  } else {
    admit_next(key);
  }
}

Bearers::Bearer* Bearers::queue_test_bearer(const CircuitKey& key) {
  const std::string* const name = continuity_.open_order(key);
  if (name == nullptr) {
    return nullptr;
  }
  Bearer& bearer = create({.circuit = *name});
  bearer.is_for_test = true;
  circuits_.at(key).next = bearer.id;
  limit_wait(bearer);
  return &bearer;
}

void Bearers::release_test_bearers(Circuit circuit) {
  for (const BearerId id : {circuit.next, circuit.holder}) {
    if (const Bearer* const bearer = find(id); bearer != nullptr && bearer->is_for_test) {
      release(id);
    }
  }
}

void Bearers::on_test_reservation_reply(Bearer& bearer, const h248::Reply& reply) {
  if (const auto refusal = refusal_in(reply, bearer.setup)) {
    on_reservation_refused(bearer, *refusal);
  } else if (!bearer.context) {
    fail(bearer, {FailureKind::refused, 0, "the reply does not name the circuit"});
  } else {
    bearer.phase = Phase::active;
    send_configuration(bearer);
  }
}

bool Bearers::send_continuity(Bearer& bearer) {
  const ContinuityOrder before = bearer.setup.continuity;
  const ContinuityOrder wanted = continuity_.wanted(bearer.circuit, before);
  if (bearer.is_for_test && wanted.mode == Continuity::off) {
    release(bearer.id);
    return true;
  }
  if (wanted == before) {
    return false;
  }
  bearer.transaction =
      association_.transactions().request(continuity_request(*bearer.context, bearer.setup, wanted),
                                          [this, &bearer, before](const h248::Reply* reply) {
                                            on_continuity_reply(bearer, before, reply);
                                          });
  return true;
}

void Bearers::on_continuity_reply(Bearer& bearer, ContinuityOrder before,
                                  const h248::Reply* reply) {
  if (!end_modification(bearer, reply)) {
    return;
  }
  if (const auto refusal = refusal_in(*reply, bearer.setup)) {
    // A call can do without a test, but not with a loop that stays.
    if (bearer.setup.continuity.mode == Continuity::off) {
      fail(bearer, *refusal);
      return;
    }
    refused_tests_.report(settings_.name, fmt::format("{}: error {} ({})", bearer.setup.circuit,
                                                      refusal->code, refusal->text));
    continuity_.conclude(bearer.circuit, std::exchange(bearer.setup.continuity, before), false);
  }
  send_configuration(bearer);
}

// A loop outlives a call's failed bearer: a test bearer takes it over after the release.
void Bearers::fail_continuity(const Bearer& bearer) {
  const ContinuityOrder order = continuity_.wanted(bearer.circuit);
  if (bearer.is_for_test || (order.mode == Continuity::check && order == bearer.setup.continuity)) {
    continuity_.conclude(bearer.circuit, order, false);
  }
}

}  // namespace sipigw::media
