#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/call/settings.hpp"
#include "sipigw/net/resolver.hpp"

namespace sipigw::daemon {

/// Follows NAPTR, SRV and address records from a name to its SIP servers (RFC 3263 4.1 and 4.2).
/// Where DNS fails, the answers of its last run stand in.
class ServerSearch {
 public:
  struct Findings {
    /// A list for each transport that has servers, the preferred one first. Each is by priority.
    std::vector<std::vector<call::FoundPeer>> servers;
    std::optional<Error> failure;
    /// Whether an answer has taken an address away, which a failure beside it must not undo.
    bool has_lost_an_address = false;
    /// Whether the failure may hide a transport that is preferred to the first of `servers`.
    bool may_lack_preferred = false;
    Duration time_to_live = longest_life;
  };
  using Report = std::function<void(const Findings&)>;

  static constexpr Duration shortest_life = std::chrono::seconds(2);
  /// c-ares does not tell how long NAPTR and SRV records live.
  static constexpr Duration longest_life = std::chrono::minutes(1);
  static constexpr std::size_t most_hosts = 16;

  /// It must neither move nor begin again until it has reported, or `resolver` is gone.
  void begin(net::Resolver& resolver, call::NamedPeer name, Report report);

 private:
  using Service = net::Resolver::Service;

  /// The SRV records of one transport.
  struct Offer {
    sipmsg::Transport transport;
    std::string name;
    std::vector<Service> services;
    /// A question about it has failed, so that having no servers proves nothing.
    bool has_failed = false;
  };

  void follow_pointers();
  void find_services(sipmsg::Transport fallback);
  void take_services(Offer& offer, const Result<std::vector<Service>>& answer);
  void find_hosts();
  void take_addresses(const std::string& host, const Result<net::Resolver::Addresses>& answer);
  void conclude();

  net::Resolver* resolver_ = nullptr;
  call::NamedPeer name_;
  Report report_;
  std::vector<Offer> offers_;
  std::size_t open_questions_ = 0;
  Findings findings_;

  // The last answers.
  bool knows_pointers_ = false;
  std::vector<net::Resolver::Pointer> pointers_;
  std::map<std::string, std::vector<Service>> services_;
  std::map<std::string, std::vector<IpAddress>> addresses_;
};

}  // namespace sipigw::daemon
