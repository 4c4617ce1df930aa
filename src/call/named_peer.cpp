#include <fmt/core.h>

#include "sipigw/call/settings.hpp"

namespace sipigw::call {

using sipmsg::Transport;

std::vector<Transport> NamedPeer::choices_for(std::span<const sipmsg::TransportAddress> listeners) {
  std::vector choices{Transport::udp, Transport::tcp, Transport::sctp, Transport::tls};
  std::erase_if(choices, [&](Transport each) {
    return std::ranges::count(listeners, each, &sipmsg::TransportAddress::transport) == 0;
  });
  return choices;
}

bool NamedPeer::may_use(Transport wanted) const {
  return wanted == transport || std::ranges::count(choices, wanted) != 0;
}

std::string NamedPeer::to_string() const {
  return fmt::format("{}:{}{}", choices.empty() ? sipmsg::to_string(transport) : "sip", host,
                     port ? fmt::format(":{}", *port) : "");
}

void shuffle_by_weight(std::vector<FoundPeer>& peers,
                       const std::function<std::uint64_t()>& random) {
  for (auto next = peers.begin(); next != peers.end(); ++next) {
    std::uint64_t total = 0;
    for (auto each = next; each != peers.end() && each->priority == next->priority; ++each) {
      total += each->weight;
    }
    if (total == 0) {
      continue;
    }
    auto drawn = next;
    for (std::uint64_t lot = random() % total; lot >= drawn->weight; ++drawn) {
      lot -= drawn->weight;
    }
    std::iter_swap(next, drawn);
  }
}

}  // namespace sipigw::call
