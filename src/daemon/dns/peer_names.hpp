#pragma once

#include <deque>
#include <functional>
#include <list>
#include <memory>
#include <vector>

#include "server_search.hpp"

namespace sipigw::daemon {

/// Looks the SIP peers' names up again and again (RFC 3263 4), so that no call waits for DNS.
class PeerNames {
 public:
  using Found = Result<std::vector<call::FoundPeer>>;
  using Report = std::function<void(const std::string& interconnect, std::size_t named_peer,
                                    const Found& found)>;

  /// So many look-ups begin at once, and the next ones a step later.
  static constexpr std::size_t lookups_per_step = 16;
  static constexpr Duration step{10};

  /// It takes over the last answers of `predecessor`, which may be null.
  PeerNames(std::unique_ptr<net::Resolver> resolver,
            const std::vector<call::SipInterconnect>& interconnects, TimerWheel& timers,
            Report report, PeerNames* predecessor = nullptr);

  std::size_t size() const { return lookups_.size(); }

 private:
  struct Lookup {
    std::string interconnect;
    std::size_t position;
    call::NamedPeer peer;
    Timer next;
    ServerSearch search;
    bool has_addresses = false;
    Duration pause_after_failure{0};

    Lookup(const call::SipInterconnect& owner, std::size_t index, TimerWheel& timers)
        : interconnect(owner.name), position(index), peer(owner.named_peers[index]), next(timers) {}
  };

  void inherit_from(PeerNames& predecessor);
  void enqueue(Lookup& lookup);
  void begin_due();
  void conclude(Lookup& lookup, const ServerSearch::Findings& findings);

  std::list<Lookup> lookups_;
  std::deque<Lookup*> due_;
  Timer pace_;
  std::unique_ptr<net::Resolver> resolver_;
  Report report_;
};

}  // namespace sipigw::daemon
