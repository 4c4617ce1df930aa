#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/call/status.hpp"
#include "sipigw/config/config.hpp"
#include "sipigw/sip/reports.hpp"

namespace sipigw::daemon {

struct GatewaySnapshot {
  /// As bound.
  Endpoint local;
  media::GatewayStatus status;
  bool is_leaving = false;
};

struct OverloadSnapshot {
  /// As LoadShedder::level().
  unsigned level = 0;
  Duration queue_delay{0};
  std::uint64_t refused_calls = 0;
};

/// The state of the whole node at one moment. Networks, links and gateways are in the order of
/// Node::config().
struct Snapshot {
  TimePoint now;
  TimePoint started;
  bool ready = false;
  bool stopping = false;
  std::size_t active_calls = 0;
  call::Counters calls;
  std::vector<sipmsg::TransportAddress> listeners;
  std::vector<sipmsg::TransportAddress> leaving_listeners;
  sip::Counters sip;
  std::vector<call::PeerSummary> peers;
  std::vector<m3ua::NetworkStatus> networks;
  std::vector<call::TrunkSummary> trunks;
  std::vector<GatewaySnapshot> gateways;
  std::uint64_t unknown_h248_sources = 0;
  OverloadSnapshot overload;
  bool stands_by = false;
};

// What the reports, the metrics and the alarms all derive from a snapshot, so that they agree.

struct ProtocolCount {
  std::string_view protocol;
  std::uint64_t count = 0;
};

std::vector<ProtocolCount> malformed_messages(const Snapshot& state);
std::vector<ProtocolCount> messages_from_unknown_sources(const Snapshot& state);
std::size_t open_sip_transactions(const Snapshot& state);
std::chrono::seconds uptime(const Snapshot& state);

/// Nothing for a name that DNS does not know.
std::optional<std::string> peer_address(const call::PeerSummary& peer);
std::string address_or_name(const call::PeerSummary& peer);
/// As one word, such as "out-of-service".
std::string gateway_state_name(media::GatewayState state);

}  // namespace sipigw::daemon
