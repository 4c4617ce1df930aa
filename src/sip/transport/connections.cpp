#include "connections.hpp"

#include <algorithm>
#include <ranges>

#include "sipigw/net/m3ua_transport.hpp"

namespace sipigw::sip {
namespace {

using Purpose = Transport::Purpose;

bool is_tls(const TransportAddress& address) {
  return address.transport == sipmsg::Transport::tls;
}

auto with_remote(const auto& by_remote, const TransportAddress& remote) {
  return std::ranges::subrange(by_remote.lower_bound({remote, ConnectionId(0)}),
                               by_remote.upper_bound({remote, ConnectionId(UINT64_MAX)})) |
         std::views::values;
}

}  // namespace

Origin Connections::Surroundings::origin_of(const Flow& flow) const {
  const TransportAddress listener{flow.remote.transport, flow.local};
  if (is_stranger(flow.remote)) {
    return {flow, Origin::Standing::stranger};
  }
  return {flow, std::ranges::count(leaving_listeners, listener) > 0
                    ? Origin::Standing::peer_at_leaving_listener
                    : Origin::Standing::peer};
}

Connections::Connections(net::EventLoop& loop, const Settings& settings,
                         const Surroundings& surroundings, Log& log)
    : loop_(loop),
      surroundings_(surroundings),
      limits_(settings.t1),
      tls_peers_(settings.tls_peers),
      dropped_(log, loop.clock(), "dropped SIP connection"),
      failed_tls_(log, loop.clock(), "failed TLS connection"),
      silent_(log, loop.clock(), "silent SIP connection") {}

TlsPeer Connections::tls_peer_at(const TransportAddress& remote) const {
  TlsPeer peer = tls_peers_ ? tls_peers_(remote.endpoint) : TlsPeer{};
  if (peer.name.empty()) {
    peer.name = remote.endpoint.address.to_string();
  }
  return peer;
}

// A reload may have given the address to another peer since the handshake.
Origin Connections::origin_of(const Connection& connection) const {
  const Flow& flow = connection.flow();
  if (is_tls(flow.remote)) {
    if (const TlsPeer peer = tls_peer_at(flow.remote);
        peer.must_show_certificate && peer.name != connection.verified_name()) {
      return {flow, Origin::Standing::stranger};
    }
  }
  return surroundings_.origin_of(flow);
}

void Connections::accept(const TransportAddress& listener,
                         std::unique_ptr<net::StreamConnection> stream) {
  const TransportAddress source{listener.transport, *Endpoint::parse(stream->peer_name())};
  std::optional<std::string> name;
  if (is_tls(source)) {
    if (surroundings_.is_stranger(source)) {  // It is not worth a handshake.
      return dropped_.report(source.to_string(), "connection from an address of no peer");
    }
    const TlsPeer peer = tls_peer_at(source);
    name = peer.must_show_certificate ? std::optional(peer.name) : std::nullopt;
    stream = tls_.as_server(std::move(stream), name);
  }
  add({.remote = source, .local = listener.endpoint}, Direction::accepted,
      Link::over(std::move(stream), 2 * limits_.handshake), name.value_or(""));
}

void Connections::accept(const TransportAddress& listener,
                         std::unique_ptr<m3ua::Association> association) {
  const TransportAddress source{listener.transport, association->peer_address().value()};
  add({.remote = source, .local = listener.endpoint}, Direction::accepted,
      Link::over(std::move(association)), "");
}

Connection* Connections::connect(const Flow& flow) {
  const Endpoint own{flow.local.address};
  const sipmsg::Transport transport = flow.remote.transport;
  if (transport == sipmsg::Transport::sctp || transport == sipmsg::Transport::sctp_udp) {
    const bool is_kernels = transport == sipmsg::Transport::sctp;
    auto association = net::m3ua_connector(
        loop_, {.transport = is_kernels ? net::M3uaTransport::sctp : net::M3uaTransport::sctp_udp,
                .remote = flow.remote.endpoint,
                .local = own,
                .remote_udp_port = flow.remote.endpoint.port,
                .local_udp_port = flow.local.port})();
    return association ? add(flow, Direction::made, Link::over(*std::move(association)), "")
                       : nullptr;
  }
  auto stream = net::connect_stream(loop_, flow.remote.endpoint, own);
  if (!stream) {
    if (is_tls(flow.remote)) {
      failed_tls_.report(flow.remote.to_string(), stream.error().message);
    }
    return nullptr;
  }
  const std::string name = is_tls(flow.remote) ? tls_peer_at(flow.remote).name : "";
  return add(
      flow, Direction::made,
      Link::over(name.empty() ? *std::move(stream) : tls_.as_client(*std::move(stream), name),
                 2 * limits_.handshake),
      name);
}

Connection* Connections::add(Flow flow, Direction direction, std::unique_ptr<Link> link,
                             std::string verified_name) {
  const bool is_of_a_stranger =
      direction == Direction::accepted && surroundings_.is_stranger(flow.remote);
  const Group group{direction,
                    is_of_a_stranger ? std::nullopt : std::optional(flow.remote.endpoint.address)};
  make_room_in(group);
  if (counts_[direction] >= max_in_each_direction) {
    dropped_.report(flow.remote.to_string(), "too many connections");
    return nullptr;
  }
  flow.connection = ConnectionId(++last_id_.value);
  Entry& entry = entries_[flow.connection];
  Connection::Owner& owner = *this;
  entry.connection = std::make_unique<Connection>(
      flow, direction, std::move(link), std::move(verified_name), owner, loop_.timers(), limits_);
  join(entry, group);
  by_remote_.emplace(flow.remote, flow.connection);
  return entry.connection.get();
}

void Connections::join(Entry& entry, const std::optional<Group>& group) {
  const ConnectionId id = entry.connection->flow().connection;
  if (const auto before = std::exchange(entry.group, group)) {
    --counts_[before->first];
    if (auto& members = groups_.at(*before); members.erase(id), members.empty()) {
      groups_.erase(*before);
    }
  }
  if (group) {
    ++counts_[group->first];
    groups_[*group].insert(id);
  }
}

void Connections::make_room_in(const Group& group) {
  const auto& [direction, address] = group;
  const std::size_t of_an_address =
      direction == Direction::accepted ? max_from_an_address : max_to_an_address;
  const auto found = groups_.find(group);
  if (found == groups_.end() ||
      found->second.size() < (address ? of_an_address : max_of_strangers)) {
    return;
  }
  Entry& weakest = entries_.at(std::ranges::min(found->second, {}, [this](ConnectionId id) {
    const Connection& each = *entries_.at(id).connection;
    // One of ours that is being opened holds a message.
    const bool is_live = each.direction() == Direction::made
                             ? each.is_usable()
                             : each.state() == Connection::State::open;
    return std::tuple(is_live, !each.verified_name().empty());
  }));
  const TransportAddress& remote = weakest.connection->flow().remote;
  if (!address && !surroundings_.is_stranger(remote)) {  // A reload has made it a peer's.
    return join(weakest, Group{direction, remote.endpoint.address});
  }
  dropped_.report(remote.to_string(), "too many connections");
  weakest.connection->abort("its address has too many connections");
  join(weakest, std::nullopt);
}

bool Connections::may_carry(const Connection& connection, const TransportAddress& remote,
                            Purpose purpose) const {
  if (!is_tls(remote) || connection.verified_name() == tls_peer_at(remote).name) {
    return true;
  }
  // Whoever has made it has shown no certificate, and gets only what belongs to its own calls.
  return purpose != Purpose::new_request && connection.direction() == Direction::accepted &&
         connection.flow().remote == remote &&
         origin_of(connection).standing != Origin::Standing::stranger;
}

std::optional<Flow> Connections::send(const Flow& flow, std::string_view text, Purpose purpose) {
  const auto found = entries_.find(flow.connection);
  Connection* const own = found == entries_.end() ? nullptr : found->second.connection.get();
  if (own == nullptr || !own->send(text, purpose)) {
    return purpose == Purpose::refusal ? std::nullopt : send_anew(flow, text, purpose);
  }
  // The peer behind a silent connection may be slow or may be gone, so a response takes both ways.
  if (own->state() == Connection::State::silent && purpose != Purpose::refusal) {
    send_anew(flow, text, purpose);
  }
  return own->flow();
}

std::optional<Flow> Connections::send_anew(const Flow& flow, std::string_view text,
                                           Purpose purpose) {
  for (const ConnectionId id : with_remote(by_remote_, flow.remote) | std::views::reverse) {
    Connection& each = *entries_.at(id).connection;
    const bool fits = each.flow().local == flow.local || purpose != Purpose::new_request;
    if (fits && each.is_usable() && may_carry(each, flow.remote, purpose) &&
        each.send(text, purpose)) {
      return each.flow();
    }
  }
  Connection* const made = connect(flow);
  return made != nullptr && made->send(text, purpose) ? std::optional(made->flow()) : std::nullopt;
}

bool Connections::is_connected(const TransportAddress& remote) const {
  return std::ranges::any_of(with_remote(by_remote_, remote), [&](ConnectionId id) {
    const Connection& each = *entries_.at(id).connection;
    return each.is_usable() && may_carry(each, remote, Purpose::request_in_dialog);
  });
}

void Connections::note_alias(ConnectionId id, std::uint16_t port) {
  Entry& entry = entries_.at(id);
  const Connection& connection = *entry.connection;
  if (!entry.alias && connection.direction() == Direction::accepted &&
      !connection.verified_name().empty()) {
    entry.alias = connection.flow().remote;
    entry.alias->endpoint.port = port;
    by_remote_.emplace(*entry.alias, id);
  }
}

void Connections::close_those_of(const TransportAddress& listener) {
  for (const auto& [id, entry] : entries_) {
    if (const Flow& flow = entry.connection->flow();
        TransportAddress{flow.remote.transport, flow.local} == listener) {
      entry.connection->close("its listener has left the configuration");
    }
  }
}

void Connections::on_message(Connection& connection, std::string_view text) {
  const Origin origin = origin_of(connection);
  surroundings_.user->on_message(origin, text);
  // After its 403, the peer's next connection is asked for the right certificate.
  if (origin.standing == Origin::Standing::stranger && is_tls(origin.flow.remote) &&
      connection.direction() == Direction::accepted) {
    connection.close("its certificate is not the peer's");
  }
}

void Connections::on_unframed(Connection& connection, std::string_view head, sipmsg::Status refusal,
                              std::string_view cause) {
  surroundings_.user->on_unframed(origin_of(connection), head, refusal, cause);
}

void Connections::on_silent(Connection& connection) {
  silent_.report(connection.flow().remote.to_string(),
                 "our requests get no response, so the next ones take a new connection");
  surroundings_.user->on_lost(connection.flow(), connection.has_heard()
                                                     ? TransportUser::Loss::silent
                                                     : TransportUser::Loss::never_heard);
}

bool Connections::is_worth_keeping(const Connection& connection) const {
  return !surroundings_.is_stranger(connection.flow().remote);
}

void Connections::on_ended(Connection& connection, std::string_view cause) {
  const Flow flow = connection.flow();
  const bool has_worked = connection.has_worked();
  const bool is_ours = connection.direction() == Direction::made;
  if (is_tls(flow.remote) && !(is_ours ? has_worked : connection.was_established())) {
    failed_tls_.report(flow.remote.to_string(), cause);
  }
  Entry& entry = entries_.at(flow.connection);
  join(entry, std::nullopt);
  by_remote_.erase({flow.remote, flow.connection});
  by_remote_.erase({entry.alias.value_or(flow.remote), flow.connection});
  entries_.erase(flow.connection);
  surroundings_.user->on_lost(
      flow, has_worked ? TransportUser::Loss::closed : TransportUser::Loss::unreachable);
}

void Connections::add_to(Counters& counters) const {
  counters.unknown_source += dropped_.count();
  counters.failed_tls_connections += failed_tls_.count();
  counters.connections += entries_.size();
}

bool Connections::has_unsent_messages() const {
  return std::ranges::any_of(
      entries_, [](const auto& each) { return each.second.connection->has_unsent_messages(); });
}

}  // namespace sipigw::sip
