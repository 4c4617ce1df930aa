#include "host_addresses.hpp"

#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>

#include <algorithm>

#include "sipigw/net/source_address.hpp"

namespace sipigw::sip {
namespace {

IpAddress ip_address_of(const sockaddr& address) {
  const auto of = [](const auto& octets) {
    return IpAddress::from_octets({reinterpret_cast<const std::uint8_t*>(&octets), sizeof octets});
  };
  return address.sa_family == AF_INET6
             ? of(reinterpret_cast<const sockaddr_in6&>(address).sin6_addr)
             : of(reinterpret_cast<const sockaddr_in&>(address).sin_addr);
}

bool is_link_local(const IpAddress& address) {
  return address.is_v6() && address.octets()[0] == 0xFE && (address.octets()[1] & 0xC0U) == 0x80;
}

}  // namespace

std::vector<IpAddress> addresses_meant_by(const IpAddress& address) {
  if (!address.is_unspecified()) {
    return {address};
  }
  std::vector<IpAddress> found;
  ifaddrs* interfaces = nullptr;
  if (getifaddrs(&interfaces) != 0) {
    return found;
  }
  const int family = address.is_v6() ? AF_INET6 : AF_INET;
  for (const ifaddrs* entry = interfaces; entry != nullptr; entry = entry->ifa_next) {
    if (entry->ifa_addr == nullptr || entry->ifa_addr->sa_family != family ||
        (entry->ifa_flags & IFF_UP) == 0) {
      continue;
    }
    const IpAddress own = ip_address_of(*entry->ifa_addr);
    if (!is_link_local(own) && std::ranges::find(found, own) == found.end()) {
      found.push_back(own);
    }
  }
  freeifaddrs(interfaces);
  return found;
}

std::optional<TransportAddress> ListenerChoice::among(
    const std::vector<TransportAddress>& listeners, const TransportAddress& next_hop) const {
  const IpAddress& destination = next_hop.endpoint.address;
  std::optional<TransportAddress> first;
  for (const TransportAddress& each : listeners) {
    const IpAddress& own = each.endpoint.address;
    if (each.transport != next_hop.transport || own.is_v6() != destination.is_v6()) {
      continue;
    }
    if (!first) {
      first = each;
    } else if (own != first->endpoint.address && own == routed_source(destination)) {
      return each;
    }
  }
  return first;
}

std::optional<IpAddress> ListenerChoice::routed_source(const IpAddress& destination) const {
  constexpr std::size_t most_destinations = 4096;
  if (const auto known = routed_sources_.find(destination); known != routed_sources_.end()) {
    return known->second;
  }
  const auto source = net::source_address_towards(destination);
  if (source) {
    if (routed_sources_.size() == most_destinations) {
      routed_sources_.clear();
    }
    routed_sources_.emplace(destination, *source);
  }
  return source;
}

}  // namespace sipigw::sip
