#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/base/result.hpp"

namespace sipigw {

struct Subnet {
  /// Its bits beyond `length` are 0.
  IpAddress address;
  std::uint8_t length = 0;

  /// "192.0.2.0/24", "2001:db8::/32", or one address. The error says how to mend the text.
  static Result<Subnet> parse(std::string_view text);
  /// The subnet of that length which holds the address.
  static Subnet around(const IpAddress& address, std::uint8_t length);
  std::string to_string() const;

  friend auto operator<=>(const Subnet&, const Subnet&) = default;
};

}  // namespace sipigw
