#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <tuple>
#include <unordered_map>

#include "connection.hpp"
#include "host_addresses.hpp"
#include "sipigw/base/fault_log.hpp"
#include "sipigw/sip/reports.hpp"
#include "sipigw/sip/settings.hpp"

namespace sipigw::sip {

/// The TCP, TLS and SCTP connections: which are accepted, which one a message takes, and which
/// gives way at a limit (RFC 3261 18.1.1, 18.2.2).
class Connections final : private Connection::Owner {
 public:
  /// Of those that peers have made, and of ours. Beyond it, there is no new one.
  static constexpr std::size_t max_in_each_direction = 4096;
  // Beyond these the oldest of the least proven gives way, since it may be dead.
  static constexpr std::size_t max_from_an_address = 256;
  static constexpr std::size_t max_to_an_address = 64;
  /// A stranger is to get its 403.
  static constexpr std::size_t max_of_strangers = 16;

  /// What it shares with UDP.
  struct Surroundings {
    SourceFilter admits;
    std::vector<TransportAddress> leaving_listeners;
    TransportUser* user = nullptr;

    bool is_stranger(const TransportAddress& source) const { return admits && !admits(source); }
    Origin origin_of(const Flow& flow) const;
  };

  Connections(net::EventLoop& loop, const Settings& settings, const Surroundings& surroundings,
              Log& log);

  void set_tls_peers(TlsPeers peers) { tls_peers_ = std::move(peers); }
  void set_tls_context(net::TlsContext context) { tls_ = std::move(context); }

  void accept(const TransportAddress& listener, std::unique_ptr<net::StreamConnection> stream);
  void accept(const TransportAddress& listener, std::unique_ptr<m3ua::Association> association);
  void close_those_of(const TransportAddress& listener);

  // As Transport's, where `flow.local` is a listener that is open.
  std::optional<Flow> send(const Flow& flow, std::string_view text, Transport::Purpose purpose);
  bool is_connected(const TransportAddress& remote) const;
  void note_alias(ConnectionId id, std::uint16_t port);

  void add_to(Counters& counters) const;
  bool has_unsent_messages() const;

 private:
  using Direction = Connection::Direction;
  /// Connections share a limit if they have one direction and far address. Those of strangers
  /// share one whatever their addresses, and have none here.
  using Group = std::pair<Direction, std::optional<IpAddress>>;

  struct Entry {
    std::unique_ptr<Connection> connection;
    /// Nothing once it has given way.
    std::optional<Group> group;
    /// Where else it leads (RFC 5923).
    std::optional<TransportAddress> alias;
  };

  void on_message(Connection& connection, std::string_view text) override;
  void on_unframed(Connection& connection, std::string_view head, sipmsg::Status refusal,
                   std::string_view cause) override;
  void on_silent(Connection& connection) override;
  bool is_worth_keeping(const Connection& connection) const override;
  void on_ended(Connection& connection, std::string_view cause) override;

  TlsPeer tls_peer_at(const TransportAddress& remote) const;
  Origin origin_of(const Connection& connection) const;
  bool may_carry(const Connection& connection, const TransportAddress& remote,
                 Transport::Purpose purpose) const;
  /// On any but the flow's own connection.
  std::optional<Flow> send_anew(const Flow& flow, std::string_view text,
                                Transport::Purpose purpose);
  Connection* connect(const Flow& flow);
  Connection* add(Flow flow, Direction direction, std::unique_ptr<Link> link,
                  std::string verified_name);
  void make_room_in(const Group& group);
  void join(Entry& entry, const std::optional<Group>& group);

  net::EventLoop& loop_;
  const Surroundings& surroundings_;
  Connection::Limits limits_;
  TlsPeers tls_peers_;
  net::TlsContext tls_;
  FaultLog dropped_;
  FaultLog failed_tls_;
  FaultLog silent_;
  std::unordered_map<ConnectionId, Entry> entries_;
  /// By far end and by alias. Ids grow, so here and in `groups_` the oldest is first.
  std::set<std::pair<TransportAddress, ConnectionId>> by_remote_;
  std::map<Group, std::set<ConnectionId>> groups_;
  std::map<Direction, std::size_t> counts_;
  ConnectionId last_id_;
};

}  // namespace sipigw::sip
