#pragma once

#include <map>

#include "sipigw/net/stream.hpp"
#include "sipigw/net/udp_socket.hpp"

namespace sipigw::benchmark {

/// The value of a header, or nothing. `start` is "\nName: ".
std::string_view header(std::string_view message, std::string_view start);

/// Carries whole SIP messages between the light carrier and the gateway. Over TCP all requests
/// share one connection, which is made anew when it has closed.
class CarrierTransport {
 public:
  enum class Kind : std::uint8_t { udp, tcp };
  /// The connection that a message came over.
  using Flow = std::uint64_t;
  using Receiver = std::function<void(Flow flow, std::string_view message)>;

  CarrierTransport(net::EventLoop& loop, Kind kind, const Endpoint& own, const Endpoint& gateway,
                   Receiver receiver);

  void send(std::string_view message) { respond(own_flow_, message); }
  void respond(Flow flow, std::string_view message);

 private:
  Flow adopt(std::unique_ptr<net::StreamConnection> connection);
  std::size_t take_message(Flow flow, std::string_view input);

  net::EventLoop& loop_;
  Endpoint gateway_;
  Receiver receiver_;
  std::unique_ptr<net::UdpSocket> socket_;
  std::unique_ptr<net::StreamListener> listener_;
  std::map<Flow, std::unique_ptr<net::StreamConnection>> connections_;
  Flow own_flow_ = 0;
  Flow last_flow_ = 0;
};

}  // namespace sipigw::benchmark
