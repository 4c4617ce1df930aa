#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "sipigw/sipmsg/transport_address.hpp"

namespace sipigw::sip {

using sipmsg::TransportAddress;

/// The address itself or, for 0.0.0.0 and ::, the host's addresses of that family but link-local
/// ones. Binding each on its own tells us which one a request came to, for Via and Contact.
std::vector<IpAddress> addresses_meant_by(const IpAddress& address);

/// Chooses the listener that a request leaves from.
class ListenerChoice {
 public:
  /// Of those with the next hop's transport and family, the one on the address that the routing
  /// table picks, or else the first.
  std::optional<TransportAddress> among(const std::vector<TransportAddress>& listeners,
                                        const TransportAddress& next_hop) const;

 private:
  std::optional<IpAddress> routed_source(const IpAddress& destination) const;

  mutable std::unordered_map<IpAddress, IpAddress> routed_sources_;
};

}  // namespace sipigw::sip
