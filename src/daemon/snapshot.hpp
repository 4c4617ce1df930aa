#pragma once

#include <string>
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

}  // namespace sipigw::daemon
