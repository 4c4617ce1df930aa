#pragma once

#include <memory>

#include "peer.hpp"
#include "sipigw/net/event_loop.hpp"

namespace sipigw::test {

/// A peer on real sockets. Port 0 takes a free port. Null if the address cannot be bound.
std::unique_ptr<Peer> open_socket_peer(net::EventLoop& loop,
                                       const sipmsg::TransportAddress& address);

}  // namespace sipigw::test
