#include "link_keys.hpp"
#include "sipigw/osmocom/network.hpp"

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

Type<Stack> m3ua_stack() {
  return choice<Stack>({{"builtin", Stack::builtin}, {"osmocom", Stack::osmocom}});
}

void declare_m3ua_timers(Section& keys, Ss7Network& network) {
  m3ua::NetworkTimers& timers = network.settings.timers;
  keys.optional("ack", duration(), timers.ack,
                "T(ack): the pause between repeats of ASP Up, ASP Active and a registration.");
  keys.optional("beat", duration(), timers.beat,
                "T(beat), on TCP: the silence before a heartbeat; twice this closes the link.");
  keys.optional("connect", duration(), timers.connect, "The longest wait for a connection.");
  keys.optional("first_retry", duration(), timers.first_retry,
                "The first pause before connecting again; it doubles with each failure.");
  keys.optional("longest_retry", duration(), timers.longest_retry,
                "The longest pause before connecting again.");
  keys.optional(
      "recovery", duration(), timers.recovery,
      "T(r): how long messages are held for a standby link, or for an IPSP client to return.");
  keys.optional(
      "diversion", duration(Duration::zero(), std::chrono::seconds(2)), timers.diversion,
      "How long after its last message on one link an SLS may use another (Q.704 T1, T3).");
  keys.optional(
      "audit", duration(std::chrono::seconds(1)), timers.audit,
      "The pause between audits (DAUD) of a destination that is unavailable or restricted.");
  keys.optional("congestion", duration(), timers.congestion,
                "How long a route counts as congested after SCON.");
  refuse_for_osmocom(
      keys, network,
      {"ack", "beat", "connect", "first_retry", "longest_retry", "recovery", "diversion", "audit"});
  if (timers.longest_retry < timers.first_retry) {
    keys.error("first_retry", "is longer than longest_retry; lower it or raise longest_retry");
  }
}

void check_network(Section& keys, const Ss7Network& network) {
  const m3ua::NetworkSettings& settings = network.settings;
  if (keys.has("message_priority") &&
      settings.network_indicator <= m3ua::NetworkIndicator::international_spare) {
    keys.error("message_priority", "exists only in national networks; remove it");
  }
  refuse_for_osmocom(keys, network, {"network_appearance"});
  if (network.stack != Stack::osmocom) {
    return;
  }
  if (settings.registration) {
    refuse_for_osmocom(keys, network, {"registration"});
  }
  if (settings.routing_context == m3ua::RoutingContext{0}) {
    keys.error("routing_context",
               "the stack osmocom takes 0 for none; use another, or the stack builtin");
  }
  if (settings.traffic_mode == m3ua::TrafficMode::override && network.links.size() > 1) {
    keys.error("traffic_mode",
               "the stack osmocom keeps no link on standby; use loadshare, one link, or the stack "
               "builtin");
  }
  if (network.links.size() > osmocom::max_links) {
    keys.error(
        "links",
        fmt::format("the stack osmocom takes at most {}; remove some, or use the stack builtin",
                    osmocom::max_links));
  }
}

}  // namespace

std::string name_of(Stack value) {
  return m3ua_stack().print(value);
}

void declare_network(Section& keys, Draft& draft) {
  Ss7Network& network = draft.config.networks.emplace_back();
  m3ua::NetworkSettings& settings = network.settings;
  settings.name = keys.name();
  keys.optional(
      "stack", m3ua_stack(), network.stack,
      "Our own M3UA, or libosmo-sigtran with the limits in [signalling.md](signalling.md).");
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
  keys.optional("network_appearance", as_id<m3ua::NetworkAppearance>(number<std::uint32_t>()),
                settings.network_appearance, "none is sent, and any is accepted",
                "The number by which the signalling gateways tell this network from others.");
  keys.optional("registration", boolean(), settings.registration,
                "Whether links that connect register our point code and get their routing context "
                "that way, and IPSP servers let their peers do so.");
  keys.optional(
      "message_priority", number<std::uint8_t>(0, 3), settings.message_priority,
      "The priority of each message, in ANSI networks and national ones that have priorities.");
  keys.each("links", "The M3UA associations with signalling gateways and IPSPs.",
            [&](Section& link) { declare_link(link, draft); });
  keys.section("timers", Section::Need::optional, "The timers of M3UA.",
               [&](Section& timers) { declare_m3ua_timers(timers, network); });
  check_network(keys, network);
}

}  // namespace sipigw::config
