#include "media/rig.hpp"

#include "sipigw/h248/text_codec.hpp"

namespace sipigw::media {

Reservation reservation(std::string circuit) {
  return {.circuit = std::move(circuit),
          .local = {{pcma, dtmf}, 20ms},
          .through_connection = ThroughConnection::towards_circuit,
          .echo_cancelling = true};
}

GatewaySettings controller_settings(unsigned version, h248::TextStyle style) {
  return {.name = "mgw1", .mid = "[127.0.0.1]:2944", .version = version, .style = style};
}

Rig::Rig(GatewaySettings settings, lab::MediaGatewaySettings lab_settings)
    : gateway(std::move(settings), to_lab, time.timers(), log),
      lab(std::move(lab_settings), to_controller, time.timers(), log) {
  gateway.attach(*this);
  gateway.set_continuity_listener([this](std::uint64_t token, bool passed) {
    record(passed ? "continuity" : "no continuity", token);
  });
}

void Rig::deliver_to_lab() {
  for (const std::string& message : to_lab.take()) {
    ladder.push_back(summarize(*h248::decode_text(message)));
    lab.receive(as_octets(delivered.emplace_back(message)));
  }
}

void Rig::deliver_to_controller() {
  for (const std::string& message : to_controller.take()) {
    gateway.receive(as_octets(delivered.emplace_back(message)));
  }
}

void Rig::settle() {
  do {
    deliver_to_lab();
    deliver_to_controller();
    time.advance(0ms);
  } while (!to_lab.messages.empty() || !to_controller.messages.empty());
}

void Rig::run(Duration duration) {
  constexpr Duration step = 100ms;
  settle();
  for (; duration > 0ms; duration -= step) {
    time.advance(std::min(step, duration));
    settle();
  }
}

void Rig::run_cut_off(Duration duration) {
  time.advance(duration);
  to_lab.take();
  to_controller.take();
}

void Rig::bring_into_service() {
  lab.start();
  settle();
  ASSERT_TRUE(gateway.in_service());
  ladder.clear();
}

BearerId Rig::establish(Owner owner, std::string circuit) {
  const BearerId bearer = gateway.reserve(owner, reservation(std::move(circuit)));
  settle();
  EXPECT_EQ(take_events(), Texts{"reserved " + std::to_string(owner)});
  ladder.clear();
  return bearer;
}

void Rig::inject(const std::string& body) {
  gateway.receive(as_octets(fmt::format("!/{} <mgw> {}", gateway.status().version, body)));
}

void Rig::expect_nothing_left() {
  EXPECT_EQ(lab.context_count(), 0U);
  EXPECT_EQ(gateway.live_bearers(), 0U);
  EXPECT_EQ(gateway.status().uncleared_circuits, 0U);
  EXPECT_EQ(time.timers().running_count(), 0U);
}

void Rig::record(std::string_view event, Owner owner, std::string_view detail) {
  events.push_back(fmt::format("{} {}{}", event, owner, detail));
  if (on_event) {
    on_event(owner, event);
  }
}

void Rig::on_reserved(Owner owner, const LocalMedia& media) {
  local = media;
  record("reserved", owner);
}

void Rig::on_failed(Owner owner, const Failure& failure) {
  const std::string code = failure.code == 0 ? "" : " " + std::to_string(failure.code);
  record("failed", owner, fmt::format(": {}{}", to_string(failure.kind), code));
}

}  // namespace sipigw::media
