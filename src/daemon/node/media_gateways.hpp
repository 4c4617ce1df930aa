#pragma once

#include <list>
#include <map>
#include <memory>

#include "sipigw/base/fault_log.hpp"
#include "sipigw/call/switchboard.hpp"
#include "snapshot.hpp"
#include "tracing.hpp"

namespace sipigw::daemon {

/// The media gateways on their sockets: one for each distinct local address.
class MediaGateways {
 public:
  using Settings = std::vector<config::MediaGateway>;

  MediaGateways(net::EventLoop& loop, Tracing& tracing, Log& log);

  /// Opens the sockets that they need; sweep() closes them if apply() does not follow.
  Outcome prepare(const Settings& all);
  void apply(const Settings& all, call::Ports& ports);
  /// Those that are new, or on a new socket.
  void start();
  /// Removes those that have finished leaving. True while one is left.
  bool sweep(const call::Switchboard& switchboard);
  Outcome audit(std::string_view name);

  /// As they run, with those that are leaving.
  Settings settings() const;
  /// In the same order.

  std::vector<GatewaySnapshot> snapshot() const;
  std::uint64_t unknown_sources() const {
    return unknown_sources_.count() + unknown_connections_.count();
  }

 private:
  struct Peer;

  /// It has either a socket or a listener.
  struct Port {
    std::unique_ptr<net::UdpSocket> socket;
    std::unique_ptr<net::M3uaListener> listener;
    Endpoint bound;
    std::map<Endpoint, Peer*> by_remote;
  };

  struct Peer final : h248::Sender, m3ua::AssociationUser {
    Peer(MediaGateways& all, config::MediaGateway first);

    void send(ByteView message) override;
    void on_connected() override {}
    void on_message(std::uint16_t /*stream*/, ByteView message) override {
      gateway.receive(message);
    }
    void on_closed(std::string_view cause) override;
    void receive(const Endpoint& from, ByteView datagram);
    /// Where the messages of a transaction go to and come from.
    const Endpoint& far_end(const h248::Subject& subject) const;

    MediaGateways& owner;
    config::MediaGateway settings;
    Port* port = nullptr;
    /// As it names itself in datagrams from its `remote`; empty until one has come.
    std::string mid;
    /// While a datagram from another port is handled: that port.
    std::optional<Endpoint> other_source;
    bool is_started = false;
    bool is_leaving = false;
    media::Gateway gateway;
    /// The last that the gateway has made.
    std::unique_ptr<m3ua::Association> connection;
  };

  Peer* predecessor_of(const config::MediaGateway& settings, const Settings& all);
  void rename_those_leaving();
  Outcome open(Port& port, const config::MediaGateway& settings);
  void receive(const Port& port, const Endpoint& from, ByteView datagram);
  /// The one gateway that the address and the message's mid name; null if they name none.
  static Peer* sender_of(const Port& port, const IpAddress& from, ByteView datagram);
  void accept(const Port& port, std::unique_ptr<m3ua::Association> connection);

  net::EventLoop& loop_;
  Tracing& tracing_;
  Log& log_;
  FaultLog unknown_sources_;
  FaultLog unknown_connections_;
  FaultLog unsent_;
  FaultLog lost_connections_;
  std::map<std::string, Port> ports_;
  std::list<Peer> peers_;
};

}  // namespace sipigw::daemon
