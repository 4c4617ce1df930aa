#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

#include "sipigw/base/strong_id.hpp"
#include "sipigw/sipmsg/codes.hpp"
#include "sipigw/sipmsg/transport_address.hpp"

// The port between the transaction layer and the transports (RFC 3261 18). No call to a Transport
// calls its user back.

namespace sipigw::sip {

using ConnectionId = StrongId<struct ConnectionTag, std::uint64_t>;

/// The way that a message takes.
struct Flow {
  sipmsg::TransportAddress remote;
  /// 0 over UDP, and before a connection has been chosen.
  ConnectionId connection;
  /// The listener, also for a connection that we have made.
  Endpoint local;

  friend auto operator<=>(const Flow&, const Flow&) = default;
};

class Transport {
 public:
  /// It decides which connections may carry a message.
  enum class Purpose : std::uint8_t {
    /// Takes only a connection whose far end is known to be the next hop: over TLS, by its
    /// certificate.
    new_request,
    request_in_dialog,
    /// Like a request within a dialog, but nothing is expected back.
    ack_or_response,
    /// A refusal or keep-alive, which is not worth a new connection.
    refusal,
  };

  virtual ~Transport() = default;

  /// The listener that requests to `next_hop` leave from; nothing if none fits.
  virtual std::optional<sipmsg::TransportAddress> local_address(
      const sipmsg::TransportAddress& next_hop) const = 0;
  /// Whether a connection with that far end is open and has not fallen silent.
  virtual bool is_connected(const sipmsg::TransportAddress& remote) const = 0;

  /// Sends on `flow.connection` while that is open, and otherwise on a connection to
  /// `flow.remote`, which is made if need be. Returns the flow that the message took, or nothing if
  /// it cannot be sent.
  virtual std::optional<Flow> send(const Flow& flow, std::string_view text, Purpose purpose) = 0;
  /// The peer says that this connection also leads to that port of its (RFC 5923).
  virtual void note_alias(ConnectionId /*connection*/, std::uint16_t /*port*/) {}
};

/// What a transport knows of a message that it has received.
struct Origin {
  enum class Standing : std::uint8_t {
    peer,
    /// Settings::admits refuses it, or it has not shown the certificate that it must.
    stranger,
    /// A peer, at a listener that stays open only for the calls that began on it.
    peer_at_leaving_listener,
  };

  Flow flow;
  Standing standing = Standing::peer;
};

class TransportUser {
 public:
  enum class Loss : std::uint8_t {
    /// An ICMP error, or a connection over which nothing ever came. Another try would fail too.
    unreachable,
    /// A connection that once worked has ended.
    closed,
    /// A connection that once worked answers no request. New requests take another.
    silent,
    /// Likewise, but nothing has ever come over it, so another would fare no better.
    never_heard,
  };

  virtual ~TransportUser() = default;

  /// One whole message, or any datagram.
  virtual void on_message(const Origin& origin, std::string_view text) = 0;
  /// The headers of a message on a stream whose end cannot be found. The connection then closes.
  virtual void on_unframed(const Origin& origin, std::string_view head, sipmsg::Status refusal,
                           std::string_view cause) = 0;
  /// What was last sent on that flow, as send() returned it, may not have arrived.
  virtual void on_lost(const Flow& flow, Loss loss) = 0;
};

}  // namespace sipigw::sip
