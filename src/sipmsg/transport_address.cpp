#include "sipigw/sipmsg/transport_address.hpp"

#include <fmt/core.h>

#include <array>

#include "sipigw/base/text.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

/// In the order of Transport.
constexpr auto transport_names =
    std::to_array<std::string_view>({"udp", "tcp", "tls", "sctp", "sctp-udp"});
constexpr auto via_names = std::to_array<std::string_view>({"UDP", "TCP", "TLS", "SCTP", "SCTP"});

std::optional<Transport> transport_named(std::string_view name) {
  for (std::size_t index = 0; index < transport_names.size(); ++index) {
    if (equals_ignoring_case(transport_names.at(index), name)) {
      return static_cast<Transport>(index);
    }
  }
  return std::nullopt;
}

}  // namespace

std::string_view to_string(Transport transport) {
  return transport_names.at(static_cast<std::size_t>(transport));
}

std::string_view via_name(Transport transport) {
  return via_names.at(static_cast<std::size_t>(transport));
}

std::uint16_t default_port(Transport transport) {
  return transport == Transport::tls ? 5061 : 5060;
}

Result<TransportAddress> TransportAddress::parse(std::string_view text) {
  std::string_view rest = text;
  const auto transport = transport_named(take_until(rest, ':'));
  if (!transport) {
    return Error{
        fmt::format("'{}' does not start with udp:, tcp:, tls:, sctp: or sctp-udp:; write it like "
                    "udp:192.0.2.1:5060",
                    text)};
  }
  const auto endpoint = Endpoint::parse(rest);
  if (!endpoint) {
    return endpoint.error();
  }
  return TransportAddress{*transport, *endpoint};
}

std::string TransportAddress::to_string() const {
  return fmt::format("{}:{}", sipmsg::to_string(transport), endpoint.to_string());
}

std::optional<TransportAddress> TransportAddress::of(const Uri& uri) {
  const auto address = IpAddress::parse(uri.parameters.get("maddr").value_or(uri.host));
  const auto named = transport_named(uri.parameters.get("transport").value_or("udp"));
  if (!address || !named) {
    return std::nullopt;
  }
  const Transport transport = uri.scheme == Scheme::sips ? Transport::tls : *named;
  return TransportAddress{transport, {*address, uri.port.value_or(default_port(transport))}};
}

Uri TransportAddress::to_uri() const {
  Uri uri{.host = endpoint.address.to_host(), .port = endpoint.port};
  if (transport != Transport::udp) {
    uri.parameters.set("transport", to_lower(via_name(transport)));
  }
  return uri;
}

}  // namespace sipigw::sipmsg
