#include "peer_names.hpp"

#include <algorithm>
#include <functional>
#include <iterator>
#include <map>
#include <utility>

namespace sipigw::daemon {

PeerNames::PeerNames(std::unique_ptr<net::Resolver> resolver,
                     const std::vector<call::SipInterconnect>& interconnects, TimerWheel& timers,
                     Report report, PeerNames* predecessor)
    : pace_(timers), resolver_(std::move(resolver)), report_(std::move(report)) {
  for (const call::SipInterconnect& interconnect : interconnects) {
    for (std::size_t position = 0; position < interconnect.named_peers.size(); ++position) {
      due_.push_back(&lookups_.emplace_back(interconnect, position, timers));
    }
  }
  if (predecessor != nullptr) {
    inherit_from(*predecessor);
  }
  begin_due();
}

void PeerNames::inherit_from(PeerNames& predecessor) {
  std::map<std::string, Lookup*> known;
  for (Lookup& old : predecessor.lookups_) {
    known.emplace(old.peer.to_string(), &old);
  }
  for (Lookup& lookup : lookups_) {
    if (const auto old = known.extract(lookup.peer.to_string())) {
      lookup.search = std::move(old.mapped()->search);
      lookup.has_addresses = old.mapped()->has_addresses;
    }
  }
  // The names that have no address yet go first.
  const auto is_new = [](const Lookup* each) { return !each->has_addresses; };
  decltype(due_) later;
  std::ranges::remove_copy_if(due_, std::back_inserter(later), is_new);
  std::erase_if(due_, std::not_fn(is_new));
  due_.insert(due_.end(), later.begin(), later.end());
}

void PeerNames::enqueue(Lookup& lookup) {
  due_.push_back(&lookup);
  if (!pace_.is_running()) {
    begin_due();
  }
}

void PeerNames::begin_due() {
  if (!due_.empty()) {
    pace_.start(step, [this] { begin_due(); });
  }
  for (std::size_t begun = 0; begun < lookups_per_step && !due_.empty(); ++begun) {
    Lookup& lookup = *due_.front();
    due_.pop_front();
    lookup.search.begin(*resolver_, lookup.peer,
                        [this, &lookup](const auto& findings) { conclude(lookup, findings); });
  }
}

// Only the preferred transport counts, so that no failure of TLS makes a call go in the clear.
void PeerNames::conclude(Lookup& lookup, const ServerSearch::Findings& findings) {
  lookup.has_addresses = !findings.servers.empty() && !findings.may_lack_preferred;
  auto found = lookup.has_addresses ? findings.servers.front() : std::vector<call::FoundPeer>();
  std::ranges::sort(found, {}, &call::FoundPeer::endpoint);
  const bool has_failed = findings.failure || found.empty();
  lookup.pause_after_failure =
      has_failed ? std::clamp(2 * lookup.pause_after_failure, ServerSearch::shortest_life,
                              ServerSearch::longest_life / 4)
                 : Duration::zero();
  const bool knows_nothing = found.empty() && !findings.has_lost_an_address;
  report_(lookup.interconnect, lookup.position,
          knows_nothing && findings.failure ? Found(*findings.failure) : Found(found));
  lookup.next.start(has_failed ? lookup.pause_after_failure : findings.time_to_live,
                    [this, &lookup] { enqueue(lookup); });
}

}  // namespace sipigw::daemon
