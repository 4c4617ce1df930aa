#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>

#include "sipigw/sipmsg/transport_address.hpp"

namespace sipigw::test {

/// A neighbour that knows nothing of SIP but where a message ends.
class Peer {
 public:
  struct Received {
    std::string text;
    /// Only of a datagram.
    Endpoint source;
    /// Counts from 1, in the order in which its connections were made or accepted.
    std::size_t connection = 0;
  };

  virtual ~Peer() = default;

  /// On the newest of its open connections, or else on a new one to `destination`.
  virtual void write(std::string_view text, const Endpoint& destination) = 0;
  virtual std::size_t open_connections() const = 0;
  /// Closes all its connections.
  virtual void disconnect() = 0;
  /// From now on whatever comes to its port is refused.
  virtual void stop_listening() = 0;

  /// Where it listens.
  sipmsg::TransportAddress address;
  std::deque<Received> inbox;
  /// What came between the messages on a connection.
  std::string line_ends;
  std::size_t accepted_connections = 0;
};

}  // namespace sipigw::test
