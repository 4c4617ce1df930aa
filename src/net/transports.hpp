#pragma once

#include <cstddef>

#include "sipigw/net/m3ua_transport.hpp"

// One pair of functions for each transport under M3UA.

namespace sipigw::net {

constexpr std::size_t association_queue_limit = std::size_t{4} * 1024 * 1024;

using AssociationResult = Result<std::unique_ptr<m3ua::Association>>;
using ListenerResult = Result<std::unique_ptr<M3uaListener>>;

AssociationResult connect_tcp(EventLoop& loop, const M3uaConnectSettings& settings);
ListenerResult listen_tcp(EventLoop& loop, const M3uaListenSettings& settings,
                          M3uaListener::AcceptHandler on_accept);

Outcome check_kernel_sctp();
AssociationResult connect_kernel_sctp(EventLoop& loop, const M3uaConnectSettings& settings);
ListenerResult listen_kernel_sctp(EventLoop& loop, const M3uaListenSettings& settings,
                                  M3uaListener::AcceptHandler on_accept);

m3ua::Connector sctp_udp_connector(EventLoop& loop, const M3uaConnectSettings& settings);
ListenerResult listen_sctp_udp(EventLoop& loop, const M3uaListenSettings& settings,
                               M3uaListener::AcceptHandler on_accept);

}  // namespace sipigw::net
