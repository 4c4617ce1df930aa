#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <tuple>
#include <unordered_map>

#include "sipigw/call/settings.hpp"

namespace sipigw::call {

/// Finds the SIP interconnect that a request belongs to, by where it comes from.
class Sources {
 public:
  /// What a peer has to prove over TLS.
  struct Certificate {
    /// Empty for its address.
    std::string name;
    /// Also when it is the one that connects.
    bool is_required = false;

    bool operator==(const Certificate&) const = default;
  };
  using Earlier = std::vector<std::shared_ptr<const Sources>>;

  Sources() = default;
  /// Each is numbered by its position.
  explicit Sources(std::span<const SipInterconnect> interconnects);

  /// Its number. A peer's address decides, and where several interconnects share that, the port;
  /// any other address belongs to the narrowest subnet that holds it.
  std::optional<std::size_t> interconnect_of(const Endpoint& source) const;
  /// The same for a request in a dialog, which a peer may send after its name has moved elsewhere
  /// or it has left the configuration.
  std::optional<std::size_t> interconnect_in_dialog(const Endpoint& source) const;
  /// By an earlier configuration.
  bool belonged_to(const Endpoint& source, std::size_t interconnect) const;
  /// Whether some interconnect has its address now, alone or shared.
  bool is_claimed(const Endpoint& endpoint) const;
  /// Whether a request of one of that interconnect's calls may go there: it is the interconnect's,
  /// or it was. Of what has passed to another, only a former peer's very port stays open.
  bool is_open_to(const Endpoint& hop, std::size_t interconnect) const;
  /// Nothing for a stranger.
  std::optional<Certificate> certificate_of(const Endpoint& peer) const;
  /// Of the TLS peer there, or else at that address; empty for a numeric one.
  std::optional<std::string> name_of(const Endpoint& peer) const;

  void add_interconnect(std::size_t number, const SipInterconnect& interconnect);
  /// `name` is the one by which it was found, or empty. Of the names at one address, that of the
  /// lowest interconnect and then the lowest `rank` is the one that a certificate must have.
  void add_peer(std::size_t interconnect, const sipmsg::TransportAddress& peer,
                const std::string& name, std::size_t rank = 0);
  /// Only one that was added so, and with a name.
  void remove_peer(std::size_t interconnect, const sipmsg::TransportAddress& peer,
                   const std::string& name, std::size_t rank);
  void add_former(std::size_t interconnect, const IpAddress& address);
  void remove_former(std::size_t interconnect, const IpAddress& address);

  /// Gives each interconnect the number at its present one's position. Only before any peer has
  /// been added by name.
  void renumber(std::span<const std::size_t> numbers);

  /// Those of the configurations under which calls in progress began, oldest first.
  void set_earlier(Earlier earlier) { earlier_ = std::move(earlier); }

  bool operator==(const Sources&) const = default;

 private:
  std::optional<std::size_t> current_or_former(const Endpoint& source) const;
  const Sources& latest_to_know(const Endpoint& source) const;

  Earlier earlier_;
  /// Only those that ask for anything, with the name for those of an interconnect's addresses that
  /// are not among its peers.
  std::unordered_map<std::size_t, std::pair<Certificate, std::string>> certificates_;
  /// A peer is there once for each of its transports.
  std::unordered_multimap<Endpoint, std::size_t> by_endpoint_;
  std::unordered_map<IpAddress, std::size_t> former_;
  /// Under the peer's port, and under port 0: whether it has a name, its interconnect, its rank
  /// and the name.
  std::multiset<std::tuple<Endpoint, bool, std::size_t, std::size_t, std::string>> tls_names_;
  /// Of the numeric peers. Nothing for an address that several interconnects share.
  std::unordered_map<IpAddress, std::optional<std::size_t>> by_address_;
  /// Of the named ones: how many each interconnect has there.
  std::unordered_map<IpAddress, std::map<std::size_t, std::size_t>> found_at_;
  std::map<Subnet, std::size_t> by_subnet_;
  std::set<std::uint8_t, std::greater<>> subnet_lengths_;
};

}  // namespace sipigw::call
