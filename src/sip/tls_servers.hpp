#pragma once

#include <map>
#include <random>
#include <string>
#include <unordered_map>

#include "request_gate.hpp"
#include "tls_connections.hpp"

namespace sipigw::sip {

/// The server transactions of RFC 3261 17.2 over TLS, where only a 2xx to an INVITE is repeated.
class TlsServers {
 public:
  /// Sets their ids apart from those of the other transports.
  static constexpr std::uint64_t first_id = std::uint64_t{1} << 63U;

  TlsServers(TlsConnections& connections, Crossing& crossing, TimerWheel& timers,
             const Settings& settings)
      : connections_(connections),
        crossing_(crossing),
        timers_(timers),
        t1_(settings.t1),
        t2_(settings.t2),
        gate_(crossing, settings, timers.clock()) {}

  void receive(ConnectionId connection, const Path& source, Message request, sipmsg::Via via);
  /// With 400, as far as the request can be answered at all.
  void refuse_malformed(ConnectionId connection, const Path& source, const Message& request);
  void respond(ServerTransactionId id, Message response);
  void refuse_open_invites();
  std::size_t size() const { return open_.size(); }

 private:
  struct Transaction {
    ConnectionId connection;
    /// Where a response goes once the connection is lost (RFC 3261 18.2.2).
    Path listening;
    /// What its responses repeat.
    Message outline;
    std::string to_tag;
    std::string key;
    /// Not empty while its 2xx waits for the ACK.
    std::string ack_key;
    std::string last_response;
    TimerId timer;
  };

  void take_ack(Message ack, ConnectionId connection);
  void take_cancel(Transaction& cancel_itself, Message cancel, const std::string& invite_key);
  bool has_room_for(const Message& request, const Path& source, std::string_view key);
  void open(Transaction transaction, const Path& source, Message request);
  void send(Transaction& transaction, Message response);
  void transmit(Transaction& transaction);
  void repeat_provisional_later(ServerTransactionId id);
  void repeat_answer_later(ServerTransactionId id, Duration interval, Duration waited);
  void close(ServerTransactionId id);

  TlsConnections& connections_;
  Crossing& crossing_;
  TimerWheel& timers_;
  Duration t1_;
  Duration t2_;
  RequestGate gate_;
  std::mt19937_64 tags_{std::random_device()()};
  std::map<ServerTransactionId, Transaction> open_;
  std::unordered_map<std::string, ServerTransactionId> by_key_;
  std::uint64_t next_id_ = first_id;
};

}  // namespace sipigw::sip
