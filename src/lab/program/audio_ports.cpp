#include "audio_ports.hpp"

#include "sipigw/base/text.hpp"

namespace sipigw::lab {

Result<std::shared_ptr<net::UdpSocket>> serve_audio(net::EventLoop& loop,
                                                    const std::string& address,
                                                    Exchange& exchange) {
  if (address.empty()) {
    return std::shared_ptr<net::UdpSocket>();
  }
  const auto local = Endpoint::parse(address);
  const auto own = std::make_shared<net::UdpSocket*>();
  const auto answer = [own, &exchange](const Endpoint& from, ByteView datagram) {
    if (auto frame = CircuitFrame::parse(datagram)) {
      const std::string& name = frame->termination;
      const auto cic =
          parse_number<std::uint32_t>(name.substr(name.find_last_not_of("0123456789") + 1));
      frame->samples = exchange.exchange_audio(isup::Cic(cic.value_or(0)), frame->samples);
      static_cast<void>((*own)->send(from, frame->to_bytes()));
    }
  };
  auto socket = local ? net::UdpSocket::open(loop, *local, answer) : local.error();
  if (!socket) {
    return socket.error();
  }
  *own = socket->get();
  return std::shared_ptr(std::move(*socket));
}

Outcome AudioPorts::start(const Endpoint& exchange) {
  auto socket = net::UdpSocket::open(
      loop_, {exchange.address.is_v6() ? *IpAddress::parse("::") : IpAddress()},
      [this](const Endpoint& from, ByteView datagram) {
        if (from == exchange_) {
          on_circuit(datagram);
        }
      });
  if (!socket) {
    return socket.error();
  }
  exchange_ = exchange;
  circuits_ = std::move(*socket);
  next_tick_ = loop_.clock().now();
  tick();
  return Done{};
}

const MediaContext* AudioPorts::whole_context_of(std::string_view termination) const {
  const MediaContext* const context = contexts_.context_of(termination);
  const bool is_whole = context != nullptr && context->circuit() != nullptr &&
                        context->circuit()->is_circuit && context->ip() != nullptr &&
                        context->ip()->local;
  return is_whole ? context : nullptr;
}

void AudioPorts::follow_contexts() {
  if (!circuits_) {
    return;
  }
  std::erase_if(ports_, [&](const auto& each) { return whole_context_of(each.first) == nullptr; });
  for (const auto& [id, context] : contexts_.all()) {
    if (const Termination* const ip = context.ip();
        ip != nullptr && !ports_.contains(ip->name) && whole_context_of(ip->name) != nullptr) {
      open(*ip);
    }
  }
}

void AudioPorts::open(const Termination& ip) {
  Port& port = ports_.try_emplace(ip.name, Port{RtpRelay(ip.port)}).first->second;
  auto socket = net::UdpSocket::open(
      loop_, ip.local->endpoint, [this, &port, name = ip.name](const Endpoint&, ByteView packet) {
        if (const MediaContext* const context = whole_context_of(name)) {
          port.relay.on_rtp(*context, packet);
        }
      });
  if (socket) {
    port.socket = std::move(*socket);
  } else {
    log_.warning("{} has no audio: {}; choose another --first-rtp-port", ip.name,
                 socket.error().message);
  }
}

void AudioPorts::on_circuit(ByteView datagram) {
  const auto frame = CircuitFrame::parse(datagram);
  const MediaContext* const context = frame ? whole_context_of(frame->termination) : nullptr;
  const auto port = context != nullptr ? ports_.find(context->ip()->name) : ports_.end();
  if (port == ports_.end() || !port->second.socket) {
    return;
  }
  if (const auto packet = port->second.relay.on_circuit(*context, frame->samples)) {
    static_cast<void>(port->second.socket->send(context->ip()->remote->endpoint, *packet));
  }
}

void AudioPorts::tick() {
  follow_contexts();
  for (auto& [name, port] : ports_) {
    const MediaContext& context = *whole_context_of(name);
    const CircuitFrame frame{context.circuit()->name, port.relay.towards_circuit(context)};
    static_cast<void>(circuits_->send(exchange_, frame.to_bytes()));
    contexts_.set_traffic(name, port.relay.traffic());
  }
  const TimePoint now = loop_.clock().now();
  next_tick_ = std::max(next_tick_ + frame_time, now - 5 * frame_time);
  timer_.start(std::max(std::chrono::duration_cast<Duration>(next_tick_ - now), Duration::zero()),
               [this] { tick(); });
}

}  // namespace sipigw::lab
