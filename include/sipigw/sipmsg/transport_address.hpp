#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/base/result.hpp"
#include "sipigw/sipmsg/uri.hpp"

namespace sipigw::sipmsg {

enum class Transport : std::uint8_t {
  udp,
  tcp,
  tls,
  sctp,      ///< the kernel's (RFC 4168)
  sctp_udp,  ///< in UDP (RFC 6951); an address's port is both the UDP port and the SCTP port
};

/// As the configuration writes it: "udp", "sctp-udp".
std::string_view to_string(Transport transport);
/// As Via writes it: "UDP". Both kinds of SCTP are "SCTP".
std::string_view via_name(Transport transport);
/// 5061 for TLS, and otherwise 5060.
std::uint16_t default_port(Transport transport);
/// Whether it has connections, and itself repeats what is lost.
constexpr bool is_reliable(Transport transport) {
  return transport != Transport::udp;
}

struct TransportAddress {
  Transport transport = Transport::udp;
  Endpoint endpoint;

  /// "udp:127.0.0.1:5060" or "tcp:[::1]:5060". The error says how to mend the text.
  static Result<TransportAddress> parse(std::string_view text);
  std::string to_string() const;

  /// Where a SIP URI leads (RFC 3263 4); nothing if that takes a name look-up or another transport.
  static std::optional<TransportAddress> of(const Uri& uri);
  /// A URI without a user that leads here, as for Contact.
  Uri to_uri() const;

  friend auto operator<=>(const TransportAddress&, const TransportAddress&) = default;
};

}  // namespace sipigw::sipmsg
