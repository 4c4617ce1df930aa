#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/base/clock.hpp"
#include "sipigw/net/tls.hpp"
#include "sipigw/sipmsg/message.hpp"
#include "sipigw/sipmsg/transport_address.hpp"

namespace sipigw::sip {

// An Edge calls the functions below on a thread of its own, so they must then own what they read.

/// Whether to take requests from that source, whose port is arbitrary over a connection. An empty
/// filter admits everyone.
using SourceFilter = std::function<bool(const sipmsg::TransportAddress& source)>;

struct TlsPeer {
  /// What its certificate must be for; empty for its address.
  std::string name;
  /// Also when it is the one that connects.
  bool must_show_certificate = false;
};

/// An empty one gives the defaults.
using TlsPeers = std::function<TlsPeer(const Endpoint& peer)>;

/// Whether to take an INVITE outside a dialog, which has met that delay in our queues. `read` gives
/// the INVITE, or null for another request that is judged like one.
using CallGate = std::function<bool(const sipmsg::TransportAddress& source, Duration delay,
                                    const std::function<const sipmsg::Message*()>& read)>;

/// Hears of an INVITE that passes unjudged, because an earlier one of its call was taken.
using FurtherInviteListener = std::function<void(const sipmsg::TransportAddress& source)>;

/// Whether the INVITE is for an emergency or priority call.
using UrgencyTest =
    std::function<bool(const sipmsg::TransportAddress& source, const sipmsg::Message& invite)>;

/// False only if no dialog has that tag of ours.
using DialogTest = std::function<bool(std::string_view tag)>;

struct Settings {
  /// Port 0 takes a free port. 0.0.0.0 and [::] stand for each address that the host has at start.
  std::vector<sipmsg::TransportAddress> listen;
  /// A request that it refuses gets a stateless 403.
  SourceFilter admits;

  // RFC 3261 17.1.1.1
  Duration t1 = std::chrono::milliseconds(500);
  Duration t2 = std::chrono::seconds(4);
  Duration t4 = std::chrono::seconds(5);

  /// For each of the two queues between the threads of an Edge. While the one to the core is this
  /// long, a request outside a dialog gets a stateless 503; while the other is, send_request()
  /// fails such a request with a local 503. What belongs to a dialog or an open transaction still
  /// passes. Only at eight times the limit must the peer repeat a request within a dialog: over UDP
  /// it is left to be retransmitted, and over TCP it gets 503 with Retry-After.
  std::size_t queue_limit = 4096;

  /// Without CAP_NET_ADMIN the kernel caps this at net.core.rmem_max and wmem_max.
  unsigned udp_buffer_size = 4U << 20U;

  /// Needed with a listener for TLS.
  net::TlsFiles tls;
  TlsPeers tls_peers;
  /// An INVITE that it refuses gets a stateless 503. An empty one takes all.
  CallGate takes_call;
  FurtherInviteListener on_further_invite;
  /// Such an INVITE passes a full queue, as a request within a dialog does. Empty means none.
  UrgencyTest is_urgent;
  /// A request that fails it counts as one outside a dialog. Empty means that none does.
  DialogTest may_have_dialog;

  /// A larger request to a UDP address tries TCP first (RFC 3261 18.1.1).
  std::optional<std::size_t> udp_mtu;
};

}  // namespace sipigw::sip
