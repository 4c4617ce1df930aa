#pragma once

#include <optional>

#include "call.hpp"
#include "peers.hpp"

// Where the requests of a dialog go (RFC 3261 12.2.1.1). No Contact or Record-Route takes them out
// of the call's interconnect, or out of TLS.

namespace sipigw::call {

/// The SIP peer of a call, as far as sending to it goes.
struct CallPeer {
  /// Nothing for a stored call whose interconnect is gone.
  std::optional<InterconnectId> interconnect;
  sipmsg::TransportAddress listening;
  /// The source of a caller's connection.
  std::optional<sipmsg::TransportAddress> connection;
  /// Where a caller over UDP may listen instead.
  std::optional<sipmsg::TransportAddress> alternative;
};

class DialogHops {
 public:
  /// Both must outlast the look-ups that the transaction layer makes.
  DialogHops(const Peers& peers, const sipmsg::TransactionLayer& sip) : peers_(peers), sip_(sip) {}

  /// For SipLeg::listening of a call from SIP, once it has its dialog. `invite` is null if a
  /// stored call lacks that.
  sipmsg::TransportAddress where_caller_listens(const SipLeg& leg,
                                                const sipmsg::Message* invite) const;
  /// After a re-INVITE or UPDATE of the caller's, which may have come on a new connection.
  static void follow_connection(SipLeg& leg, const sipmsg::TransportAddress& source);
  CallPeer peer_of(const Call& call) const;

  sipmsg::NextHops towards(const CallPeer& peer, const dialog::Dialog& dialog) const;
  /// For a request outside any dialog.
  static sipmsg::NextHops towards(const CallPeer& peer);
  /// The interconnect's peers that the Contact of a 3xx stands for, by address or by name.
  std::vector<sipmsg::TransportAddress> peers_at(const CallPeer& peer,
                                                 const sipmsg::Uri& contact) const;

 private:
  std::optional<sipmsg::TransportAddress> alternative_to(const sipmsg::TransportAddress& listening,
                                                         const SipLeg& leg) const;
  bool is_within(const CallPeer& peer, const Endpoint& hop) const;
  sipmsg::TransportAddress as_meant(const CallPeer& peer, sipmsg::TransportAddress hop) const;
  std::optional<sipmsg::TransportAddress> screened(const CallPeer& peer,
                                                   const sipmsg::TransportAddress& hop) const;

  const Peers& peers_;
  const sipmsg::TransactionLayer& sip_;
};

}  // namespace sipigw::call
