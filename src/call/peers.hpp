#pragma once

#include <functional>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "interconnects.hpp"
#include "sipigw/call/sources.hpp"

namespace sipigw::call {

/// The addresses of each SIP interconnect: those that are configured, and those that DNS gives.
class Peers {
 public:
  static constexpr std::size_t max_addresses_of_a_name = 32;
  static constexpr std::size_t max_former_addresses = 256;

  /// One item of an interconnect's `peers`.
  struct Entry {
    /// For `sip:NAME`, the one that DNS has chosen last.
    sipmsg::Transport transport = sipmsg::Transport::udp;
    /// Nothing for a numeric one.
    std::optional<NamedPeer> named;
    std::vector<FoundPeer> addresses;
    /// Of the last look-up.
    std::string problem;
    /// The latest last.
    std::vector<IpAddress> former;
  };

  struct Owner {
    InterconnectId interconnect;
    const Entry* entry;
  };

  /// What follows from the settings alone, made on any thread. An interconnect's position stands
  /// for its id.
  struct Prepared {
    explicit Prepared(std::span<const SipInterconnect> interconnects);

    std::vector<std::vector<Entry>> entries;
    /// The positions of those that have a peer by name.
    std::vector<std::size_t> with_names;
    std::unordered_multimap<Endpoint, Owner> owners;
    Sources sources;
  };

  Peers(const Settings& settings, const Interconnects& interconnects,
        const sipmsg::TransactionLayer& sip, Log& log);

  /// Follows a change of the interconnects. True if the sources have changed; the old ones then
  /// hold for dialogs until they are forgotten. It leaves in `prepared` what is to be freed.
  bool reconfigure(Prepared& prepared);
  void forget_oldest_sources();
  /// From an earlier run: sources that hold likewise, and interconnects that are not configured.
  void inherit(Sources sources, const std::vector<InterconnectId>& former);
  /// An interconnect that is no longer configured, whose last call has ended.
  void forget(InterconnectId id) { removed_.erase(id); }

  /// As Switchboard::set_found_peers(), but it returns the addresses that have come or gone.
  std::vector<sipmsg::TransportAddress> set_found(InterconnectId id, std::size_t named_peer,
                                                  const Result<std::vector<FoundPeer>>& found);

  const Sources& sources() const { return sources_; }
  std::optional<InterconnectId> interconnect_of(const Endpoint& source, bool in_dialog) const;

  /// As a call is to try them.
  std::vector<sipmsg::TransportAddress> in_order(
      InterconnectId id, const std::function<std::uint64_t()>& random) const;
  std::optional<IpAddress> first_address(InterconnectId id) const;
  bool has(InterconnectId id, const sipmsg::TransportAddress& address) const;
  /// Its peers at one address, and those that one of its names has.
  std::vector<sipmsg::TransportAddress> at(InterconnectId id, const IpAddress& address) const;
  std::vector<sipmsg::TransportAddress> named(InterconnectId id, std::string_view host) const;
  bool uses(InterconnectId id, sipmsg::Transport transport) const;
  /// False once it is forgotten.
  bool knows(InterconnectId id) const { return entries_.contains(id) || removed_.contains(id); }
  /// The name that it was found by; empty for a numeric peer.
  std::string host_of(const sipmsg::TransportAddress& address) const;

  const std::map<InterconnectId, std::vector<Entry>>& entries() const { return entries_; }
  const SipInterconnect& interconnect(InterconnectId id) const { return interconnects_.sip(id); }

 private:
  Result<std::vector<FoundPeer>> usable_of(const std::vector<FoundPeer>& found, InterconnectId id,
                                           const Entry& entry) const;
  void take_interconnects(Prepared& prepared);
  /// So that no call fails while a name is looked up again.
  void keep_answers(InterconnectId id, const std::vector<Entry>& before);
  /// For an address that a name has gained, and for one that it has lost.
  void index(InterconnectId id, const Entry& entry, const Endpoint& address);
  void retire(InterconnectId id, Entry& entry, const Endpoint& address);
  const Owner* owner_of(const sipmsg::TransportAddress& address) const;
  const std::vector<Entry>& entries_for(InterconnectId id) const;

  const Interconnects& interconnects_;
  const sipmsg::TransactionLayer& sip_;
  Log& log_;
  std::map<InterconnectId, std::vector<Entry>> entries_;
  std::unordered_multimap<Endpoint, Owner> owners_;
  std::map<InterconnectId, std::vector<Entry>> removed_;
  Sources::Earlier earlier_sources_;
  Sources sources_;
};

}  // namespace sipigw::call
