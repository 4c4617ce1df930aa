#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "h248/recording_sender.hpp"
#include "sipigw/lab/media_gateway.hpp"
#include "sipigw/media/gateway.hpp"
#include "support/recording_log.hpp"
#include "support/virtual_time.hpp"

namespace sipigw::media {

using namespace std::chrono_literals;
using h248::CommandKind;
using h248::ErrorCode;
using test::Texts;

inline const sdp::Codec pcma{8, "PCMA"};
inline const sdp::Codec dtmf{101, "telephone-event", 8000, 1, "0-15"};
inline const RemoteMedia peer{*Endpoint::parse("192.0.2.9:4000"), {pcma, dtmf}, 20ms};

Reservation reservation(std::string circuit = "tdm/1/1");
GatewaySettings controller_settings(unsigned version = 2, h248::TextStyle style = {});

/// A controller and the lab's gateway, with messages that move only when the test says so.
class Rig : private BearerUser {
 public:
  explicit Rig(GatewaySettings settings = controller_settings(),
               lab::MediaGatewaySettings lab_settings = {});

  void deliver_to_lab();
  void deliver_to_controller();
  /// Delivers until both sides are quiet, while no time passes.
  void settle();
  /// Lets time pass with a perfect network.
  void run(Duration duration);
  /// Lets time pass with every message lost.
  void run_cut_off(Duration duration);

  void bring_into_service();
  /// A reserved bearer, with the events and the ladder so far forgotten.
  BearerId establish(Owner owner = 1, std::string circuit = "tdm/1/1");
  /// A message from the gateway, after its header.
  void inject(const std::string& body);
  void expect_nothing_left();

  Texts take_events() { return std::exchange(events, {}); }
  Texts take_ladder() { return std::exchange(ladder, {}); }

  test::VirtualTime time;
  test::RecordingLog log;
  test::RecordingSender to_lab;
  test::RecordingSender to_controller;
  Gateway gateway;
  lab::MediaGateway lab;

  /// "reserved 1", "failed 1: refused 430"
  Texts events;
  /// Summaries of what has reached the lab.
  Texts ladder;
  /// Every message delivered, either way.
  Texts delivered;
  LocalMedia local;
  std::function<void(Owner, std::string_view)> on_event;

 private:
  void record(std::string_view event, Owner owner, std::string_view detail = "");
  void on_reserved(Owner owner, const LocalMedia& media) override;
  void on_configured(Owner owner) override { record("configured", owner); }
  void on_failed(Owner owner, const Failure& failure) override;
  void on_released(Owner owner) override { record("released", owner); }
};

class InService : public testing::Test, public Rig {
 protected:
  InService() { bring_into_service(); }
};

}  // namespace sipigw::media
