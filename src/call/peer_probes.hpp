#pragma once

#include <map>
#include <vector>

#include "call_table.hpp"
#include "interconnects.hpp"

namespace sipigw::call {

/// Asks peers with OPTIONS whether they would take a call (RFC 3261 11), so that no call has to
/// wait for a dead one.
class PeerProbes {
 public:
  /// A probe's owner is this plus its peer's position. Calls never count this far.
  static constexpr sipmsg::Owner first_owner = sipmsg::Owner{1} << 63U;

  /// `names` makes the tags and Call-IDs.
  PeerProbes(const Settings& settings, sipmsg::TransactionLayer& sip, CallTable& names,
             TimerWheel& timers, Log& log);
  PeerProbes(const PeerProbes&) = delete;
  PeerProbes& operator=(const PeerProbes&) = delete;
  ~PeerProbes() { stop(); }

  void stop();

  void on_response(sipmsg::Owner owner, const sipmsg::Message& response,
                   sipmsg::ResponseOrigin origin);

  bool is_down(const sipmsg::TransportAddress& address) const;
  std::vector<PeerSummary> summaries() const;

 private:
  struct Peer {
    PeerSummary summary;
    const SipInterconnect* interconnect = nullptr;
    TimerId timer;
    bool awaits_response = false;
  };

  void probe_after(Duration delay, std::size_t position);
  void probe(std::size_t position);
  /// An empty `problem` means that the peer is up.
  void conclude(Peer& peer, std::string problem);

  sipmsg::TransactionLayer& sip_;
  CallTable& names_;
  TimerWheel& timers_;
  Log& log_;
  std::vector<SipInterconnect> interconnects_;
  std::vector<Peer> peers_;
  std::map<sipmsg::TransportAddress, std::size_t> positions_;
};

}  // namespace sipigw::call
