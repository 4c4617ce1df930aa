#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

#include "sipigw/base/clock.hpp"
#include "sipigw/sipmsg/transport_address.hpp"

// What the SIP stack tells of its work.

namespace sipigw::sip {

struct Counters {
  std::uint64_t malformed = 0;
  /// Requests that Settings::admits refused.
  std::uint64_t unknown_source = 0;
  /// Requests, received or ours, that a full queue turned away.
  std::uint64_t overload = 0;

  /// Those that await a final response or the ACK of a 2xx.
  std::size_t open_server_transactions = 0;
  std::size_t open_client_transactions = 0;
  /// All that take memory, including finished ones that wait to absorb retransmissions.
  std::size_t transactions_in_memory = 0;
  /// Those that ended before their handshake did.
  std::uint64_t failed_tls_connections = 0;
  /// Open now, over TCP, TLS and SCTP.
  std::size_t connections = 0;
  /// Our BYEs and CANCELs that have had no response, so that the peer may still have the call.
  std::uint64_t unanswered_endings = 0;
};

/// A message as it was on the wire, or within TLS.
struct Packet {
  WallTime time = SystemClock().wall();
  bool is_sent = false;
  /// The listener, also for a connection that we have made.
  Endpoint local;
  sipmsg::TransportAddress remote;
  std::string call_id;
  std::string octets;
};

using Tap = std::function<void(Packet)>;

}  // namespace sipigw::sip
