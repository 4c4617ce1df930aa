#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "sipigw/base/log.hpp"
#include "sipigw/m3ua/network.hpp"
#include "sipigw/net/m3ua_transport.hpp"

// An SS7 network on libosmo-sigtran. docs/signalling.md lists what it cannot do.

namespace sipigw::osmocom {

/// The library aborts the process on a message that outgrows its buffers, the smallest of which
/// holds 1,536 octets. No longer message than this reaches it, from either side.
constexpr std::size_t max_message_size = 1500;
/// Less the header, the routing context and the routing label of DATA.
constexpr std::size_t max_payload_size = max_message_size - 32;
/// What an application server of the library holds.
constexpr std::size_t max_links = 16;

struct LinkSettings {
  std::string name;
  /// Only its addresses count: the library speaks the kernel's SCTP, with the system's timers.
  net::M3uaConnectSettings connection;
};

/// All such networks of a process share one loop and one log, which outlive them. The process must
/// ignore SIGPIPE.
Result<std::unique_ptr<m3ua::Network>> open_network(const m3ua::NetworkSettings& settings,
                                                    const std::vector<LinkSettings>& links,
                                                    net::EventLoop& loop, Log& log);

}  // namespace sipigw::osmocom
