#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/endpoint.hpp"
#include "sipigw/base/result.hpp"

// What M3UA needs from a transport.

namespace sipigw::m3ua {

struct AssociationEnds {
  Endpoint local;
  Endpoint remote;
};

/// Any of these calls may destroy the association.
class AssociationUser {
 public:
  virtual ~AssociationUser() = default;

  /// Only for an association from a Connector: an accepted one is connected from the start.
  virtual void on_connected() = 0;
  virtual void on_message(std::uint16_t stream, ByteView message) = 0;
  /// The last call, which also reports a failure to connect.
  virtual void on_closed(std::string_view cause) = 0;
};

/// Carries whole messages to one peer, in order within each stream. Destroying it closes it. No
/// call into it calls the user back.
class Association {
 public:
  virtual ~Association() = default;

  /// Call it once, before returning to the event loop.
  virtual void start(AssociationUser& user) = 0;
  /// Before start(), for another protocol than M3UA. Over TCP its messages have TPKT (RFC 1006).
  virtual void carry_other_protocol(std::uint32_t /*sctp_protocol_id*/, std::size_t /*longest*/) {}
  /// From now on SCTP may deliver a message before an earlier one that was lost.
  virtual void send_unordered() {}
  /// False if the message was discarded, because the send queue is full or the peer is gone.
  virtual bool send(std::uint16_t stream, ByteView message) = 0;

  /// Outbound streams, known once connected; 1 for a transport without streams.
  virtual std::uint16_t stream_count() const = 0;
  /// Whether the transport notices a dead peer by itself.
  virtual bool has_heartbeat() const = 0;
  /// The peer's address, for logs.
  virtual std::string peer_name() const = 0;
  /// Where an accepted association came from.
  virtual std::optional<Endpoint> peer_address() const { return {}; }
  /// Our end, once connected. Its address may stand for all of ours.
  virtual std::optional<Endpoint> local_address() const { return {}; }

  /// During on_closed(): the messages that are known never to have left, oldest first.
  virtual std::vector<Bytes> take_unsent() { return {}; }
};

/// Begins one attempt to connect to a peer.
using Connector = std::function<Result<std::unique_ptr<Association>>()>;

}  // namespace sipigw::m3ua
