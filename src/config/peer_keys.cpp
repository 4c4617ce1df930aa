#include <variant>

#include "keys.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::config {
namespace {

using AnyPeer = std::variant<sipmsg::TransportAddress, call::NamedPeer>;

/// Nothing unless the text is a transport, a host name and perhaps a port.
std::optional<call::NamedPeer> named_peer_in(std::string_view written) {
  const auto parts = split(written, ':');
  if (parts.size() < 2 || parts.size() > 3 || !is_host_name(parts[1])) {
    return std::nullopt;
  }
  const auto like = sipmsg::TransportAddress::parse(
      fmt::format("{}:0.0.0.0:{}", parts[0], parts.size() == 3 ? parts[2] : "1"));
  if (!like || like->endpoint.port == 0) {
    return std::nullopt;
  }
  return call::NamedPeer{like->transport, to_lower(parts[1]),
                         parts.size() == 3 ? std::optional(like->endpoint.port) : std::nullopt};
}

/// For a peer whose transport DNS chooses.
constexpr std::string_view open_prefix = "sip:";

/// claim_peer() gives it its true choices.
Result<AnyPeer> open_peer_in(std::string_view written) {
  const std::string_view host = written.substr(open_prefix.size());
  if (!is_host_name(host)) {
    return Error{fmt::format(
        "'{}' leaves the transport to DNS, so it takes only a name, like sip:carrier.example; with "
        "an address or a port, write it like udp:192.0.2.1:5060",
        written)};
  }
  return AnyPeer(call::NamedPeer{.host = to_lower(host), .choices = {sipmsg::Transport::udp}});
}

Type<AnyPeer> any_peer() {
  return {
      "`udp:`, `tcp:`, `tls:`, `sctp:` or `sctp-udp:`, and `ADDRESS:PORT` or `NAME[:PORT]`; or "
      "`sip:NAME`",
      [](std::string_view written) -> Result<AnyPeer> {
        if (equals_ignoring_case(written.substr(0, open_prefix.size()), open_prefix)) {
          return open_peer_in(written);
        }
        if (auto named = named_peer_in(written)) {
          return AnyPeer(std::move(*named));
        }
        const auto address = sip_address(Side::remote).parse(written);
        return address ? Result<AnyPeer>(*address) : address.error();
      },
      [](const AnyPeer& peer) {
        return std::visit([](const auto& each) { return each.to_string(); }, peer);
      }};
}

Error already_a_peer(std::string_view peer, std::string_view owner) {
  return {fmt::format("{} is already a peer of '{}'; list each peer once, in one interconnect",
                      peer, owner)};
}

Outcome claim_peer(const sipmsg::TransportAddress& peer, call::SipInterconnect& sip, Draft& draft) {
  const auto [entry, is_new] = draft.peers.emplace(peer.endpoint, sip.name);
  if (const std::string& owner = entry->second;
      !is_new && (owner != sip.name || std::ranges::find(sip.peers, peer) != sip.peers.end())) {
    return already_a_peer(peer.endpoint.to_string(), owner);
  }
  const bool is_v6 = peer.endpoint.address.is_v6();
  const auto reaches_peer = [&](const sipmsg::TransportAddress& listener) {
    return listener.transport == peer.transport && listener.endpoint.address.is_v6() == is_v6;
  };
  if (draft.listeners_are_known && std::ranges::none_of(draft.config.sip.listen, reaches_peer)) {
    return Error{fmt::format("no listener can reach {}; add an {} address with {}: to sip.listen",
                             peer.to_string(), is_v6 ? "IPv6" : "IPv4",
                             sipmsg::to_string(peer.transport))};
  }
  sip.peers.push_back(peer);
  return Done{};
}

Outcome claim_peer(call::NamedPeer peer, call::SipInterconnect& sip, Draft& draft) {
  if (const auto [entry, is_new] = draft.named_peers.emplace(peer.to_string(), sip.name); !is_new) {
    return already_a_peer(peer.to_string(), entry->second);
  }
  const auto& listeners = draft.config.sip.listen;
  if (!peer.choices.empty() && draft.listeners_are_known) {
    auto choices = call::NamedPeer::choices_for(listeners);
    if (choices.empty()) {
      return Error{
          fmt::format("no listener can reach {}, as DNS cannot choose sctp-udp; write "
                      "sctp-udp:{}",
                      peer.to_string(), peer.host)};
    }
    peer.transport = choices.front();
    peer.choices = std::move(choices);
  }
  if (draft.listeners_are_known &&
      std::ranges::find(listeners, peer.transport, &sipmsg::TransportAddress::transport) ==
          listeners.end()) {
    return Error{fmt::format("no listener can reach {}; add an address with {}: to sip.listen",
                             peer.to_string(), sipmsg::to_string(peer.transport))};
  }
  peer.position = sip.peers.size();
  sip.named_peers.push_back(std::move(peer));
  return Done{};
}

void declare_peer_certificate(Section& keys, const Draft& draft, call::SipInterconnect& sip) {
  keys.optional("tls_name", text("host name", is_host_name, "write it like sbc.example.net"),
                sip.tls_name, "the peer's name or address", "What its certificates must be for.");
  keys.optional("mutual_tls", boolean(), sip.mutual_tls,
                "Whether its requests are taken only over TLS, and with such a certificate.");
  for (call::NamedPeer& peer : sip.named_peers) {
    if (sip.mutual_tls && !peer.choices.empty() &&
        (peer.may_use(sipmsg::Transport::tls) || !draft.listeners_are_known)) {
      peer.transport = sipmsg::Transport::tls;
      peer.choices = {peer.transport};
    }
  }
  const auto is_plain = [](const auto& peer) { return peer.transport != sipmsg::Transport::tls; };
  const auto lacks_listener = [&](const auto& peer) {
    return is_plain(peer) && !peer.choices.empty();
  };
  if (sip.mutual_tls && std::ranges::any_of(sip.named_peers, lacks_listener)) {
    keys.error("mutual_tls", "needs an address with tls: in sip.listen");
  } else if (sip.mutual_tls && (std::ranges::any_of(sip.peers, is_plain) ||
                                std::ranges::any_of(sip.named_peers, is_plain))) {
    keys.error("mutual_tls", "needs tls: for all of the peers");
  }
}

void warn_of_doubtful_peers(Section& keys, const Draft& draft, const call::SipInterconnect& sip) {
  for (const sipmsg::TransportAddress& peer : sip.peers) {
    if (std::ranges::count(draft.config.sip.listen, peer) != 0) {
      keys.warning("peers", fmt::format("{} is also in sip.listen, so calls to it come back to us",
                                        peer.to_string()));
    }
    const IpAddress& address = peer.endpoint.address;
    const auto end = draft.peers.upper_bound({address, UINT16_MAX});
    const auto other = is_reliable(peer.transport)
                           ? std::find_if(draft.peers.lower_bound({address, 0}), end,
                                          [&](const auto& each) { return each.second != sip.name; })
                           : end;
    if (other != end) {
      return keys.warning(
          "peers", fmt::format("{} shares its address with '{}', so its requests get 403 unless it "
                               "connects from that very port or uses a connection of ours",
                               peer.to_string(), other->second));
    }
  }
}

Outcome claim_source(const Subnet& subnet, const call::SipInterconnect& sip, Draft& draft) {
  if (const auto [entry, is_new] = draft.sources.emplace(subnet, sip.name); !is_new) {
    return Error{fmt::format("{} is already a source of '{}'; list each subnet once",
                             subnet.to_string(), entry->second)};
  }
  return Done{};
}

void declare_credentials(Section& keys, call::SipInterconnect& sip) {
  sipmsg::Credentials credentials;
  const bool has_name = keys.optional("username", any_text(), credentials.username, "none",
                                      "For its digest challenges (RFC 3261 22).");
  const bool has_password = keys.optional("password", any_text(), credentials.password, "none",
                                          "With `username`; let only the daemon read this file.");
  if (has_name && has_password) {
    sip.credentials = std::move(credentials);
  } else if (has_name && !keys.has("password")) {
    keys.error("username", "needs a password beside it");
  } else if (has_password && !keys.has("username")) {
    keys.error("password", "needs a username beside it");
  }
}

}  // namespace

void declare_peers(Section& keys, Draft& draft, call::SipInterconnect& sip) {
  const auto peer = checked(any_peer(), [&](const AnyPeer& any) {
    return std::visit([&](const auto& each) { return claim_peer(each, sip, draft); }, any);
  });
  std::vector<AnyPeer> peers;
  keys.list("peers", peer, peers,
            "Where its requests come from, and where ours go, tried in this order.");
  warn_of_doubtful_peers(keys, draft, sip);
  const auto source =
      checked(Type<Subnet>{"`ADDRESS/LENGTH`", Subnet::parse, &Subnet::to_string},
              [&](const Subnet& subnet) { return claim_source(subnet, sip, draft); });
  keys.optional_list(
      "sources", source, sip.sources,
      "Where else its requests come from; a peer, and then the narrowest, prevails.");
  if (draft.peers.size() + draft.named_peers.size() + draft.sources.size() >
      max_peers_and_sources) {
    keys.abandon("peers", fmt::format("there are more than {} peers and sources; name subnets "
                                      "under sources",
                                      max_peers_and_sources));
  }
  keys.optional("probe_interval", duration(std::chrono::seconds(1)), sip.probe_interval,
                "no probes",
                "How often each peer gets OPTIONS, and how long it may take to respond.");
  keys.optional("advertised_address", endpoint(Side::remote), sip.advertised, "the listener's",
                "Our address in Contact, where it reaches us through an address translator.");
  declare_credentials(keys, sip);
  declare_peer_certificate(keys, draft, sip);
}

}  // namespace sipigw::config
