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

enum class Transport : std::uint8_t { udp, tcp, tls };

/// In lower case.
std::string_view to_string(Transport transport);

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
