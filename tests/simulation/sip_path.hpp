#pragma once

#include <functional>
#include <map>
#include <string>

#include "sipigw/sip/transport.hpp"
#include "weather.hpp"

namespace sipigw::simulation {

/// The network between two SIP nodes. Datagrams are lost, duplicated and reordered. Connections
/// keep their order, but break and lose what is on its way.
class SipPath {
 public:
  class End final : public sip::Transport {
   public:
    End(SipPath& path, const sipmsg::TransportAddress& address) : path_(path), address_(address) {}

    const sipmsg::TransportAddress& address() const { return address_; }
    void attach(sip::TransportUser& user) { user_ = &user; }
    /// The node has died, and its kernel resets its connections.
    void detach();

    std::optional<sipmsg::TransportAddress> local_address(
        const sipmsg::TransportAddress& /*next_hop*/) const override {
      return address_;
    }
    bool is_connected(const sipmsg::TransportAddress& remote) const override;
    std::optional<sip::Flow> send(const sip::Flow& flow, std::string_view text,
                                  Purpose purpose) override;

    /// Sees each message that the node sends; it may be empty.
    std::function<void(const sip::Flow&, std::string_view)> tap;

   private:
    /// One end's view of a connection.
    struct Socket {
      sip::Flow flow;
      bool has_received = false;
      bool is_broken = false;
      TimePoint last_arrival;
    };

    End& far_end() const { return this == &path_.gateway ? path_.carrier : path_.gateway; }
    void send_datagram(const sip::Flow& flow, std::string_view text);
    Socket* socket_for(const sip::Flow& flow, Purpose purpose);
    Socket& connect(const sipmsg::TransportAddress& remote);
    void receive(sip::ConnectionId id, std::string_view text);
    void notice_break(sip::ConnectionId id);

    SipPath& path_;
    sipmsg::TransportAddress address_;
    sip::TransportUser* user_ = nullptr;
    std::map<sip::ConnectionId, Socket> sockets_;
  };

  SipPath(sipmsg::Transport transport, Weather& weather);

  End gateway;
  End carrier;
  std::uint64_t broken_connections = 0;

 private:
  Weather& weather_;
  std::uint64_t connections_ = 0;
};

}  // namespace sipigw::simulation
