#include "sipigw/call/sources.hpp"

#include <algorithm>
#include <utility>

namespace sipigw::call {

Sources::Sources(std::span<const SipInterconnect> interconnects) {
  for (std::size_t position = 0; position < interconnects.size(); ++position) {
    add_interconnect(position, interconnects[position]);
  }
}

void Sources::add_interconnect(std::size_t number, const SipInterconnect& interconnect) {
  for (const sipmsg::TransportAddress& peer : interconnect.peers) {
    add_peer(number, peer, "");
  }
  for (const Subnet& subnet : interconnect.sources) {
    by_subnet_.emplace(subnet, number);
    subnet_lengths_.insert(subnet.length);
  }
  const auto named = std::ranges::find_if(interconnect.named_peers, [](const NamedPeer& each) {
    return each.may_use(sipmsg::Transport::tls);
  });
  if (const bool has_name = named != interconnect.named_peers.end();
      has_name || !interconnect.tls_name.empty() || interconnect.mutual_tls) {
    certificates_.insert_or_assign(
        number, std::pair<Certificate, std::string>{
                    {interconnect.tls_name, interconnect.mutual_tls}, has_name ? named->host : ""});
  }
}

void Sources::renumber(std::span<const std::size_t> numbers) {
  for (auto before = std::exchange(certificates_, {}); !before.empty();) {
    auto entry = before.extract(before.begin());
    entry.key() = numbers[entry.key()];
    certificates_.insert(std::move(entry));
  }
  for (auto& [endpoint, number] : by_endpoint_) {
    number = numbers[number];
  }
  for (auto& [address, number] : by_address_) {
    number = number ? std::optional(numbers[*number]) : std::nullopt;
  }
  for (auto& [subnet, number] : by_subnet_) {
    number = numbers[number];
  }
}

void Sources::add_peer(std::size_t interconnect, const sipmsg::TransportAddress& peer,
                       const std::string& name, std::size_t rank) {
  const IpAddress& address = peer.endpoint.address;
  by_endpoint_.emplace(peer.endpoint, interconnect);
  if (!name.empty()) {
    ++found_at_[address][interconnect];
  } else if (auto& holder = by_address_.emplace(address, interconnect).first->second;
             holder != interconnect) {
    holder.reset();
  }
  if (peer.transport == sipmsg::Transport::tls) {
    for (const Endpoint& key : {peer.endpoint, Endpoint{address}}) {
      tls_names_.emplace(key, !name.empty(), name.empty() ? 0 : interconnect, rank, name);
    }
  }
}

void Sources::remove_peer(std::size_t interconnect, const sipmsg::TransportAddress& peer,
                          const std::string& name, std::size_t rank) {
  const IpAddress& address = peer.endpoint.address;
  const auto [first, end] = by_endpoint_.equal_range(peer.endpoint);
  by_endpoint_.erase(
      std::find_if(first, end, [&](const auto& each) { return each.second == interconnect; }));
  auto& holders = found_at_.at(address);
  if (--holders.at(interconnect) == 0) {
    holders.erase(interconnect);
  }
  if (holders.empty()) {
    found_at_.erase(address);
  }
  if (peer.transport == sipmsg::Transport::tls) {
    for (const Endpoint& key : {peer.endpoint, Endpoint{address}}) {
      tls_names_.erase(tls_names_.find({key, true, interconnect, rank, name}));
    }
  }
}

void Sources::add_former(std::size_t interconnect, const IpAddress& address) {
  former_.emplace(address, interconnect);
}

void Sources::remove_former(std::size_t interconnect, const IpAddress& address) {
  if (const auto found = former_.find(address);
      found != former_.end() && found->second == interconnect) {
    former_.erase(found);
  }
}

std::optional<std::string> Sources::name_of(const Endpoint& peer) const {
  for (const Endpoint& key : {peer, Endpoint{peer.address}}) {
    if (const auto first = tls_names_.lower_bound({key, false, 0, 0, ""});
        first != tls_names_.end() && std::get<Endpoint>(*first) == key) {
      return std::get<std::string>(*first);
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> Sources::current_or_former(const Endpoint& source) const {
  const auto current = interconnect_of(source);
  const auto former = current ? former_.end() : former_.find(source.address);
  return former == former_.end() ? current : former->second;
}

const Sources& Sources::latest_to_know(const Endpoint& source) const {
  const Sources* latest = this;
  for (auto next = earlier_.rbegin(); next != earlier_.rend() && !latest->current_or_former(source);
       ++next) {
    latest = next->get();
  }
  return *latest;
}

std::optional<std::size_t> Sources::interconnect_in_dialog(const Endpoint& source) const {
  return latest_to_know(source).current_or_former(source);
}

bool Sources::belonged_to(const Endpoint& source, std::size_t interconnect) const {
  return std::ranges::any_of(
      earlier_, [&](const auto& each) { return each->current_or_former(source) == interconnect; });
}

bool Sources::is_claimed(const Endpoint& endpoint) const {
  return by_address_.contains(endpoint.address) || found_at_.contains(endpoint.address) ||
         interconnect_of(endpoint);
}

bool Sources::is_open_to(const Endpoint& hop, std::size_t interconnect) const {
  if (interconnect_of(hop) == interconnect) {
    return true;
  }
  if (!is_claimed(hop)) {
    return current_or_former(hop) == interconnect || belonged_to(hop, interconnect);
  }
  return std::ranges::any_of(earlier_, [&](const auto& each) {
    return each->by_endpoint_.contains(hop) && each->interconnect_of(hop) == interconnect;
  });
}

std::optional<Sources::Certificate> Sources::certificate_of(const Endpoint& peer) const {
  const Sources& sources = latest_to_know(peer);
  const auto interconnect = sources.current_or_former(peer);
  if (!interconnect) {
    return std::nullopt;
  }
  const auto found = sources.certificates_.find(*interconnect);
  auto [certificate, name_of_others] = found == sources.certificates_.end()
                                           ? std::pair(Certificate{}, std::string())
                                           : found->second;
  if (certificate.name.empty()) {
    certificate.name = sources.name_of(peer).value_or(name_of_others);
  }
  return certificate;
}

std::optional<std::size_t> Sources::interconnect_of(const Endpoint& source) const {
  if (const auto [first, end] = by_endpoint_.equal_range(source); first != end) {
    // Two have it only after a reload has given a name's address to a numeric peer, which prevails.
    const bool is_contested = std::any_of(
        first, end, [one = first->second](const auto& each) { return each.second != one; });
    if (!is_contested) {
      return first->second;
    }
  }
  // A shared address is not left to a subnet, whose interconnect may be trusted further.
  if (const auto peer = by_address_.find(source.address); peer != by_address_.end()) {
    return peer->second;
  }
  // Only now, as no answer from DNS may take a configured address from its interconnect.
  if (const auto found = found_at_.find(source.address); found != found_at_.end()) {
    return found->second.size() == 1 ? std::optional(found->second.begin()->first) : std::nullopt;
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
