// Wires each simulator to its sockets.

#include <random>

#include "process.hpp"
#include "sipigw/h248/text_codec.hpp"
#include "sipigw/lab/carrier.hpp"
#include "sipigw/lab/exchange.hpp"
#include "sipigw/lab/media_gateway.hpp"
#include "sipigw/m3ua/signalling_gateway.hpp"
#include "sipigw/net/m3ua_transport.hpp"
#include "sipigw/net/udp_socket.hpp"
#include "sipigw/sip/edge.hpp"

namespace sipigw::lab {
namespace {

/// Keeps the first fault among several steps.
class Steps {
 public:
  template <typename T>
  T take(std::string_view option, Result<T> result) {
    if (!result && !fault) {
      fault = Error{fmt::format("{}: {}", option, result.error().message)};
    }
    return result ? *std::move(result) : T{};
  }

  std::optional<Error> fault;
};

const isup::Variant& variant_named(std::string_view name) {
  return name == "ansi" ? isup::ansi() : isup::itu();
}

net::M3uaTransport transport_named(std::string_view name) {
  if (name == "tcp") {
    return net::M3uaTransport::tcp;
  }
  return name == "sctp" ? net::M3uaTransport::sctp : net::M3uaTransport::sctp_udp;
}

/// The media gateway's socket towards its controller.
class ControlLink final : public h248::Sender {
 public:
  ControlLink(const Endpoint& controller, Trace* trace) : controller_(controller), trace_(trace) {}

  void send(ByteView message) override {
    record(Flow::sent, message);
    // The transaction layer repeats what is lost.
    static_cast<void>(socket->send(controller_, message));
  }

  void record(Flow flow, ByteView text) {
    if (trace_ != nullptr) {
      const auto message = h248::decode_text(as_text(text));
      trace_->record(flow, message ? h248::summarize(*message) : "malformed message");
    }
  }

  std::unique_ptr<net::UdpSocket> socket;

 private:
  Endpoint controller_;
  Trace* trace_;
};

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
      .routing_context = m3ua::RoutingContext(options.routing_context)};
  const ExchangeSettings settings{
      .variant = &variant,
      .remote_point_code = steps.take("--remote-point-code",
                                      m3ua::parse_point_code(options.remote_point_code, width)),
      .cics = steps.take("--cics", parse_cics(options.cics, variant)),
      .calls = options.caller.calls};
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

  const auto started = sip::Edge::start({.listen = {listen}}, process, process.loop().clock());
  if (!started) {
    return started.error();
  }
  sip::Edge& edge = **started;
  const auto local = edge.local_address(gateway);
  if (!local) {
    return Error{"--listen and --gateway need the same transport and IP version"};
  }
  Carrier carrier({.local = *local,
                   .gateway = gateway,
                   .variant = options.protocol == "sip" ? nullptr : &variant_named(options.variant),
                   .instance = fmt::format("{:08x}", std::random_device()()),
                   .calls = options.caller.calls},
                  edge, process.loop().timers(), process.trace());
  net::Watch events(process.loop(), edge.descriptor());
  events.on_readable([&] { edge.deliver_events(carrier); });
  say("carrier listening on " + local->to_string());
  return run_caller(process, carrier, options.caller, [&] { edge.flush(); });
}

Result<int> run_media_gateway(const MediaGatewayOptions& options) {
  Process process(Neighbour::media_gateway);
  Steps steps;
  const Endpoint listen = steps.take("--listen", Endpoint::parse(options.listen));
  const Endpoint controller = steps.take("--controller", Endpoint::parse(options.controller));
  steps.take("--trace", process.open_trace(options.trace));
  if (steps.fault) {
    return *steps.fault;
  }

  ControlLink link(controller, process.trace());
  MediaGateway gateway(
      {.version = options.version,
       .style = {options.compact ? h248::TokenForm::compact : h248::TokenForm::long_form},
       // Or the controller would take our registration for a repetition of the last run's.
       .first_transaction_id = std::random_device()() / 2 + 1},
      link, process.loop().timers(), process);
  for (const std::string& circuit : options.failing_circuits) {
    gateway.set_continuity_result(circuit, ContinuityResult::failure);
  }
  for (const std::string& circuit : options.silent_circuits) {
    gateway.set_continuity_result(circuit, ContinuityResult::silence);
  }
  auto socket =
      net::UdpSocket::open(process.loop(), listen, [&](const Endpoint& from, ByteView message) {
        if (from.address == controller.address) {
          link.record(Flow::received, message);
          gateway.receive(message);
        }
      });
  if (!socket) {
    return socket.error();
  }
  link.socket = *std::move(socket);
  say("media gateway listening on udp " + link.socket->local().to_string());
  gateway.start();
  process.run();
  say(fmt::format("contexts left: {}", gateway.context_count()));
  return 0;
}

}  // namespace sipigw::lab
