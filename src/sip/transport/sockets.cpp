#include "sipigw/sip/sockets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <list>

#include "connections.hpp"
#include "sipigw/net/m3ua_transport.hpp"
#include "sipigw/net/udp_socket.hpp"

namespace sipigw::sip {

/// One bound address, with the one of the three sockets that its transport needs.
struct Listener {
  /// With the port of the configuration, which may be 0.
  TransportAddress wanted;
  TransportAddress address;
  std::unique_ptr<net::UdpSocket> datagrams;
  std::unique_ptr<net::StreamListener> streams;
  std::unique_ptr<net::M3uaListener> associations;
};

struct Sockets::Change {
  std::list<Listener> opened;
  /// All that are then in use, old and new.
  std::vector<TransportAddress> addresses;
};

namespace {

Error cannot_listen(const TransportAddress& address, std::string_view cause) {
  return {fmt::format("cannot listen for SIP on {}: {}", address.to_string(), cause)};
}

/// Of "cannot bind to ADDRESS: CAUSE; REMEDY". Another error stays whole.
std::string_view cause_in(std::string_view error) {
  const std::size_t colon = error.find(": ");
  if (!error.starts_with("cannot ") || colon == std::string_view::npos) {
    return error;
  }
  error.remove_prefix(colon + 2);
  return error.substr(0, error.find(';'));
}

bool has_tls(const std::vector<TransportAddress>& listeners) {
  return std::ranges::count(listeners, sipmsg::Transport::tls, &TransportAddress::transport) > 0;
}

class LoopSockets final : public Sockets {
 public:
  LoopSockets(net::EventLoop& loop, const Settings& settings, Log& log)
      : loop_(loop),
        udp_buffer_size_(static_cast<int>(settings.udp_buffer_size)),
        surroundings_{settings.admits},
        connections_(loop, settings, surroundings_, log) {}

  void set_user(TransportUser& user) override { surroundings_.user = &user; }
  void set_source_filter(SourceFilter admits) override { surroundings_.admits = std::move(admits); }
  void set_tls_peers(TlsPeers peers) override { connections_.set_tls_peers(std::move(peers)); }
  void set_tls_context(net::TlsContext context) override {
    connections_.set_tls_context(std::move(context));
  }

  Result<std::shared_ptr<Change>> prepare(const std::vector<TransportAddress>& listen) override {
    auto change = std::make_shared<Change>();
    for (const TransportAddress& configured : listen) {
      const auto meant = addresses_meant_by(configured.endpoint.address);
      if (meant.empty()) {
        return cannot_listen(configured, "the host has no address of that family");
      }
      std::uint16_t port = configured.endpoint.port;
      for (const IpAddress& own : meant) {
        const auto address =
            provide(*change, {configured.transport, {own, configured.endpoint.port}}, port);
        if (!address) {
          return address.error();
        }
        change->addresses.push_back(*address);
        port = address->endpoint.port;
      }
    }
    return change;
  }

  void apply(Change& change) override {
    listeners_.splice(listeners_.end(), change.opened);
    addresses_ = change.addresses;
    surroundings_.leaving_listeners.clear();
    for (const Listener& each : listeners_) {
      if (std::ranges::count(addresses_, each.address) == 0) {
        surroundings_.leaving_listeners.push_back(each.address);
      }
    }
  }

  Outcome open_as_leaving(const TransportAddress& listener, const net::TlsFiles& files) override {
    if (listener.transport == sipmsg::Transport::tls && !has_tls(addresses_)) {
      auto context = files.certificate.empty() ? Error{"sip.tls_certificate is not set"}
                                               : net::TlsContext::load(files);
      if (!context) {
        return cannot_listen(listener, context.error().message);
      }
      set_tls_context(*std::move(context));
    }
    Change change{.addresses = addresses_};
    if (const auto bound = provide(change, listener, listener.endpoint.port); !bound) {
      return bound.error();
    }
    apply(change);
    return Done{};
  }

  void close(const TransportAddress& listener) override {
    if (std::erase(surroundings_.leaving_listeners, listener) > 0) {
      connections_.close_those_of(listener);
      listeners_.remove_if([&](const Listener& each) { return each.address == listener; });
    }
  }

  const std::vector<TransportAddress>& listeners() const override { return addresses_; }
  std::vector<TransportAddress> leaving_listeners() const override {
    return surroundings_.leaving_listeners;
  }

  std::optional<TransportAddress> local_address(const TransportAddress& next_hop) const override {
    const auto staying = choice_.among(addresses_, next_hop);
    return staying ? staying : choice_.among(surroundings_.leaving_listeners, next_hop);
  }

  bool is_connected(const TransportAddress& remote) const override {
    return connections_.is_connected(remote);
  }
  void note_alias(ConnectionId connection, std::uint16_t port) override {
    connections_.note_alias(connection, port);
  }

  std::optional<Flow> send(const Flow& flow, std::string_view text, Purpose purpose) override {
    const auto listener = std::ranges::find(
        listeners_, TransportAddress{flow.remote.transport, flow.local}, &Listener::address);
    if (listener == listeners_.end()) {  // A reload has closed it.
      const auto other = local_address(flow.remote);
      return other ? send({.remote = flow.remote, .local = other->endpoint}, text, purpose)
                   : std::nullopt;
    }
    if (!listener->datagrams) {
      return connections_.send(flow, text, purpose);
    }
    listener->datagrams->send_in_batch(flow.remote.endpoint, as_octets(text));
    return flow;
  }

  void add_to(Counters& counters) const override { connections_.add_to(counters); }
  bool has_unsent_messages() const override { return connections_.has_unsent_messages(); }
  Duration backlog_age() const override {
    Duration oldest{0};
    for (const Listener& each : listeners_) {
      oldest = each.datagrams ? std::max(oldest, each.datagrams->backlog_age()) : oldest;
    }
    return oldest;
  }

 private:
  /// The listener that we have for `wanted`, or a new one on `port`.
  Result<TransportAddress> provide(Change& change, const TransportAddress& wanted,
                                   std::uint16_t port) {
    const auto present = std::ranges::find_if(listeners_, [&](const Listener& each) {
      return (each.wanted == wanted || each.address == wanted) &&
             std::ranges::count(change.addresses, each.address) == 0;
    });
    if (present != listeners_.end()) {
      return present->address;
    }
    Listener& listener = change.opened.emplace_back(Listener{wanted, wanted});
    listener.address.endpoint.port = port;
    const auto bound = bind(listener);
    if (!bound) {
      return cannot_listen(listener.address, cause_in(bound.error().message));
    }
    listener.address.endpoint = *bound;
    return listener.address;
  }

  Result<Endpoint> bind(Listener& listener) {
    const auto& [transport, endpoint] = listener.address;
    const auto accept = [this, &listener](auto connection) {
      connections_.accept(listener.address, std::move(connection));
    };
    if (transport == sipmsg::Transport::udp) {
      return bind_udp(listener);
    }
    if (transport == sipmsg::Transport::tcp || transport == sipmsg::Transport::tls) {
      auto streams = net::listen_stream(loop_, endpoint, accept);
      if (!streams) {
        return streams.error();
      }
      listener.streams = *std::move(streams);
      return std::get<Endpoint>(listener.streams->address());
    }
    const bool is_kernels = transport == sipmsg::Transport::sctp;
    auto associations = net::listen_m3ua(
        loop_,
        {.transport = is_kernels ? net::M3uaTransport::sctp : net::M3uaTransport::sctp_udp,
         .local = endpoint,
         .udp_port = endpoint.port},
        accept);
    if (!associations) {
      return associations.error();
    }
    listener.associations = *std::move(associations);
    return listener.associations->bound().local;
  }

  Result<Endpoint> bind_udp(Listener& listener) {
    const auto flow_to = [&listener](const Endpoint& remote) {
      return Flow{.remote = {sipmsg::Transport::udp, remote}, .local = listener.address.endpoint};
    };
    auto socket = net::UdpSocket::open(
        loop_, listener.address.endpoint, [this, flow_to](const Endpoint& from, ByteView datagram) {
          surroundings_.user->on_message(surroundings_.origin_of(flow_to(from)), as_text(datagram));
        });
    if (!socket) {
      return socket.error();
    }
    listener.datagrams = *std::move(socket);
    listener.datagrams->set_buffer_size(udp_buffer_size_);
    listener.datagrams->on_unreachable([this, flow_to](const Endpoint& destination) {
      surroundings_.user->on_lost(flow_to(destination), TransportUser::Loss::unreachable);
    });
    return listener.datagrams->local();
  }

  net::EventLoop& loop_;
  int udp_buffer_size_;
  Connections::Surroundings surroundings_;
  /// Those that are leaving too.
  std::list<Listener> listeners_;
  std::vector<TransportAddress> addresses_;
  ListenerChoice choice_;
  Connections connections_;
};

}  // namespace

Result<std::unique_ptr<Sockets>> Sockets::open(net::EventLoop& loop, const Settings& settings,
                                               Log& log) {
  std::unique_ptr<Sockets> sockets = std::make_unique<LoopSockets>(loop, settings, log);
  if (has_tls(settings.listen)) {
    auto context = net::TlsContext::load(settings.tls);
    if (!context) {
      return context.error();
    }
    sockets->set_tls_context(*std::move(context));
  }
  const auto change = sockets->prepare(settings.listen);
  if (!change) {
    return change.error();
  }
  sockets->apply(**change);
  return sockets;
}

}  // namespace sipigw::sip
