#include "keys.hpp"

namespace sipigw::config {
namespace {

Type<const isup::Variant*> variant() {
  return choice<const isup::Variant*>({{"itu", &isup::itu()}, {"ansi", &isup::ansi()}});
}

Type<m3ua::NetworkIndicator> network_indicator() {
  using enum m3ua::NetworkIndicator;
  return choice<m3ua::NetworkIndicator>({{"international", international},
                                         {"international-spare", international_spare},
                                         {"national", national},
                                         {"national-spare", national_spare}});
}

Type<m3ua::TrafficMode> traffic_mode() {
  using m3ua::TrafficMode;
  return choice<TrafficMode>(
      {{"loadshare", TrafficMode::loadshare}, {"override", TrafficMode::override}}, {"broadcast"});
}

Type<net::M3uaTransport> transport() {
  using enum net::M3uaTransport;
  return choice<net::M3uaTransport>({{"sctp", sctp}, {"sctp-udp", sctp_udp}, {"tcp", tcp}});
}

void check_link(Section& keys, const Link& link, const std::vector<Link>& others) {
  if (std::ranges::find(others, link.name, &Link::name) != others.end()) {
    keys.error("name",
               fmt::format("this network has another link named '{}'; rename one", link.name));
  }
  const net::M3uaConnectSettings& connection = link.connection;
  if (connection.local && connection.remote.port != 0 &&
      connection.local->address.is_v6() != connection.remote.address.is_v6()) {
    keys.error("local", "is not of the family of remote; use IPv4 for both or IPv6 for both");
  }
  for (const std::string_view key : {"remote_udp_port", "local_udp_port"}) {
    if (keys.has(key) && connection.transport != net::M3uaTransport::sctp_udp) {
      keys.error(key, "applies only to the transport sctp-udp; remove it, or use that transport");
    }
  }
}

void declare_link(Section& keys, std::vector<Link>& links) {
  Link link{.name = fmt::format("link{}", links.size() + 1)};
  net::M3uaConnectSettings& connection = link.connection;
  keys.optional("name", name(), link.name, "`link1`, `link2` and so on",
                "The name of the link in logs and status.");
  keys.optional(
      "transport", transport(), connection.transport,
      "The kernel's SCTP, SCTP over UDP (RFC 6951), which needs no kernel support, or TCP.");
  keys.required("remote", endpoint(Side::remote), connection.remote,
                "The address of the signalling gateway, with its SCTP or TCP port.");
  keys.optional("local", endpoint(Side::local), connection.local, "chosen by the system",
                "Our end, for a signalling gateway that expects a certain address or port.");
  keys.optional("remote_udp_port", number<std::uint16_t>(1), connection.remote_udp_port,
                "For `sctp-udp`: the UDP port of the signalling gateway.");
  keys.optional("local_udp_port", number<std::uint16_t>(), connection.local_udp_port,
                "For `sctp-udp`: our UDP port, which links may share; 0 lets the system choose.");
  keys.optional("asp_identifier", as_id<m3ua::AspIdentifier>(number<std::uint32_t>()),
                link.asp_identifier, "none is sent", "The ASP Identifier in ASP Up.");
  check_link(keys, link, links);
  links.push_back(std::move(link));
}

void declare_timers(Section& keys, m3ua::NetworkTimers& timers) {
  keys.optional("ack", duration(), timers.ack,
                "T(ack): the pause between repeats of ASP Up and ASP Active.");
  keys.optional("beat", duration(), timers.beat,
                "T(beat), on TCP: the silence before a heartbeat; twice this closes the link.");
  keys.optional("connect", duration(), timers.connect, "The longest wait for a connection.");
  keys.optional("first_retry", duration(), timers.first_retry,
                "The first pause before connecting again; it doubles with each failure.");
  keys.optional("longest_retry", duration(), timers.longest_retry,
                "The longest pause before connecting again.");
  if (timers.longest_retry < timers.first_retry) {
    keys.error("first_retry", "is longer than longest_retry; lower it or raise longest_retry");
  }
}

}  // namespace

void declare_network(Section& keys, Draft& draft) {
  Ss7Network& network = draft.config.networks.emplace_back();
  m3ua::NetworkSettings& settings = network.settings;
  settings.name = keys.name();
  keys.optional("variant", variant(), network.variant,
                "ITU ISUP with 14-bit point codes, or ANSI ISUP with 24-bit ones.");
  settings.width =
      network.variant == &isup::ansi() ? m3ua::PointCodeWidth::ansi : m3ua::PointCodeWidth::itu;
  if (!keys.required("point_code", point_code(settings.width), settings.point_code,
                     "Our own point code: decimal, or 3-8-3 for `itu` and 8-8-8 for `ansi`.")) {
    settings.point_code = m3ua::PointCode(UINT32_MAX);  // equal to no remote one
  }
  keys.optional("network_indicator", network_indicator(), settings.network_indicator,
                "The network indicator of each message.");
  keys.optional("routing_context", as_id<m3ua::RoutingContext>(number<std::uint32_t>()),
                settings.routing_context, "none is sent",
                "The number under which the signalling gateways know us.");
  keys.optional(
      "traffic_mode", traffic_mode(), settings.traffic_mode,
      "Whether all links share the traffic, or one carries it while the others stand by.");
  keys.each("links", "The M3UA associations with signalling gateways.",
            [&](Section& link) { declare_link(link, network.links); });
  keys.section("timers", Section::Need::optional, "The timers of M3UA.",
               [&](Section& timers) { declare_timers(timers, settings.timers); });
}

}  // namespace sipigw::config
