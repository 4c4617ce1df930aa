#include "tapped_network.hpp"

#include "sipigw/m3ua/codec.hpp"
#include "sipigw/m3ua/users.hpp"

namespace sipigw::daemon {

bool TappedNetwork::attach(m3ua::ServiceIndicator service, m3ua::PointCode remote,
                           m3ua::MtpUser& user) {
  const Relation relation{service, remote};
  const auto [entry, is_new] = users_.try_emplace(relation, *this, relation, user);
  return is_new && network_.attach(service, remote, entry->second);
}

void TappedNetwork::detach(m3ua::ServiceIndicator service, m3ua::PointCode remote) {
  network_.detach(service, remote);
  users_.erase({service, remote});
}

bool TappedNetwork::transfer(m3ua::ServiceIndicator service, m3ua::PointCode remote,
                             std::uint8_t sls, ByteView payload) {
  const bool is_sent = network_.transfer(service, remote, sls, payload);
  if (is_sent) {
    show({service, remote}, sls, payload, true);
  }
  return is_sent;
}

void TappedNetwork::User::on_transfer(std::uint8_t sls, ByteView payload) {
  network_.show(relation_, sls, payload, false);
  user_.on_transfer(sls, payload);
}

// Where the stack does not tell, the first link stands for all, and its remote port for ours.
m3ua::AssociationEnds TappedNetwork::ends_towards(m3ua::PointCode remote, std::uint8_t sls) const {
  if (const auto ends = builtin_ != nullptr ? builtin_->ends_towards(remote, sls) : std::nullopt) {
    return *ends;
  }
  const net::M3uaConnectSettings& link = settings_.links.front().connection;
  const Endpoint local = link.local.value_or(Endpoint{});
  return {{local.address, local.port != 0 ? local.port : link.remote.port}, link.remote};
}

void TappedNetwork::show(Relation relation, std::uint8_t sls, ByteView payload, bool is_sent) {
  const auto [service, remote] = relation;
  const isup::Variant& variant =
      service == m3ua::ServiceIndicator::bicc ? isup::bicc() : *settings_.variant;
  if (!tracing_.is_on() || payload.size() < variant.cic_octets) {
    return;
  }
  m3ua::ProtocolData data = outgoing_data(settings_.settings, service, remote, sls, payload);
  if (!is_sent) {
    std::swap(data.opc, data.dpc);
  }
  std::uint32_t cic = 0;
  for (std::size_t octet = variant.cic_octets; octet-- > 0;) {
    cic = cic << 8U | payload[octet];
  }
  const m3ua::AssociationEnds ends = ends_towards(remote, data.sls);
  const Bytes message = m3ua::encode({.type = m3ua::MessageType::data, .protocol_data = data});
  tracing_.on_isup({.protocol = trace::Protocol::m3ua,
                    .is_sent = is_sent,
                    .carrier = trace::Carrier::sctp,
                    .local = ends.local,
                    .remote = ends.remote,
                    .variant = variant.name,
                    .octets = std::string(as_text(message))},
                   {this, remote, isup::Cic(cic & variant.cic_mask), variant.is_bicc});
}

}  // namespace sipigw::daemon
