#include "sipigw/call/sources.hpp"

namespace sipigw::call {

Sources::Sources(std::span<const SipInterconnect> interconnects) {
  for (std::size_t position = 0; position < interconnects.size(); ++position) {
    for (const sipmsg::TransportAddress& peer : interconnects[position].peers) {
      by_endpoint_.emplace(peer.endpoint, position);
      auto& holder = by_address_.emplace(peer.endpoint.address, position).first->second;
      if (holder != position) {
        holder.reset();
      }
    }
    for (const Subnet& subnet : interconnects[position].sources) {
      by_subnet_.emplace(subnet, position);
      subnet_lengths_.insert(subnet.length);
    }
  }
}

std::optional<std::size_t> Sources::interconnect_of(const Endpoint& source) const {
  if (const auto exact = by_endpoint_.find(source); exact != by_endpoint_.end()) {
    return exact->second;
  }
  // A shared address is not left to a subnet, whose interconnect may be trusted further.
  if (const auto peer = by_address_.find(source.address); peer != by_address_.end()) {
    return peer->second;
  }
  for (const std::uint8_t length : subnet_lengths_) {
    if (const auto found = by_subnet_.find(Subnet::around(source.address, length));
        found != by_subnet_.end()) {
      return found->second;
    }
  }
  return std::nullopt;
}

}  // namespace sipigw::call
