#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sipigw/sipmsg/message.hpp"
#include "sipigw/sipmsg/transport_address.hpp"

namespace sipigw::test {

/// A bare socket on a port that the system chooses. Over TCP it has one connection: the one that
/// it makes to send, or else the first that it accepts.
class RawPeer {
 public:
  explicit RawPeer(sipmsg::Transport transport = sipmsg::Transport::udp,
                   std::string_view host = "127.0.0.1");
  RawPeer(const RawPeer&) = delete;
  RawPeer& operator=(const RawPeer&) = delete;
  ~RawPeer();

  const sipmsg::TransportAddress& address() const { return address_; }
  const Endpoint& last_source() const { return last_source_; }

  void send(std::string_view text, const Endpoint& destination);
  /// Waits up to ten seconds, and then throws.
  sipmsg::Message receive();
  bool has_input() const;

  /// Keeps the port, but has the kernel refuse whatever comes to it.
  void refuse_all();

 private:
  std::optional<sipmsg::Message> take_from_stream();

  sipmsg::TransportAddress address_;
  Endpoint last_source_;
  int socket_ = -1;
  int connection_ = -1;
  std::string stream_;
};

bool has_ipv6_loopback();

}  // namespace sipigw::test
