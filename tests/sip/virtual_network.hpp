#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>

#include "peer.hpp"
#include "sipigw/sip/settings.hpp"
#include "sipigw/sip/transport.hpp"

namespace sipigw::test {

/// The contract of sip::Transport without sockets. It must outlive its peers.
class VirtualNetwork final : public sip::Transport {
 public:
  using Address = sipmsg::TransportAddress;

  /// Of `settings` it uses `listen` and `admits`.
  void listen(const sip::Settings& settings, sip::TransportUser& user);
  /// Port 0 takes a free port.
  std::unique_ptr<Peer> open_peer(Address address);
  /// Does the next thing that is on its way. False if there is none.
  bool step();

  std::optional<Address> local_address(const Address& next_hop) const override;
  bool is_connected(const Address& remote) const override;
  std::optional<sip::Flow> send(const sip::Flow& flow, std::string_view text,
                                Purpose purpose) override;

 private:
  class VirtualPeer;
  struct Connection {
    sip::Flow flow;
    /// Null once it has gone.
    VirtualPeer* peer = nullptr;
    std::size_t number_at_peer = 0;
    bool has_received = false;
  };

  void deliver(const sip::Flow& flow, std::string_view text);
  Connection* connection_for(const sip::Flow& flow, Purpose purpose);
  Connection& connect(const Address& remote, const Endpoint& local, VirtualPeer* peer);
  void close(Connection& connection);

  std::vector<Address> listeners_;
  sip::SourceFilter admits_;
  sip::TransportUser* user_ = nullptr;
  std::map<Address, VirtualPeer*> listening_peers_;
  std::map<sip::ConnectionId, Connection> connections_;
  std::deque<std::function<void()>> on_the_way_;
  std::uint64_t last_connection_ = 0;
  std::uint16_t last_port_ = 20'000;
};

}  // namespace sipigw::test
