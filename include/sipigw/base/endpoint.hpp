#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/result.hpp"

namespace sipigw {

/// A numeric IPv4 or IPv6 address. The default is 0.0.0.0.
class IpAddress {
 public:
  /// "192.0.2.1" or "2001:db8::1", the latter with or without brackets.
  static std::optional<IpAddress> parse(std::string_view text);
  /// From 16 octets in network order for IPv6, or else 4. An IPv4-mapped address becomes IPv4.
  static IpAddress from_octets(ByteView octets);

  bool is_v6() const { return v6_; }
  bool is_unspecified() const { return octets_ == decltype(octets_){}; }
  ByteView octets() const { return ByteView(octets_).first(v6_ ? 16 : 4); }

  std::string to_string() const;
  /// As a URI writes it: IPv6 in brackets.
  std::string to_host() const;

  friend auto operator<=>(const IpAddress&, const IpAddress&) = default;

 private:
  std::array<std::uint8_t, 16> octets_{};
  bool v6_ = false;
};

struct Endpoint {
  IpAddress address;
  std::uint16_t port = 0;

  /// "192.0.2.1:5060" or "[2001:db8::1]:5060". The error says how to mend the text.
  static Result<Endpoint> parse(std::string_view text);
  std::string to_string() const;

  friend auto operator<=>(const Endpoint&, const Endpoint&) = default;
};

}  // namespace sipigw

template <>
struct std::hash<sipigw::IpAddress> {
  std::size_t operator()(const sipigw::IpAddress& address) const noexcept {
    return std::hash<std::string_view>{}(sipigw::as_text(address.octets()));
  }
};

template <>
struct std::hash<sipigw::Endpoint> {
  std::size_t operator()(const sipigw::Endpoint& endpoint) const noexcept {
    return std::hash<sipigw::IpAddress>{}(endpoint.address) * 31 + endpoint.port;
  }
};
