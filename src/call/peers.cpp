#include "peers.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace sipigw::call {
namespace {

std::vector<Peers::Entry> entries_of(const SipInterconnect& interconnect) {
  std::vector<Peers::Entry> entries;
  entries.reserve(interconnect.peers.size() + interconnect.named_peers.size());
  auto named = interconnect.named_peers.begin();
  for (std::size_t position = 0; position <= interconnect.peers.size(); ++position) {
    for (; named != interconnect.named_peers.end() && named->position <= position; ++named) {
      entries.push_back({.transport = named->transport, .named = *named});
    }
    if (position < interconnect.peers.size()) {
      const sipmsg::TransportAddress& peer = interconnect.peers[position];
      entries.push_back({.transport = peer.transport, .addresses = {{peer.endpoint}}});
    }
  }
  return entries;
}

bool holds(const std::vector<FoundPeer>& peers, const Endpoint& endpoint) {
  return std::ranges::find(peers, endpoint, &FoundPeer::endpoint) != peers.end();
}

std::string whereabouts_of(const Peers::Entry& entry) {
  std::string text;
  for (const FoundPeer& peer : entry.addresses) {
    text.append(text.empty() ? "" : ", ").append(peer.endpoint.to_string());
  }
  return entry.named->choices.empty() ? text
                                      : fmt::format("{} over {}", text, to_string(entry.transport));
}

}  // namespace

Peers::Prepared::Prepared(std::span<const SipInterconnect> interconnects) : sources(interconnects) {
  entries.reserve(interconnects.size());
  for (const SipInterconnect& interconnect : interconnects) {
    const InterconnectId position(static_cast<std::uint32_t>(entries.size()));
    for (const Entry& entry : entries.emplace_back(entries_of(interconnect))) {
      if (!entry.named) {
        owners.emplace(entry.addresses.front().endpoint, Owner{position, &entry});
      }
    }
    if (!interconnect.named_peers.empty()) {
      with_names.push_back(position.value);
    }
  }
}

Peers::Peers(const Settings& settings, const Interconnects& interconnects,
             const sipmsg::TransactionLayer& sip, Log& log)
    : interconnects_(interconnects), sip_(sip), log_(log) {
  Prepared prepared(settings.sip);
  take_interconnects(prepared);
}

void Peers::take_interconnects(Prepared& prepared) {
  const auto ids = interconnects_.configured_sip();
  std::vector<std::size_t> numbers;
  numbers.reserve(ids.size());
  auto before = std::exchange(entries_, {});
  for (const InterconnectId id : ids) {
    auto known = before.extract(id);
    const auto entry = known ? entries_.insert(entries_.end(), std::move(known))
                             : entries_.try_emplace(entries_.end(), id);
    std::swap(entry->second, prepared.entries[numbers.size()]);
    numbers.push_back(id.value);
  }
  std::swap(owners_, prepared.owners);
  for (auto& [endpoint, owner] : owners_) {
    owner.interconnect = ids[owner.interconnect.value];
  }
  std::swap(sources_, prepared.sources);
  sources_.renumber(numbers);

  for (const std::size_t position : prepared.with_names) {
    keep_answers(ids[position], prepared.entries[position]);
  }
  for (const auto& [old_id, old_entries] : before) {  // Each may have a successor of its name.
    if (const auto id = interconnects_.named(interconnects_.name_of(old_id));
        id && entries_.contains(*id)) {
      keep_answers(*id, old_entries);
    }
  }
  removed_.merge(before);
}

void Peers::keep_answers(InterconnectId id, const std::vector<Entry>& before) {
  const auto key_of = [](const NamedPeer& peer) {
    return std::tuple(std::string_view(peer.host),
                      peer.choices.empty() ? std::optional(peer.transport) : std::nullopt,
                      peer.port);
  };
  std::map<decltype(key_of({})), const Entry*> known;
  for (const Entry& entry : before) {
    if (entry.named) {
      known.emplace(key_of(*entry.named), &entry);
    }
  }
  for (Entry& entry : entries_.at(id)) {
    const auto old = entry.named ? known.find(key_of(*entry.named)) : known.end();
    if (old == known.end()) {
      continue;
    }
    if (entry.named->may_use(old->second->transport)) {
      entry.transport = old->second->transport;
      entry.addresses = old->second->addresses;
      entry.problem = old->second->problem;
    }
    entry.former = old->second->former;
    for (const FoundPeer& peer : entry.addresses) {
      index(id, entry, peer.endpoint);
    }
    for (const IpAddress& address : entry.former) {
      sources_.add_former(id.value, address);
    }
  }
}

bool Peers::reconfigure(Prepared& prepared) {
  take_interconnects(prepared);
  Sources& before = prepared.sources;
  before.set_earlier({});
  const bool has_changed = sources_ != before;
  if (has_changed) {
    earlier_sources_.push_back(std::make_shared<Sources>(std::move(before)));
  }
  sources_.set_earlier(earlier_sources_);
  return has_changed;
}

void Peers::inherit(Sources sources, const std::vector<InterconnectId>& former) {
  earlier_sources_.push_back(std::make_shared<Sources>(std::move(sources)));
  sources_.set_earlier(earlier_sources_);
  for (const InterconnectId id : former) {
    removed_.try_emplace(id);
  }
}

void Peers::forget_oldest_sources() {
  earlier_sources_.erase(earlier_sources_.begin());
  sources_.set_earlier(earlier_sources_);
}

const std::vector<Peers::Entry>& Peers::entries_for(InterconnectId id) const {
  static const std::vector<Entry> none;
  if (const auto found = entries_.find(id); found != entries_.end()) {
    return found->second;
  }
  const auto removed = removed_.find(id);
  return removed != removed_.end() ? removed->second : none;
}

void Peers::index(InterconnectId id, const Entry& entry, const Endpoint& address) {
  owners_.emplace(address, Owner{id, &entry});
  sources_.add_peer(id.value, {entry.transport, address}, entry.named->host,
                    static_cast<std::size_t>(&entry - entries_.at(id).data()));
}

void Peers::retire(InterconnectId id, Entry& entry, const Endpoint& address) {
  const auto [first, end] = owners_.equal_range(address);
  owners_.erase(
      std::find_if(first, end, [&](const auto& each) { return each.second.entry == &entry; }));
  sources_.remove_peer(id.value, {entry.transport, address}, entry.named->host,
                       static_cast<std::size_t>(&entry - entries_.at(id).data()));
  std::erase(entry.former, address.address);
  entry.former.push_back(address.address);
  sources_.add_former(id.value, address.address);
  if (entry.former.size() > max_former_addresses) {
    sources_.remove_former(id.value, entry.former.front());
    entry.former.erase(entry.former.begin());
  }
}

const Peers::Owner* Peers::owner_of(const sipmsg::TransportAddress& address) const {
  const auto [first, end] = owners_.equal_range(address.endpoint);
  const Owner* found = nullptr;
  for (auto next = first; next != end; ++next) {
    // A reload may give a numeric peer the address that a name has, until the name is looked up.
    if (const Entry& entry = *next->second.entry;
        entry.transport == address.transport && (found == nullptr || !entry.named)) {
      found = &next->second;
    }
  }
  return found;
}

// No answer from DNS may take over a peer that is known already, whose trust may be another.
Result<std::vector<FoundPeer>> Peers::usable_of(const std::vector<FoundPeer>& found,
                                                InterconnectId id, const Entry& entry) const {
  std::vector<FoundPeer> usable;
  std::set<Endpoint> seen;
  Error lack{"it has no address"};
  for (const FoundPeer& peer : found) {
    const sipmsg::Transport transport = peer.transport.value_or(entry.named->transport);
    const auto [first, end] = owners_.equal_range(peer.endpoint);
    const bool is_taken = std::any_of(first, end, [&](const auto& each) {
      const Owner& owner = each.second;
      return owner.entry != &entry &&
             (owner.entry->transport == transport || owner.interconnect != id);
    });
    if (is_taken) {
      lack = {fmt::format("{} is another peer's address", peer.endpoint.to_string())};
    } else if (peer.endpoint.address.is_unspecified() || peer.endpoint.port == 0 ||
               !sip_.local_address({transport, peer.endpoint})) {
      lack = {fmt::format("no listener can reach {}", peer.endpoint.to_string())};
    } else if (seen.insert(peer.endpoint).second) {
      usable.push_back(peer);
    }
  }
  std::ranges::sort(usable, {},
                    [](const FoundPeer& each) { return std::tie(each.priority, each.endpoint); });
  usable.resize(std::min(usable.size(), max_addresses_of_a_name));
  return usable.empty() ? Result<std::vector<FoundPeer>>(lack) : usable;
}

std::vector<sipmsg::TransportAddress> Peers::set_found(
    InterconnectId id, std::size_t named_peer, const Result<std::vector<FoundPeer>>& found) {
  const SipInterconnect& settings = interconnects_.sip(id);
  const NamedPeer& named = settings.named_peers.at(named_peer);
  Entry& entry = entries_.at(id).at(named.position + named_peer);
  auto usable = found ? usable_of(*found, id, entry) : found;
  const std::string problem = usable ? "" : usable.error().message;
  if (std::exchange(entry.problem, problem) != problem && !usable) {
    log_.warning("{}: SIP peer {} cannot be found{}: {}", settings.name, named.to_string(),
                 found || entry.addresses.empty() ? "" : ", and keeps its last addresses", problem);
  }
  if (!found) {
    return {};
  }
  const std::vector<FoundPeer> before =
      std::exchange(entry.addresses, usable ? std::move(*usable) : std::vector<FoundPeer>{});
  const sipmsg::Transport transport =
      entry.addresses.empty() ? entry.transport
                              : entry.addresses.front().transport.value_or(named.transport);
  const bool is_other_transport = transport != entry.transport;
  std::vector<sipmsg::TransportAddress> changed;
  for (const FoundPeer& peer : before) {
    if (is_other_transport || !holds(entry.addresses, peer.endpoint)) {
      retire(id, entry, peer.endpoint);
      changed.push_back({entry.transport, peer.endpoint});
    }
  }
  entry.transport = transport;
  for (const FoundPeer& peer : entry.addresses) {
    if (is_other_transport || !holds(before, peer.endpoint)) {
      index(id, entry, peer.endpoint);
      changed.push_back({entry.transport, peer.endpoint});
    }
  }
  if (!changed.empty() && !entry.addresses.empty()) {
    log_.info("{}: SIP peer {} is at {}", settings.name, named.to_string(), whereabouts_of(entry));
  }
  return changed;
}

std::optional<InterconnectId> Peers::interconnect_of(const Endpoint& source, bool in_dialog) const {
  const auto position =
      in_dialog ? sources_.interconnect_in_dialog(source) : sources_.interconnect_of(source);
  return position ? std::optional(InterconnectId(static_cast<std::uint32_t>(*position)))
                  : std::nullopt;
}

std::vector<sipmsg::TransportAddress> Peers::in_order(
    InterconnectId id, const std::function<std::uint64_t()>& random) const {
  std::vector<sipmsg::TransportAddress> order;
  for (const Entry& entry : entries_for(id)) {
    std::vector<FoundPeer> peers = entry.addresses;
    shuffle_by_weight(peers, random);
    for (const FoundPeer& peer : peers) {
      order.push_back({entry.transport, peer.endpoint});
    }
  }
  return order;
}

std::optional<IpAddress> Peers::first_address(InterconnectId id) const {
  for (const Entry& entry : entries_for(id)) {
    if (!entry.addresses.empty()) {
      return entry.addresses.front().endpoint.address;
    }
  }
  return std::nullopt;
}

bool Peers::has(InterconnectId id, const sipmsg::TransportAddress& address) const {
  const Owner* const owner = owner_of(address);
  return owner != nullptr && owner->interconnect == id;
}

std::vector<sipmsg::TransportAddress> Peers::at(InterconnectId id, const IpAddress& address) const {
  std::vector<sipmsg::TransportAddress> found;
  for (const Entry& entry : entries_for(id)) {
    for (const FoundPeer& peer : entry.addresses) {
      if (peer.endpoint.address == address) {
        found.push_back({entry.transport, peer.endpoint});
      }
    }
  }
  return found;
}

std::vector<sipmsg::TransportAddress> Peers::named(InterconnectId id, std::string_view host) const {
  std::vector<sipmsg::TransportAddress> found;
  for (const Entry& entry : entries_for(id)) {
    if (entry.named && entry.named->host == host) {
      for (const FoundPeer& peer : entry.addresses) {
        found.push_back({entry.transport, peer.endpoint});
      }
    }
  }
  return found;
}

bool Peers::uses(InterconnectId id, sipmsg::Transport transport) const {
  return std::ranges::count(entries_for(id), transport, &Entry::transport) != 0;
}

std::string Peers::host_of(const sipmsg::TransportAddress& address) const {
  const Owner* const owner = owner_of(address);
  return owner != nullptr && owner->entry->named ? owner->entry->named->host : "";
}

}  // namespace sipigw::call
