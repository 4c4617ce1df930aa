#include "trunk/rig.hpp"

namespace sipigw::test {

void RecordingUser::note(trunk::Owner owner, const std::string& event) {
  events_.push_back(std::to_string(owner) + ": " + event);
}

void RecordingUser::on_seizure(trunk::GroupId /*group*/, trunk::Seizure seizure,
                               const isup::Message& iam) {
  last_seizure = seizure;
  on_message(seizure.owner, iam);
}

void RecordingUser::on_message(trunk::Owner owner, const isup::Message& message) {
  last_message = message;
  note(owner, std::string(name(message.type())));
}

void RecordingUser::on_release(trunk::Owner owner, const isup::Message& rel,
                               trunk::ReleaseReason reason) {
  last_reason = reason;
  last_message = rel;
  note(owner, "released " + std::to_string(cause_in(rel)));
}

void RecordingUser::on_repeat_attempt(trunk::Owner owner) {
  note(owner, "repeat attempt");
}

void TrunkRig::start() {
  relation.emplace(exchange, ScriptedExchange::point_code, *exchange.variant, user, time.timers(),
                   log);
  relation->add_group(settings);
}

void TrunkRig::bring_up() {
  start();
  exchange.acknowledge_resets();
}

std::optional<trunk::Seizure> TrunkRig::seize() {
  return relation->seize(settings.id, user.new_owner(), [](trunk::PoolId) { return true; });
}

trunk::Seizure TrunkRig::outgoing_call() {
  const trunk::Seizure call = seize().value();
  EXPECT_TRUE(relation->send(call, iam()));
  exchange.expect(call.cic.value, Type::iam);
  return call;
}

trunk::Seizure TrunkRig::answered_outgoing_call() {
  const trunk::Seizure call = outgoing_call();
  exchange.send(call.cic.value, acm());
  exchange.send(call.cic.value, Type::anm);
  EXPECT_EQ(user.take().size(), 2U);
  return call;
}

trunk::Seizure TrunkRig::incoming_call(unsigned cic) {
  exchange.send(cic, iam());
  EXPECT_EQ(user.take(), Events{std::to_string(user.last_seizure.owner) + ": IAM"});
  return user.last_seizure;
}

trunk::CircuitState TrunkRig::state_of(unsigned cic) const {
  for (const trunk::CircuitStatus& circuit : relation->circuits(settings.id)) {
    if (circuit.cic.value == cic) {
      return circuit.state;
    }
  }
  throw std::out_of_range("no such circuit");
}

void TrunkRig::expect_silence_for(Duration delay) {
  time.advance(delay - 1ms);
  exchange.expect_nothing();
  time.advance(1ms);
}

void TrunkRig::expect_all_idle() {
  exchange.expect_nothing();
  EXPECT_EQ(user.take(), Events{});
  EXPECT_EQ(counts().idle, relation->circuits(settings.id).size());
  EXPECT_EQ(time.timers().running_count(), 0U);
}

}  // namespace sipigw::test
