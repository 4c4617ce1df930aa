#include "carrier_transport.hpp"

#include "sipigw/base/text.hpp"

namespace sipigw::benchmark {

namespace {

/// A gateway that reads too slowly shows as late calls, and not as messages dropped here.
constexpr net::StreamLimits limits{.output = std::size_t{256} << 20U};

}  // namespace

std::string_view header(std::string_view message, std::string_view start) {
  const std::size_t at = message.find(start);
  const std::string_view rest =
      at == std::string_view::npos ? "" : message.substr(at + start.size());
  return rest.substr(0, rest.find('\r'));
}

CarrierTransport::CarrierTransport(net::EventLoop& loop, Kind kind, const Endpoint& own,
                                   const Endpoint& gateway, Receiver receiver)
    : loop_(loop), gateway_(gateway), receiver_(std::move(receiver)) {
  if (kind == Kind::tcp) {
    listener_ =
        *net::listen_stream(loop, own, [this](auto connection) { adopt(std::move(connection)); });
  } else {
    socket_ = *net::UdpSocket::open(loop, own, [this](const Endpoint& /*from*/, ByteView datagram) {
      receiver_(0, as_text(datagram));
    });
  }
}

void CarrierTransport::respond(Flow flow, std::string_view message) {
  const ByteView octets{reinterpret_cast<const std::uint8_t*>(message.data()), message.size()};
  if (socket_) {
    std::ignore = socket_->send(gateway_, octets);
    return;
  }
  if (!connections_.contains(flow)) {
    if (!connections_.contains(own_flow_)) {
      auto connection = net::connect_stream(loop_, gateway_);
      if (!connection) {
        return;
      }
      own_flow_ = adopt(std::move(*connection));
    }
    flow = own_flow_;
  }
  connections_.at(flow)->send(octets);
}

CarrierTransport::Flow CarrierTransport::adopt(std::unique_ptr<net::StreamConnection> connection) {
  const Flow flow = ++last_flow_;
  connection->start(
      {.on_data = [this, flow](ByteView input) { return take_message(flow, as_text(input)); },
       .on_closed = [this, flow](std::string_view /*cause*/) { connections_.erase(flow); }},
      limits);
  connections_[flow] = std::move(connection);
  return flow;
}

std::size_t CarrierTransport::take_message(Flow flow, std::string_view input) {
  constexpr std::string_view keep_alive = "\r\n";
  constexpr std::string_view blank_line = "\r\n\r\n";
  if (input.starts_with(keep_alive)) {
    return keep_alive.size();
  }
  const std::size_t head = input.find(blank_line);
  if (head == std::string_view::npos) {
    return 0;
  }
  const std::size_t size =
      head + blank_line.size() +
      parse_number<std::size_t>(header(input.substr(0, head), "\nContent-Length: ")).value_or(0);
  if (size > input.size()) {
    return 0;
  }
  receiver_(flow, input.substr(0, size));
  return size;
}

}  // namespace sipigw::benchmark
