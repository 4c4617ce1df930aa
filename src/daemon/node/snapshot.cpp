#include "snapshot.hpp"

#include <algorithm>

namespace sipigw::daemon {

std::vector<ProtocolCount> malformed_messages(const Snapshot& state) {
  std::uint64_t in_m3ua = 0;
  for (const m3ua::NetworkStatus& network : state.networks) {
    for (const m3ua::LinkStatus& link : network.links) {
      in_m3ua += link.counters.bad_messages;
    }
  }
  std::uint64_t in_h248 = 0;
  for (const GatewaySnapshot& gateway : state.gateways) {
    in_h248 += gateway.status.transactions.malformed_messages;
  }
  return {{"sip", state.sip.malformed + state.calls.malformed_sip_messages},
          {"isup", state.calls.isup.malformed_messages},
          {"m3ua", in_m3ua},
          {"h248", in_h248}};
}

std::vector<ProtocolCount> messages_from_unknown_sources(const Snapshot& state) {
  return {{"sip", state.sip.unknown_source + state.calls.unknown_sip_sources},
          {"h248", state.unknown_h248_sources}};
}

std::size_t open_sip_transactions(const Snapshot& state) {
  return state.sip.open_server_transactions + state.sip.open_client_transactions;
}

std::chrono::seconds uptime(const Snapshot& state) {
  return std::chrono::duration_cast<std::chrono::seconds>(state.now - state.started);
}

std::optional<std::string> peer_address(const call::PeerSummary& peer) {
  if (peer.address.endpoint.port == 0) {
    return std::nullopt;
  }
  return peer.address.to_string();
}

std::string address_or_name(const call::PeerSummary& peer) {
  return peer_address(peer).value_or(peer.name);
}

std::string gateway_state_name(media::GatewayState state) {
  std::string name(media::to_string(state));
  std::ranges::replace(name, ' ', '-');
  return name;
}

}  // namespace sipigw::daemon
