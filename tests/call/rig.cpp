#include "call/rig.hpp"

#include <stdexcept>

#include "sipigw/lab/media_gateway_faults.hpp"

namespace sipigw::test {

namespace {

media::GatewaySettings with_names(media::GatewaySettings gateway) {
  gateway.name = "mgw1";
  gateway.mid = "<gw1>";
  return gateway;
}

}  // namespace

CallRig::CallRig(media::GatewaySettings gateway, lab::MediaGatewaySettings lab)
    : gateway_settings_(with_names(std::move(gateway))),
      media_gateway(std::move(lab), to_controller_, time.timers(), log),
      controller(gateway_settings_, to_gateway_, time.timers(), log) {
  settings = {
      .country_code = "49",
      .sip = {{.name = "carrier", .policy = {.trusted = true}, .peers = {sip.source}}},
      .trunks = {{.name = "pstn",
                  .network = "national",
                  .remote_point_code = ScriptedExchange::point_code,
                  .circuits = {{.cics = {{isup::Cic(1), isup::Cic(4)}},
                                .gateway = "mgw1",
                                .termination = *call::TerminationTemplate::parse("tdm/1/{cic}")}}}},
      .routes = {{"carrier", "+", {"pstn"}}, {"pstn", "", {"carrier"}}}};
  sip.after_sending = exchange.after_sending = [this] { deliver_media(); };
  sip.tap = [this](std::string_view heading, std::string_view message) {
    transcript_.add(time.now(), heading, message);
  };
  exchange.tap = [this](Type type, ByteView message) {
    transcript_.add(time.now(), fmt::format("ISUP {}", name(type)), to_hex(message));
  };
  to_gateway_.tap = [this](ByteView message) {
    transcript_.add(time.now(), "H.248 to mgw1", as_text(message));
  };
}

CallRig::SecondGateway::SecondGateway(TimerWheel& timers, Log& log)
    : lab({}, up, timers, log), controller({.name = "mgw2", .mid = "<gw1>"}, down, timers, log) {}

void CallRig::add_second_gateway() {
  second_gateway = std::make_unique<SecondGateway>(time.timers(), log);
  second_gateway->down.carry = [this](const Bytes& message) {
    transcript_.add(time.now(), "H.248 to mgw2", as_text(message));
    time.timers().start(0ms, [this, message] { second_gateway->lab.receive(message); });
  };
  second_gateway->up.carry = [this](const Bytes& message) {
    time.timers().start(0ms, [this, message] { second_gateway->controller.receive(message); });
  };
}

call::Ports CallRig::ports() {
  std::map<std::string, media::Gateway*> gateways{{"mgw1", &controller}};
  if (second_gateway) {
    gateways["mgw2"] = &second_gateway->controller;
  }
  return {.sip = &sip,
          .networks = {{"national", {&exchange, exchange.variant}}},
          .gateways = std::move(gateways),
          .on_call_ended = [this](const call::CallSummary& call) { ended_calls.push_back(call); },
          .load_guard = load_guard};
}

void CallRig::reconfigure() {
  switchboard->reconfigure(settings, ports());
  deliver_media();
}

void CallRig::start() {
  switchboard.emplace(settings, ports(), time.timers(), log, 1912);
  sip.user = &switchboard->sip_user();
  controller.start();
  deliver_media();
  exchange.acknowledge_resets();
  transactions_at_start_ = controller.status().transactions.requests_sent;
}

Result<call::Resumption> CallRig::restart(const call::StoredState& state,
                                          call::StateListener& listener) {
  switchboard.reset();
  sip.forget_transactions();
  exchange.set_reachable(false);
  gateway_settings_.first_transaction_id += 1000;
  std::destroy_at(&controller);
  std::construct_at(&controller, gateway_settings_, to_gateway_, time.timers(), log);
  switchboard.emplace(settings, ports(), time.timers(), log,
                      gateway_settings_.first_transaction_id);
  sip.user = &switchboard->sip_user();
  switchboard->keep_state(listener, time.wall());
  return switchboard->resume(state);
}

void CallRig::reach_neighbours() {
  exchange.set_reachable(true);
  controller.start();
  deliver_media();
}

void CallRig::start_plain_sip() {
  policy().profile = mapping::Profile::sip;
  start();
}

void CallRig::deliver_media() {
  time.advance(0ms);
  while (!media_stalled_ && !(to_gateway_.messages.empty() && to_controller_.messages.empty())) {
    for (const Bytes& message : std::exchange(to_gateway_.messages, {})) {
      media_gateway.receive(message);
    }
    for (const Bytes& message : std::exchange(to_controller_.messages, {})) {
      controller.receive(message);
    }
    time.advance(0ms);
  }
}

void CallRig::advance(Duration duration) {
  const TimePoint end = time.now() + duration;
  do {
    const TimePoint next = std::clamp(time.timers().next_wakeup().value_or(end), time.now(), end);
    time.advance(std::chrono::duration_cast<Duration>(next - time.now()));
    deliver_media();
  } while (time.now() < end);
}

void CallRig::expect_silence_for(Duration delay) {
  advance(delay - 1ms);
  sip.expect_nothing();
  exchange.expect_nothing();
  advance(1ms);
}

void CallRig::resume_media() {
  media_stalled_ = false;
  deliver_media();
}

const lab::MediaContext& CallRig::context(unsigned cic) const {
  const lab::MediaContext* const found = media_gateway.context_of("tdm/1/" + std::to_string(cic));
  if (found == nullptr) {
    throw std::runtime_error("the circuit is in no context");
  }
  return *found;
}

std::string CallRig::echo_cancelling(unsigned cic) const {
  return context(cic).circuit()->property("tdmc/ec");
}

void CallRig::inject(std::string_view fault) {
  lab::FaultyPath unused(time.timers(), 1);
  if (const auto result = lab::inject(fault, media_gateway, unused); !result) {
    throw std::runtime_error(result.error().message);
  }
  deliver_media();
}

std::uint64_t CallRig::h248_transactions() const {
  return controller.status().transactions.requests_sent - transactions_at_start_;
}

unsigned CallRig::call_from_sip(const Sip& request) {
  sip.send(request);
  return exchange.expect(Type::iam).cic;
}

unsigned CallRig::answered_call_from_sip() {
  const unsigned cic = call_from_sip();
  exchange.send(cic, con());
  sip.expect(200);
  sip.send_ack();
  return cic;
}

ScriptedSip::Request CallRig::call_from_exchange(const isup::Message& message) {
  exchange.send(2, message);
  return sip.expect(Method::invite);
}

unsigned CallRig::answered_call_from_exchange() {
  const auto request = call_from_exchange();
  sip.send(request, ScriptedSip::response(request, 200).with_sdp());
  sip.expect(Method::ack);
  exchange.expect(2, Type::con);
  return 2;
}

isup::Message CallRig::complete_our_release(unsigned cic) {
  isup::Message message = exchange.expect(cic, Type::rel);
  exchange.send(cic, Type::rlc);
  return message;
}

void CallRig::expect_all_released() {
  sip.expect_nothing();
  exchange.expect_nothing();
  EXPECT_EQ(sip.open_transactions(), 0U);
  EXPECT_EQ(switchboard->active_calls(), 0U);
  for (const call::TrunkSummary& trunk : switchboard->trunks()) {
    EXPECT_EQ(trunk.circuits.busy + trunk.circuits.resetting, 0U);
  }
  EXPECT_EQ(controller.live_bearers(), 0U);
  EXPECT_EQ(media_gateway.context_count(), 0U);
  // Only H.248's kept replies may outlive the call.
  expect_silence_for(31s);
  EXPECT_EQ(time.timers().running_count(), 0U);
  const call::Counters counters = switchboard->counters();
  EXPECT_EQ(counters.attempted, counters.answered + counters.unanswered);
}

}  // namespace sipigw::test
