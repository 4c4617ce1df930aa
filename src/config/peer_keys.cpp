#include "keys.hpp"

namespace sipigw::config {
namespace {

Outcome claim_peer(const sipmsg::TransportAddress& peer, const call::SipInterconnect& sip,
                   Draft& draft) {
  const std::string& owner = draft.peers.emplace(peer.endpoint, sip.name).first->second;
  if (owner != sip.name || std::ranges::find(sip.peers, peer) != sip.peers.end()) {
    return Error{
        fmt::format("{} is already a peer of '{}'; list each peer once, in one interconnect",
                    peer.endpoint.to_string(), owner)};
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
  return Done{};
}

Outcome claim_source(const Subnet& subnet, const call::SipInterconnect& sip, Draft& draft) {
  if (const auto [entry, is_new] = draft.sources.emplace(subnet, sip.name); !is_new) {
    return Error{fmt::format("{} is already a source of '{}'; list each subnet once",
                             subnet.to_string(), entry->second)};
  }
  return Done{};
}

void declare_credentials(Section& keys, call::SipInterconnect& sip) {
  // It takes any text, so that no error repeats a password.
  const Type<std::string> any_text{
      "text", [](std::string_view written) { return Result<std::string>(std::string(written)); },
      [](const std::string& value) { return value; }};
  sipmsg::Credentials credentials;
  const bool has_name = keys.optional("username", any_text, credentials.username, "none",
                                      "For its digest challenges (RFC 3261 22).");
  const bool has_password = keys.optional("password", any_text, credentials.password, "none",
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
  const auto peer = checked(sip_address(Side::remote),
                            [&](const auto& address) { return claim_peer(address, sip, draft); });
  keys.list("peers", peer, sip.peers,
            "Where its requests come from, and where ours go, tried in this order.");
  const auto source =
      checked(Type<Subnet>{"`ADDRESS/LENGTH`", Subnet::parse, &Subnet::to_string},
              [&](const Subnet& subnet) { return claim_source(subnet, sip, draft); });
  keys.optional_list(
      "sources", source, sip.sources,
      "Where else its requests come from; a peer, and then the narrowest, prevails.");
  keys.optional("probe_interval", duration(std::chrono::seconds(1)), sip.probe_interval,
                "no probes",
                "How often each peer gets OPTIONS, and how long it may take to respond.");
  keys.optional("advertised_address", endpoint(Side::remote), sip.advertised, "the listener's",
                "Our address in Contact, where it reaches us through an address translator.");
  declare_credentials(keys, sip);
}

}  // namespace sipigw::config
