#include <sys/un.h>

#include <algorithm>

#include "routing/routing_keys.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::config {
namespace {

Type<std::string> country_code() {
  Type<std::string> type = text(
      "country code",
      [](std::string_view digits) {
        return all_digits(digits) && digits.size() <= 3 && digits[0] != '0';
      },
      "write its one to three digits, without leading zeros, like 49");
  type.parse = [parse = type.parse](std::string_view written) {
    return parse(written.substr(written.starts_with('+') ? 1 : 0));
  };
  return type;
}

Outcome check_socket_path(const std::string& socket) {
  constexpr std::size_t longest = sizeof(sockaddr_un::sun_path) - 1;
  if (socket.size() > longest) {
    return Error{fmt::format("the path is too long for a socket ({} characters); use at most {}",
                             socket.size(), longest)};
  }
  return Done{};
}

Type<LogLevel> log_level() {
  using enum LogLevel;
  return choice<LogLevel>(
      {{"debug", debug}, {"info", info}, {"warning", warning}, {"error", error}});
}

/// TLS takes a TCP port, and SCTP over UDP a UDP port.
sipmsg::Transport port_space_of(sipmsg::Transport transport) {
  using enum sipmsg::Transport;
  if (transport == tls) {
    return tcp;
  }
  return transport == sctp_udp ? udp : transport;
}

Outcome check_listener(const sipmsg::TransportAddress& added,
                       const std::vector<sipmsg::TransportAddress>& listeners) {
  const auto& [address, port] = added.endpoint;
  // The library for SCTP over UDP has one set of SCTP ports for all addresses.
  const bool is_sctp_udp = added.transport == sipmsg::Transport::sctp_udp;
  if (is_sctp_udp && address.is_unspecified()) {
    return Error{
        "sctp-udp: cannot listen on every address; name one, like sctp-udp:192.0.2.1:5062"};
  }
  for (const sipmsg::TransportAddress& other : listeners) {
    const IpAddress& own = other.endpoint.address;
    const bool share_address = address.is_v6() == own.is_v6() &&
                               (address == own || address.is_unspecified() || own.is_unspecified());
    const bool compete =
        (share_address && port_space_of(other.transport) == port_space_of(added.transport)) ||
        (is_sctp_udp && other.transport == added.transport);
    if (compete && port == other.endpoint.port && port != 0) {
      return Error{fmt::format(
          "{} is already taken by {} in this list; keep one of them, or change its port",
          added.to_string(), other.to_string())};
    }
  }
  return Done{};
}

Type<std::string> emergency_number() {
  return text(
      "number", [](std::string_view digits) { return all_digits(digits) && digits.size() <= 15; },
      "write it as it is dialled, like 112");
}

Type<std::string> short_code() {
  const auto is_code = [](std::string_view written) {
    return !written.empty() && written.size() <= 15 && !written.starts_with('x') &&
           written.find_first_not_of("0123456789*#x") == std::string_view::npos;
  };
  Type<std::string> type =
      text("short code", is_code, "write it as it is dialled, with x for any digit, like 118xx");
  type.parse = [parse = type.parse](std::string_view written) { return parse(to_lower(written)); };
  return type;
}

void declare_tls(Section& keys, sip::Settings& sip) {
  net::TlsFiles& files = sip.tls;
  keys.optional("tls_certificate", plain_file(), files.certificate, "none",
                "For `tls:`: our certificate in PEM, followed by any intermediate ones.");
  keys.optional("tls_private_key", plain_file(), files.private_key, "none",
                "Its key in PEM, without a pass phrase.");
  keys.optional("tls_authorities", plain_file(), files.trusted_authorities, "the system's",
                "The certificates in PEM that those of peers must lead to.");
  if (std::ranges::find(sip.listen, sipmsg::Transport::tls, &sipmsg::TransportAddress::transport) ==
      sip.listen.end()) {
    return;
  }
  if (files.certificate.empty() || files.private_key.empty()) {
    keys.error("listen", "has tls:, which needs tls_certificate and tls_private_key beside it");
  } else if (const auto context = net::TlsContext::load(files); !context) {
    keys.error("tls_certificate", context.error().message);
  }
}

}  // namespace

void declare_node(Section& keys, Draft& draft) {
  NodeSettings& node = draft.config.node;
  keys.optional("name", name(), node.name, "The name of this gateway in logs and status.");
  keys.required("country_code", country_code(), draft.config.calls.country_code,
                "The E.164 code of the country whose national numbers the trunks carry.");
  keys.optional("control_socket", checked(path(), check_socket_path), node.control_socket,
                "The Unix socket for `sipigwctl`; its folder is made if it is missing.");
  keys.optional("state_dir", path(), node.state_dir,
                "The folder for the daemon's own files; it is made if it is missing.");
  declare_store(keys, draft.config.store);
  keys.optional(
      "overload_delay", duration(Duration(5), std::chrono::minutes(1)), node.overload_delay,
      "New calls are refused while messages keep waiting longer than this in our queues.");
  keys.optional("wakeups_per_second", number<std::uint32_t>(250, 100'000), node.wakeups_per_second,
                "How often the daemon may take up work. More means less delay and more CPU time.");
  keys.optional("log_level", log_level(), node.log_level,
                "The least severe lines that are logged.");
  declare_log(keys, node);
  call::Settings& calls = draft.config.calls;
  keys.optional("congestion_level_1_calls", number<std::uint32_t>(1),
                calls.calls_at_congestion_level_1, "none",
                "The active calls from which each REL asks the exchanges for fewer calls.");
  keys.optional("congestion_level_2_calls", number<std::uint32_t>(1),
                calls.calls_at_congestion_level_2, "none", "The same, for the higher level.");
  keys.optional_list("emergency_numbers", emergency_number(), calls.emergency_numbers,
                     "Calls to them pass every limit; the first also takes `urn:service:sos`.");
  keys.optional_list("short_codes", short_code(), calls.short_codes,
                     "Numbers that never get a country or area code; `x` stands for any digit.");
  if (calls.emergency_numbers.size() + calls.short_codes.size() > max_special_numbers) {
    keys.abandon("short_codes", fmt::format("with the emergency numbers there are more than {}; "
                                            "let x stand for any digit",
                                            max_special_numbers));
  }
  declare_calendar(keys, draft);
}

void declare_sip(Section& keys, Draft& draft) {
  sip::Settings& sip = draft.config.sip;
  const auto listener = checked(sip_address(Side::local), [&](const auto& address) {
    return check_listener(address, sip.listen);
  });
  draft.listeners_are_known = keys.list("listen", listener, sip.listen,
                                        "Our SIP addresses; `0.0.0.0` and `[::]` stand for all "
                                        "that the host has at a start or reload.");
  keys.optional(
      "t1", duration(), sip.t1,
      "RFC 3261's estimate of the round trip; a transaction times out after 64 times this.");
  keys.optional(
      "t2", duration(), sip.t2,
      "The longest pause between repeats of a response, or of a request other than INVITE.");
  keys.optional("t4", duration(), sip.t4, "The longest that a message stays in the network.");
  keys.optional("udp_mtu", number<std::size_t>(200, 65'535), sip.udp_mtu, "none",
                "A request of more octets to a UDP peer tries TCP at the same port first; RFC 3261 "
                "says 1300.");
  if (sip.udp_mtu && draft.listeners_are_known &&
      std::ranges::count(sip.listen, sipmsg::Transport::tcp,
                         &sipmsg::TransportAddress::transport) == 0) {
    keys.error("udp_mtu", "needs a tcp: address in listen, from which to send the larger requests");
  }
  keys.optional_list("dns_servers", endpoint(Side::remote), draft.config.dns_servers,
                     "Where the names of peers are looked up.", "the system's");
  declare_tls(keys, sip);
  draft.config.calls.sip_t1 = sip.t1;
  if (sip.t2 < sip.t1) {
    keys.error(keys.has("t2") ? "t2" : "t1", "t1 is longer than t2; lower t1 or raise t2");
  }
}

}  // namespace sipigw::config
