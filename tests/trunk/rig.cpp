#include "trunk/rig.hpp"

#include "sipigw/trunk/cic_ranges.hpp"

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
  relation.emplace(exchange, ScriptedExchange::point_code, *exchange.variant, user, equipment,
                   time.timers(), log);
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

Outcome TrunkRig::try_to(trunk::Operation operation, std::string_view cics) {
  return relation->operate(settings.id, operation, *trunk::parse_cic_ranges(cics));
}

void TrunkRig::operate(trunk::Operation operation, std::string_view cics) {
  const Outcome begun = try_to(operation, cics);
  EXPECT_TRUE(begun) << begun.error().message;
}

void TrunkRig::expect_repeats_and_alarm(Type request, trunk::Alarm alarm) {
  for (int sent = 0; sent < 20; ++sent) {
    exchange.expect(1, request);
    EXPECT_EQ(status_of(1).alarm, trunk::Alarm::none);
    expect_silence_for(15s);
  }
  EXPECT_EQ(status_of(1).alarm, alarm);
  EXPECT_TRUE(log.mentions("pstn CIC 1: " + std::string(name(request)) + " was not acknowledged"));
  exchange.expect(1, request);
  expect_silence_for(5min);
  exchange.expect(1, request);
}

trunk::CircuitStatus TrunkRig::status_of(unsigned cic) const {
  for (const trunk::CircuitStatus& circuit : relation->circuits(settings.id)) {
    if (circuit.cic.value == cic) {
      return circuit;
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
  std::vector<trunk::Seizure> seized;
  while (const auto call = seize()) {
    seized.push_back(*call);
  }
  EXPECT_EQ(seized.size(), relation->circuits(settings.id).size());
  for (const trunk::Seizure& call : seized) {
    relation->release(call, rel());
  }
  EXPECT_EQ(counts().alarmed, 0U);
  EXPECT_EQ(time.timers().running_count(), 0U);
  for (const auto& [cic, device] : equipment.devices) {
    EXPECT_EQ(device, trunk::ContinuityDevice::none) << cic;
  }
}

}  // namespace sipigw::test
