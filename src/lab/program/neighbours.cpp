// Wires the exchange and the carrier to their sockets.

#include <map>
#include <random>

#include "process.hpp"
#include "sipigw/lab/carrier.hpp"
#include "sipigw/lab/exchange.hpp"
#include "sipigw/m3ua/signalling_gateway.hpp"
#include "sipigw/net/m3ua_transport.hpp"
#include "sipigw/sip/stack.hpp"

namespace sipigw::lab {
namespace {

const isup::Variant& variant_named(std::string_view name) {
  if (name == "bicc") {
    return isup::bicc();
  }
  return name == "ansi" ? isup::ansi() : isup::itu();
}

BearerSettings bearers_of(const ExchangeOptions& options) {
  using enum bicc::Codec::Organisation;
  using enum bicc::Procedure;
  // Q.765.5 11.1.7 and TS 26.103: UMTS AMR 2 with its four usual modes, and UMTS AMR-WB.
  const std::map<std::string, bicc::Codec> codecs{{"pcma", {itu, 1}},
                                                  {"pcmu", {itu, 2}},
                                                  {"g729", {itu, 11, {2}}},
                                                  {"amr", {etsi, 6, {0x95, 0x95, 4}}},
                                                  {"amr-wb", {etsi, 10, {0}}}};
  const std::map<std::string, bicc::Procedure> procedures{
      {"fast-forward", fast_forward}, {"delayed-forward", delayed_forward}, {"backward", backward}};
  BearerSettings settings{procedures.at(options.bearer_setup), options.notification,
                          options.framing == "nb"};
  for (const std::string& name : options.codecs) {
    settings.codecs.push_back(codecs.at(name));
  }
  return settings;
}

net::M3uaTransport transport_named(std::string_view name) {
  if (name == "tcp") {
    return net::M3uaTransport::tcp;
  }
  return name == "sctp" ? net::M3uaTransport::sctp : net::M3uaTransport::sctp_udp;
}

}  // namespace

Result<int> run_exchange(const ExchangeOptions& options) {
  const isup::Variant& variant = variant_named(options.variant);
  const auto width =
      options.variant == "ansi" ? m3ua::PointCodeWidth::ansi : m3ua::PointCodeWidth::itu;
  Process process(Neighbour::exchange);
  Steps steps;
  const net::M3uaListenSettings listen{transport_named(options.transport),
                                       steps.take("--listen", Endpoint::parse(options.listen)),
                                       options.udp_port};
  const m3ua::NetworkSettings network{
      .name = "lab",
      .point_code = steps.take("--point-code", m3ua::parse_point_code(options.point_code, width)),
      .width = width,
      .network_indicator = options.network_indicator == "national"
                               ? m3ua::NetworkIndicator::national
                               : m3ua::NetworkIndicator::international,
      .routing_context = m3ua::RoutingContext(options.routing_context),
      .traffic_mode = options.traffic_mode == "override" ? m3ua::TrafficMode::override
                                                         : m3ua::TrafficMode::loadshare};
  const ExchangeSettings settings{
      .variant = &variant,
      .remote_point_code = steps.take("--remote-point-code",
                                      m3ua::parse_point_code(options.remote_point_code, width)),
      .cics = steps.take("--cics", parse_cics(options.cics, variant)),
      .calls = options.caller.calls,
      .bearers = bearers_of(options)};
  steps.take("--transport", net::check_available(listen.transport));
  steps.take("--trace", process.open_trace(options.caller.trace));
  if (steps.fault) {
    return *steps.fault;
  }

  m3ua::SignallingGateway gateway(network, process.loop().timers(), process);
  Exchange exchange(settings, gateway, process.loop().timers(), process, process.trace());
  const auto listener = net::listen_m3ua(
      process.loop(), listen, [&](auto association) { gateway.accept(std::move(association)); });
  if (!listener) {
    return listener.error();
  }
  const auto audio = serve_audio(process.loop(), options.audio, exchange);
  if (!audio) {
    return Error{"--audio: " + audio.error().message};
  }
  const net::M3uaListenSettings bound = (*listener)->bound();
  say(fmt::format("exchange listening on {} {}{}", options.transport, bound.local.to_string(),
                  bound.transport == net::M3uaTransport::sctp_udp
                      ? fmt::format(", UDP port {}", bound.udp_port)
                      : ""));
  return run_caller(process, exchange, options.caller);
}

Result<int> run_carrier(const CarrierOptions& options) {
  Process process(Neighbour::carrier);
  Steps steps;
  const auto listen = steps.take("--listen", sipmsg::TransportAddress::parse(options.listen));
  const auto gateway = steps.take("--gateway", sipmsg::TransportAddress::parse(options.gateway));
  steps.take("--trace", process.open_trace(options.caller.trace));
  if (steps.fault) {
    return *steps.fault;
  }

  const auto started = sip::Stack::open(process.loop(), {.listen = {listen}}, process);
  if (!started) {
    return started.error();
  }
  sip::Transactions& sip = (*started)->transactions();
  const auto local = sip.local_address(gateway);
  if (!local) {
    return Error{"--listen and --gateway need the same transport and IP version"};
  }
  Carrier carrier({.local = *local,
                   .gateway = gateway,
                   .variant = options.protocol == "sip" ? nullptr : &variant_named(options.variant),
                   .instance = fmt::format("{:08x}", std::random_device()()),
                   .calls = options.caller.calls},
                  sip, process.loop().timers(), process.trace());
  sip.set_user(carrier);
  say("carrier listening on " + local->to_string());
  return run_caller(process, carrier, options.caller);
}

}  // namespace sipigw::lab
