#pragma once

#include <gtest/gtest.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/trunk/relation.hpp"
#include "support/recording_log.hpp"
#include "support/virtual_time.hpp"
#include "trunk/scripted_exchange.hpp"

namespace sipigw::test {

using namespace std::chrono_literals;
using Type = isup::MessageType;
using Events = std::vector<std::string>;

/// Notes what call control is told, as "1: ACM" or "1: released 16".
class RecordingUser final : public trunk::CircuitUser {
 public:
  trunk::Owner new_owner() override { return ++last_owner_; }
  void on_seizure(trunk::GroupId group, trunk::Seizure seizure, const isup::Message& iam) override;
  void on_message(trunk::Owner owner, const isup::Message& message) override;
  void on_release(trunk::Owner owner, const isup::Message& rel,
                  trunk::ReleaseReason reason) override;
  void on_repeat_attempt(trunk::Owner owner) override;

  bool can_pass_on(trunk::GroupId /*group*/, trunk::Owner /*owner*/,
                   const isup::Message& /*message*/) override {
    return passes_on;
  }
  std::optional<isup::CongestionLevel> congestion_level() const override { return congestion; }

  /// The events since the last look.
  Events take() { return std::exchange(events_, {}); }

  bool passes_on = true;
  std::optional<isup::CongestionLevel> congestion;
  trunk::Seizure last_seizure;
  trunk::ReleaseReason last_reason{};
  isup::Message last_message;

 private:
  void note(trunk::Owner owner, const std::string& event);

  Events events_;
  trunk::Owner last_owner_ = 0;
};

struct RecordingEquipment final : trunk::ContinuityEquipment {
  void attach(trunk::GroupId /*group*/, isup::Cic cic, trunk::ContinuityDevice device) override {
    devices[cic.value] = device;
  }

  std::map<unsigned, trunk::ContinuityDevice> devices;
};

/// A relation with one group of circuits, by default 1 to 4.
class TrunkRig : public testing::Test {
 protected:
  /// Leaves the resets unanswered.
  void start();
  /// With every circuit idle.
  void bring_up();

  std::optional<trunk::Seizure> seize();
  /// Each checks its own messages and events.
  trunk::Seizure outgoing_call();
  trunk::Seizure answered_outgoing_call();
  trunk::Seizure incoming_call(unsigned cic);

  trunk::CircuitCounts counts() const { return relation->counts(settings.id); }
  trunk::CircuitStatus status_of(unsigned cic) const;
  trunk::CircuitState state_of(unsigned cic) const { return status_of(cic).state; }
  Outcome try_to(trunk::Operation operation, std::string_view cics);
  void operate(trunk::Operation operation, std::string_view cics);
  /// A request for circuit 1 that is never answered is repeated every 15 s. After 5 min it raises
  /// the alarm, and is then repeated every 5 min.
  void expect_repeats_and_alarm(Type request, trunk::Alarm alarm);
  /// Nothing is sent for just under `delay`; then time reaches it.
  void expect_silence_for(Duration delay);
  void expect_all_idle();

  VirtualTime time;
  RecordingLog log;
  ScriptedExchange exchange;
  RecordingUser user;
  RecordingEquipment equipment;
  trunk::GroupSettings settings{.name = "pstn", .ranges = {{{isup::Cic(1), isup::Cic(4)}}}};
  std::optional<trunk::Relation> relation;
};

}  // namespace sipigw::test
