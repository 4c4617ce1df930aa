#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/base/clock.hpp"
#include "sipigw/m3ua/message.hpp"

// The settings and the status of one SS7 network, at either end of its links.

namespace sipigw::m3ua {

struct NetworkTimers {
  /// T(ack), between repeats of ASPUP and ASPAC.
  Duration ack = std::chrono::seconds(2);
  /// T(beat), on TCP: BEAT is sent after this much silence, and the link closed after twice that.
  Duration beat = std::chrono::seconds(10);
  /// T(r): how long a signalling gateway calls an application server pending.
  Duration recovery = std::chrono::seconds(2);
  Duration connect = std::chrono::seconds(5);
  /// The wait before connecting again doubles from the first of these to the second.
  Duration first_retry = std::chrono::milliseconds(250);
  Duration longest_retry = std::chrono::seconds(8);
};

struct NetworkSettings {
  std::string name;
  /// Our own.
  PointCode point_code;
  PointCodeWidth width = PointCodeWidth::itu;
  NetworkIndicator network_indicator = NetworkIndicator::national;
  /// Without one, none is sent and any is accepted.
  std::optional<RoutingContext> routing_context;
  TrafficMode traffic_mode = TrafficMode::loadshare;
  NetworkTimers timers;
};

enum class LinkState {
  down,        ///< waiting to connect again
  connecting,  ///< the transport is not up yet
  connected,   ///< ASP-DOWN: ASPUP is not acknowledged yet
  inactive,    ///< ASP-INACTIVE, standing by
  activating,  ///< ASP-INACTIVE: ASPAC is not acknowledged yet
  active,      ///< ASP-ACTIVE
};

std::string_view name_of(LinkState state);

struct LinkCounters {
  std::uint64_t data_sent = 0;
  std::uint64_t data_received = 0;
  /// DATA that the transport did not take, or that came while the link was not active.
  std::uint64_t data_discarded = 0;
  /// Malformed or unexpected messages.
  std::uint64_t bad_messages = 0;
  std::uint64_t errors_received = 0;
  /// Associations that were lost or could not be made.
  std::uint64_t failures = 0;
};

struct LinkStatus {
  std::string name;
  LinkState state = LinkState::down;
  TimePoint since;
  /// What last went wrong; empty again once the link is active.
  std::string problem;
  LinkCounters counters;
};

struct NetworkStatus {
  std::vector<LinkStatus> links;
  /// DATA received for another point code or network, or for a user that is not attached.
  std::uint64_t misrouted = 0;
  /// Transfers that no link could take.
  std::uint64_t unroutable = 0;
};

}  // namespace sipigw::m3ua
