#include "tls_connections.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "listeners.hpp"
#include "sipigw/base/text.hpp"
#include "stream_framing.hpp"

namespace sipigw::sip {

TlsConnections::TlsConnections(net::EventLoop& loop, net::TlsContext context,
                               const Settings& settings, Crossing& crossing, Handlers handlers)
    : loop_(loop),
      context_(std::move(context)),
      crossing_(crossing),
      handlers_(std::move(handlers)),
      admits_(settings.admits),
      peers_(settings.tls_peers),
      handshake_limit_(20 * settings.t1) {}

Outcome TlsConnections::listen(const TransportAddress& address) {
  return bind_each(address, [this](TransportAddress& each) -> Outcome {
    auto listener = net::listen_stream(
        loop_, each.endpoint,
        [this, index = addresses_.size()](auto stream) { accept(index, std::move(stream)); });
    if (!listener) {
      return cannot_listen(each, listener.error().message);
    }
    each.endpoint = std::get<Endpoint>((*listener)->address());
    addresses_.push_back(each);
    listeners_.push_back(std::move(*listener));
    return Done{};
  });
}

TlsPeer TlsConnections::peer_at(const Endpoint& endpoint) const {
  TlsPeer peer = peers_ ? peers_(endpoint) : TlsPeer{};
  if (peer.name.empty()) {
    peer.name = endpoint.address.to_string();
  }
  return peer;
}

void TlsConnections::accept(std::size_t listener, std::unique_ptr<net::StreamConnection> stream) {
  const TransportAddress source{sipmsg::Transport::tls, *Endpoint::parse(stream->peer_name())};
  if (admits_ && !admits_(source)) {
    return crossing_.report({event::Fault::Kind::unknown_source, source.to_string(),
                             "connection from an address of no peer"});
  }
  if (connections_.size() >= max_connections_to_accept) {
    return crossing_.report({event::Fault::Kind::tls, source.to_string(), "too many connections"});
  }
  const TlsPeer peer = peer_at(source.endpoint);
  const auto name = peer.must_show_certificate ? std::optional(peer.name) : std::nullopt;
  const ConnectionId id =
      add({listener, source}, context_.as_server(std::move(stream), name), name.value_or(""));
  connections_.at(id).is_accepted = true;
}

bool TlsConnections::admits(ConnectionId id) const {
  const Connection& connection = connections_.at(id);
  const TlsPeer peer = peer_at(connection.path.next_hop.endpoint);
  return (!admits_ || admits_(connection.path.next_hop)) &&
         (!peer.must_show_certificate || connection.verified_name == peer.name);
}

std::optional<ConnectionId> TlsConnections::connect(const Path& path) {
  const Endpoint& remote = path.next_hop.endpoint;
  auto stream =
      connections_.size() < max_connections
          ? net::connect_stream(loop_, remote, Endpoint{addresses_[path.listener].endpoint.address})
          : Error{"too many connections"};
  if (!stream) {
    crossing_.report({event::Fault::Kind::tls, path.next_hop.to_string(), stream.error().message});
    return std::nullopt;
  }
  const std::string name = peer_at(remote).name;
  return add(path, context_.as_client(std::move(*stream), name), name);
}

ConnectionId TlsConnections::add(const Path& path, std::unique_ptr<net::StreamConnection> stream,
                                 std::string verified_name) {
  make_room_at(path.next_hop.endpoint.address);
  const ConnectionId id(++last_id_.value);
  Connection& connection = connections_.try_emplace(id, loop_.timers()).first->second;
  connection.path = path;
  connection.stream = std::move(stream);
  connection.verified_name = std::move(verified_name);
  connection.last_heard = loop_.clock().now();
  connection.deadline.start(handshake_limit_, [this, id] { drop(id, "no handshake in time"); });
  connection.stream->start(
      {.on_connected =
           [&connection] {
             connection.is_established = true;
             connection.deadline.stop();
           },
       .on_data = [this, id](ByteView input) { return read(id, as_text(input)); },
       .on_closed = [this, id](std::string_view cause) { drop(id, cause); }},
      {.input = sipmsg::max_message_size, .output = 16 * sipmsg::max_message_size});

  by_address_.emplace(path.next_hop.endpoint.address, id);
  return id;
}

void TlsConnections::make_room_at(const IpAddress& address) {
  if (by_address_.count(address) < max_connections_of_an_address) {
    return;
  }
  const auto [oldest, end] = by_address_.equal_range(address);
  const auto weakest = std::ranges::min_element(oldest, end, {}, [&](const auto& entry) {
    const Connection& each = connections_.at(entry.second);
    return std::tuple(!each.is_accepted, each.is_established, !each.verified_name.empty());
  });
  const ConnectionId id = weakest->second;
  Connection& connection = connections_.at(id);
  connection.stream->abort();
  connection.deadline.start(Duration::zero(),
                            [this, id] { drop(id, "its address has too many connections"); });
  by_address_.erase(weakest);
}

std::size_t TlsConnections::read(ConnectionId id, std::string_view input) {
  constexpr std::string_view ping = "\r\n\r\n";
  Connection& connection = connections_.at(id);
  connection.has_heard = true;
  connection.last_heard = loop_.clock().now();
  if (input.starts_with(ping)) {  // RFC 5626 3.5.1
    send_on(id, "\r\n");
    return ping.size();
  }
  if (input.starts_with('\r') || input.starts_with('\n')) {  // RFC 3261 7.5
    return ping.starts_with(input) ? 0 : 1;
  }
  const Path path = connection.path;
  const auto size = size_of_next(input);
  if (!size) {  // Nothing tells where the next message begins.
    crossing_.report({.source = path.next_hop.to_string(), .cause = size.error().message});
    connection.stream->close_after_sending();
    return input.size();
  }
  if (*size == 0 || *size > input.size()) {
    return 0;
  }
  if (auto message = sipmsg::parse(input.substr(0, *size))) {
    show_to_tap(path, input.substr(0, *size), false);
    handlers_.on_message(id, path, std::move(*message));
  } else {
    crossing_.report({.source = path.next_hop.to_string(), .cause = message.error().message});
  }
  return *size;
}

std::optional<ConnectionId> TlsConnections::send(const Path& path, std::string_view text,
                                                 bool continues) {
  const Endpoint& remote = path.next_hop.endpoint;
  const std::string name = peer_at(remote).name;
  const auto [oldest, end] = by_address_.equal_range(remote.address);
  for (auto next = end; next != oldest;) {
    const ConnectionId id = (--next)->second;
    const Connection& each = connections_.at(id);
    const bool is_exact = each.path.next_hop.endpoint == remote;
    const bool leads_there = each.verified_name == name
                                 ? is_exact || (each.is_alias && each.listening_port == remote.port)
                                 : is_exact && continues && each.is_accepted && admits(id);
    if (leads_there && send_on(id, text)) {
      return id;
    }
  }
  if (const auto way = ways_back_.find(remote); continues && way != ways_back_.end()) {
    return send({path.listener, {sipmsg::Transport::tls, {remote.address, way->second}}}, text,
                false);
  }
  const auto id = connect(path);
  return id && send_on(*id, text) ? id : std::nullopt;
}

bool TlsConnections::send_on(ConnectionId id, std::string_view text) {
  const auto found = connections_.find(id);
  if (found == connections_.end() || !found->second.stream->send(as_octets(text))) {
    return false;
  }
  show_to_tap(found->second.path, text, true);
  return true;
}

void TlsConnections::show_to_tap(const Path& path, std::string_view text, bool is_sent) {
  if (!crossing_.takes_packets()) {
    return;
  }
  if (const auto message = sipmsg::parse(text)) {
    crossing_.offer({.is_sent = is_sent,
                     .local = addresses_[path.listener].endpoint,
                     .remote = path.next_hop,
                     .call_id = std::string(message->call_id()),
                     .octets = std::string(text)});
  }
}

void TlsConnections::note_listening_port(ConnectionId id, std::uint16_t port, bool is_alias) {
  if (Connection& connection = connections_.at(id); connection.is_accepted) {
    connection.listening_port = port;
    connection.is_alias = connection.is_alias || is_alias;
  }
}

void TlsConnections::close(ConnectionId id) {
  connections_.at(id).stream->close_after_sending();
}

void TlsConnections::remember_way_back(const Connection& lost) {
  const Endpoint& source = lost.path.next_hop.endpoint;
  if (lost.listening_port && ways_back_.insert_or_assign(source, *lost.listening_port).second) {
    ways_back_by_age_.push_back(source);
  }
  if (ways_back_.size() > max_connections) {
    ways_back_.erase(ways_back_by_age_.front());
    ways_back_by_age_.pop_front();
  }
}

void TlsConnections::close_if_silent(ConnectionId id, Duration silence) {
  const auto found = connections_.find(id);
  if (found != connections_.end() && loop_.clock().now() - found->second.last_heard >= silence) {
    found->second.stream->abort();
    drop(id, "the peer has fallen silent");
  }
}

void TlsConnections::drop(ConnectionId id, std::string_view cause) {
  const auto gone = connections_.extract(id);
  const Connection& connection = gone.mapped();
  const auto [first, end] = by_address_.equal_range(connection.path.next_hop.endpoint.address);
  if (const auto entry = std::find_if(first, end, [&](auto each) { return each.second == id; });
      entry != end) {
    by_address_.erase(entry);
  }
  remember_way_back(connection);
  // In TLS 1.3, a client learns only after its handshake that its certificate is refused.
  if (!connection.is_established || (!connection.is_accepted && !connection.has_heard)) {
    crossing_.report(
        {event::Fault::Kind::tls, connection.path.next_hop.to_string(), std::string(cause)});
  }
  handlers_.on_lost(id);
}

bool TlsConnections::has_unsent_messages() const {
  return std::ranges::any_of(
      connections_, [](const auto& each) { return !each.second.stream->unsent().empty(); });
}

}  // namespace sipigw::sip
