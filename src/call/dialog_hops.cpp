#include "dialog_hops.hpp"

#include <algorithm>

#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/replies.hpp"

namespace sipigw::call {
namespace {

using sipmsg::Transport;
using sipmsg::TransportAddress;
using sipmsg::Uri;
using Port = std::optional<std::uint16_t>;

bool is_secure(const TransportAddress& address) {
  return address.transport == Transport::tls;
}

/// The first Route, or else the remote target.
std::optional<Uri> first_uri_of(const dialog::Dialog& dialog) {
  if (const auto routes = sipmsg::split_list(dialog.route_set); !routes.empty()) {
    auto first = sipmsg::NameAddress::parse(routes.front());
    return first ? std::optional(std::move(first->uri)) : std::nullopt;
  }
  auto target = Uri::parse(dialog.remote_target);
  return target ? std::optional(std::move(*target)) : std::nullopt;
}

/// RFC 3263 4.
std::string_view target_of(const Uri& uri) {
  return uri.parameters.get("maddr").value_or(uri.host);
}

/// That of the dialog's first URI, unless this is plainly about another host or kind of listener.
Port stated_port(const dialog::Dialog& dialog, const TransportAddress& source) {
  const auto uri = first_uri_of(dialog);
  if (!uri) {
    return std::nullopt;
  }
  const auto address = IpAddress::parse(target_of(*uri));
  const bool says_tls = uri->scheme == sipmsg::Scheme::sips ||
                        equals_ignoring_case(uri->parameters.get("transport").value_or(""), "tls");
  const bool is_elsewhere = address && *address != source.endpoint.address;
  return is_elsewhere || (says_tls && !is_secure(source)) ? std::nullopt : uri->port;
}

/// RFC 3261 18.1.1. Behind an address translator, `rport` asks for the source port instead.
Port via_port(const sipmsg::Message* invite, const TransportAddress& source) {
  const auto via = invite != nullptr ? sipmsg::top_via(*invite) : Error{};
  if (!via) {
    return std::nullopt;
  }
  const auto address = IpAddress::parse(via->host);
  return address && *address != source.endpoint.address
             ? sipmsg::reply_port(*via, source)
             : via->port.value_or(sipmsg::default_port(source.transport));
}

std::optional<TransportAddress> connection_of(const SipLeg& leg) {
  TransportAddress source = leg.peer;
  source.endpoint.port = leg.reconnected_from.value_or(source.endpoint.port);
  return is_reliable(source.transport) ? std::optional(source) : std::nullopt;
}

}  // namespace

TransportAddress DialogHops::where_caller_listens(const SipLeg& leg,
                                                  const sipmsg::Message* invite) const {
  const TransportAddress& source = leg.peer;
  if (leg.interconnect && peers_.has(*leg.interconnect, source)) {
    return source;
  }
  const auto at = [&](Port port) {
    return TransportAddress{source.transport, {source.endpoint.address, port.value_or(0)}};
  };
  const auto is_own = [&](Port port) {
    return port && is_within({leg.interconnect, source}, at(port).endpoint);
  };
  const Port stated = stated_port(leg.dialog, source);
  Port via = via_port(invite, source);
  // Many write into Via the port that they have connected from, on which nothing listens.
  if (via == source.endpoint.port && (source.transport == Transport::tcp || is_secure(source))) {
    via.reset();
  }
  if (via == stated && is_own(via)) {
    return at(via);
  }

  const auto configured = leg.interconnect ? peers_.at(*leg.interconnect, source.endpoint.address)
                                           : std::vector<TransportAddress>();
  // A peer on the same host may be another instance, which does not know the dialog.
  if (source.transport == Transport::udp && (invite == nullptr || via == source.endpoint.port)) {
    return std::ranges::count(configured, at(stated)) != 0 ? at(stated) : source;
  }
  for (const Port port : {stated, via}) {
    if (std::ranges::count(configured, at(port)) != 0) {
      return at(port);
    }
  }
  if (const auto alike =
          std::ranges::find(configured, source.transport, &TransportAddress::transport);
      alike != configured.end()) {
    return *alike;
  }
  for (const Port port : {via, stated}) {
    if (is_own(port)) {
      return at(port);
    }
  }
  if (const auto other = std::ranges::find(configured, is_secure(source), is_secure);
      other != configured.end()) {
    return *other;
  }
  const Port usual = sipmsg::default_port(source.transport);
  return is_reliable(source.transport) && is_own(usual) ? at(usual) : source;
}

void DialogHops::follow_connection(SipLeg& leg, const TransportAddress& source) {
  const auto last = connection_of(leg);
  // A Contact that still names the last one's port must not come to pass for a listener.
  if (last && source != last && source.transport == last->transport &&
      source.endpoint.address == last->endpoint.address && leg.dialog.next_hop() != last) {
    leg.reconnected_from = source.endpoint.port;
  }
}

CallPeer DialogHops::peer_of(const Call& call) const {
  const SipLeg& leg = call.sip;
  if (!call.is_from_sip()) {
    return {leg.interconnect, leg.peer};
  }
  const TransportAddress listening =
      leg.listening ? *leg.listening : where_caller_listens(leg, nullptr);
  return {leg.interconnect, listening, connection_of(leg), alternative_to(listening, leg)};
}

// Of the source and a configured peer on its host, the one that was not chosen.
std::optional<TransportAddress> DialogHops::alternative_to(const TransportAddress& listening,
                                                           const SipLeg& leg) const {
  const TransportAddress& source = leg.peer;
  if (source.transport != Transport::udp || !leg.interconnect ||
      peers_.has(*leg.interconnect, source)) {
    return std::nullopt;
  }
  if (listening != source) {
    return stated_port(leg.dialog, source) == listening.endpoint.port ? std::optional(source)
                                                                      : std::nullopt;
  }
  const auto configured = peers_.at(*leg.interconnect, source.endpoint.address);
  const auto alike = std::ranges::find(configured, Transport::udp, &TransportAddress::transport);
  return alike != configured.end() ? std::optional(*alike) : std::nullopt;
}

bool DialogHops::is_within(const CallPeer& peer, const Endpoint& hop) const {
  const Sources& sources = peers_.sources();
  return hop == peer.listening.endpoint ||
         (peer.interconnect && sources.is_open_to(hop, peer.interconnect->value)) ||
         (hop.address == peer.listening.endpoint.address && !sources.is_claimed(hop));
}

// A URI says "sctp" for SCTP in UDP too.
TransportAddress DialogHops::as_meant(const CallPeer& peer, TransportAddress hop) const {
  const Transport own = peer.listening.transport;
  if (hop.transport != Transport::sctp ||
      (peer.interconnect && peers_.has(*peer.interconnect, hop))) {
    return hop;
  }
  const TransportAddress in_udp{Transport::sctp_udp, hop.endpoint};
  const bool is_in_udp =
      own == Transport::sctp_udp ||
      (peer.interconnect &&
       (own == Transport::sctp ? peers_.has(*peer.interconnect, in_udp)
                               : peers_.uses(*peer.interconnect, Transport::sctp_udp)));
  return is_in_udp ? in_udp : hop;
}

std::optional<TransportAddress> DialogHops::screened(const CallPeer& peer,
                                                     const TransportAddress& hop) const {
  const TransportAddress meant = as_meant(peer, hop);
  const bool is_usable = is_secure(meant) == is_secure(peer.listening) &&
                         meant.endpoint.port != 0 && is_within(peer, meant.endpoint) &&
                         sip_.local_address(meant);
  return is_usable ? std::optional(meant) : std::nullopt;
}

sipmsg::NextHops DialogHops::towards(const CallPeer& peer) {
  return {
      .connection = peer.connection, .address = peer.listening, .alternative = peer.alternative};
}

sipmsg::NextHops DialogHops::towards(const CallPeer& peer, const dialog::Dialog& dialog) const {
  sipmsg::NextHops hops = towards(peer);
  if (const auto numeric = dialog.next_hop()) {
    if (const auto hop = screened(peer, *numeric); hop != peer.connection) {
      hops.numeric = hop;
    }
    return hops;
  }
  auto uri = first_uri_of(dialog);
  if (!uri || uri->host.empty() || IpAddress::parse(target_of(*uri))) {
    return hops;
  }
  // Only the name's TLS servers can serve, so DNS is asked for those.
  if (is_secure(peer.listening) && !uri->port && !uri->parameters.has("transport")) {
    uri->scheme = sipmsg::Scheme::sips;
  }
  hops.named = std::move(uri);
  hops.screen = [this, peer](const TransportAddress& hop) { return screened(peer, hop); };
  return hops;
}

std::vector<TransportAddress> DialogHops::peers_at(const CallPeer& peer, const Uri& contact) const {
  std::vector<TransportAddress> found;
  if (const auto numeric = TransportAddress::of(contact)) {
    found.push_back(as_meant(peer, *numeric));
  } else {
    found = peers_.named(*peer.interconnect, to_lower(target_of(contact)));
    const auto transport = contact.scheme == sipmsg::Scheme::sips
                               ? std::optional<std::string_view>("tls")
                               : contact.parameters.get("transport");
    std::erase_if(found, [&](const TransportAddress& each) {
      return (contact.port && contact.port != each.endpoint.port) ||
             (transport && !equals_ignoring_case(*transport, via_name(each.transport)));
    });
  }
  std::erase_if(found, [&](const TransportAddress& each) {
    return !peers_.has(*peer.interconnect, each) || (is_secure(peer.listening) && !is_secure(each));
  });
  return found;
}

}  // namespace sipigw::call
