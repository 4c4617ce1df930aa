#include "itinerary.hpp"

#include <algorithm>

namespace sipigw::sip {
namespace {

bool is_usable(const Itinerary::Hop& hop, const Transport& transport) {
  return transport.local_address(hop.address) &&
         (hop.kind != Itinerary::Hop::Kind::connection || transport.is_connected(hop.address));
}

}  // namespace

Itinerary::Itinerary(const sipmsg::NextHops& hops, const std::vector<TransportAddress>& located) {
  const auto add = [this](const Hop& hop) {
    if (std::ranges::find(hops_, hop.address, &Hop::address) == hops_.end()) {
      hops_.push_back(hop);
    }
  };
  if (hops.numeric) {
    add({*hops.numeric});
  }
  for (const bool is_on_own_host : {true, false}) {
    for (const TransportAddress& each : located) {
      if ((each.endpoint.address == hops.address.endpoint.address) != is_on_own_host) {
        continue;
      }
      if (const auto address = hops.screen ? hops.screen(each) : each;
          address && hops_.size() < max_located) {
        add({*address});
      }
    }
  }
  if (hops.connection && *hops.connection != hops.address) {
    add({*hops.connection, Hop::Kind::connection});
  }
  add({hops.address, Hop::Kind::listener});
  if (hops.alternative) {
    add({*hops.alternative, Hop::Kind::listener});
  }
}

std::optional<Itinerary::Hop> Itinerary::peek(const Transport& transport) const {
  const auto found =
      std::ranges::find_if(hops_, [&](const Hop& hop) { return is_usable(hop, transport); });
  return found == hops_.end() ? std::nullopt : std::optional(*found);
}

std::optional<Itinerary::Hop> Itinerary::take(const Transport& transport) {
  while (!hops_.empty()) {
    const Hop hop = hops_.front();
    hops_.erase(hops_.begin());
    if (is_usable(hop, transport)) {
      return hop;
    }
  }
  return std::nullopt;
}

std::optional<Itinerary::Hop> Itinerary::rotate(const Transport& transport) {
  const auto hop = take(transport);
  if (hop) {
    hops_.push_back(*hop);
  }
  return hop;
}

void Itinerary::put_first(const TransportAddress& address, bool of_any_kind) {
  if (const auto found = std::ranges::find(hops_, address, &Hop::address);
      found != hops_.end() && (of_any_kind || found->kind == Hop::Kind::target)) {
    std::rotate(hops_.begin(), found, found + 1);
  }
}

}  // namespace sipigw::sip
