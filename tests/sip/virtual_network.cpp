#include "virtual_network.hpp"

#include <algorithm>

namespace sipigw::test {

using Loss = sip::TransportUser::Loss;

class VirtualNetwork::VirtualPeer final : public Peer {
 public:
  explicit VirtualPeer(VirtualNetwork& network) : network_(network) {}
  ~VirtualPeer() override {
    stop_listening();
    disconnect();
  }

  void write(std::string_view text, const Endpoint& destination) override {
    if (!is_reliable(address.transport)) {
      return network_.deliver({.remote = address, .local = destination}, text);
    }
    Connection* newest = nullptr;
    for (auto& [id, connection] : network_.connections_) {
      newest = connection.peer == this ? &connection : newest;
    }
    if (newest == nullptr) {
      const Address source{address.transport, {address.endpoint.address, ++network_.last_port_}};
      newest = &network_.connect(source, destination, this);
    }
    newest->has_received = true;
    network_.deliver(newest->flow, text);
  }

  std::size_t open_connections() const override {
    return std::ranges::count_if(network_.connections_,
                                 [this](const auto& each) { return each.second.peer == this; });
  }

  void disconnect() override {
    for (auto& [id, connection] : network_.connections_) {
      if (connection.peer == this) {
        network_.close(connection);
      }
    }
  }

  void stop_listening() override { network_.listening_peers_.erase(address); }

  std::size_t connections = 0;

 private:
  VirtualNetwork& network_;
};

void VirtualNetwork::listen(const sip::Settings& settings, sip::TransportUser& user) {
  listeners_ = settings.listen;
  for (Address& listener : listeners_) {
    listener.endpoint.port = ++last_port_;
  }
  admits_ = settings.admits;
  user_ = &user;
}

std::unique_ptr<Peer> VirtualNetwork::open_peer(Address address) {
  address.endpoint.port = address.endpoint.port != 0 ? address.endpoint.port : ++last_port_;
  auto peer = std::make_unique<VirtualPeer>(*this);
  peer->address = address;
  listening_peers_[address] = peer.get();
  return peer;
}

bool VirtualNetwork::step() {
  if (on_the_way_.empty()) {
    return false;
  }
  const auto action = std::move(on_the_way_.front());
  on_the_way_.pop_front();
  action();
  return true;
}

std::optional<VirtualNetwork::Address> VirtualNetwork::local_address(
    const Address& next_hop) const {
  const auto found = std::ranges::find(listeners_, next_hop.transport, &Address::transport);
  return found != listeners_.end() ? std::optional(*found) : std::nullopt;
}

bool VirtualNetwork::is_connected(const Address& remote) const {
  return std::ranges::any_of(connections_,
                             [&](const auto& each) { return each.second.flow.remote == remote; });
}

std::optional<sip::Flow> VirtualNetwork::send(const sip::Flow& flow, std::string_view text,
                                              Purpose purpose) {
  constexpr std::size_t largest_datagram = 65'507;
  const auto local = local_address(flow.remote);
  if (!local) {
    return std::nullopt;
  }
  if (is_reliable(flow.remote.transport)) {
    const Connection* const connection = connection_for(flow, purpose);
    if (connection != nullptr && connection->peer != nullptr) {
      connection->peer->inbox.push_back({std::string(text), {}, connection->number_at_peer});
    }
    return connection != nullptr ? std::optional(connection->flow) : std::nullopt;
  }
  if (text.size() > largest_datagram) {
    return std::nullopt;
  }
  const sip::Flow taken{.remote = flow.remote, .local = local->endpoint};
  if (const auto found = listening_peers_.find(flow.remote); found != listening_peers_.end()) {
    found->second->inbox.push_back({std::string(text), local->endpoint});
  } else {
    on_the_way_.emplace_back([this, taken] { user_->on_lost(taken, Loss::unreachable); });
  }
  return taken;
}

void VirtualNetwork::deliver(const sip::Flow& flow, std::string_view text) {
  using Standing = sip::Origin::Standing;
  on_the_way_.emplace_back([this, flow, copy = std::string(text)] {
    user_->on_message(
        {flow, !admits_ || admits_(flow.remote) ? Standing::peer : Standing::stranger}, copy);
  });
}

VirtualNetwork::Connection* VirtualNetwork::connection_for(const sip::Flow& flow, Purpose purpose) {
  if (const auto same = connections_.find(flow.connection); same != connections_.end()) {
    return &same->second;
  }
  for (auto& [id, connection] : connections_) {
    if (connection.flow.remote == flow.remote) {
      return &connection;
    }
  }
  if (purpose == Purpose::refusal) {
    return nullptr;
  }
  const auto found = listening_peers_.find(flow.remote);
  VirtualPeer* const peer = found != listening_peers_.end() ? found->second : nullptr;
  Connection& made = connect(flow.remote, local_address(flow.remote)->endpoint, peer);
  if (peer != nullptr) {
    ++peer->accepted_connections;
  } else {
    close(made);
  }
  return &made;
}

VirtualNetwork::Connection& VirtualNetwork::connect(const Address& remote, const Endpoint& local,
                                                    VirtualPeer* peer) {
  const sip::ConnectionId id(++last_connection_);
  return connections_[id] = {{remote, id, local}, peer, peer != nullptr ? ++peer->connections : 0};
}

void VirtualNetwork::close(Connection& connection) {
  connection.peer = nullptr;
  on_the_way_.emplace_back([this, id = connection.flow.connection] {
    const Connection ended = connections_.extract(id).mapped();
    user_->on_lost(ended.flow, ended.has_received ? Loss::closed : Loss::unreachable);
  });
}

}  // namespace sipigw::test
