#include "sipigw/base/subnet.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sipigw/base/text.hpp"

namespace sipigw {

Result<Subnet> Subnet::parse(std::string_view text) {
  const std::size_t slash = text.find('/');
  const auto first = IpAddress::parse(text.substr(0, slash));
  if (!first) {
    return Error{
        fmt::format("'{}' is not a subnet; write it like 192.0.2.0/24 or 2001:db8::/32", text)};
  }
  const auto most = static_cast<std::uint8_t>(8 * first->octets().size());
  const auto bits =
      slash == std::string_view::npos ? most : parse_number<std::uint8_t>(text.substr(slash + 1));
  if (!bits || *bits > most) {
    return Error{fmt::format("'{}' has no valid length after its /; use 0 to {}", text, most)};
  }
  const Subnet subnet = around(*first, *bits);
  if (subnet.address != *first) {
    return Error{
        fmt::format("'{}' has bits beyond its length; did you mean {}?", text, subnet.to_string())};
  }
  return subnet;
}

Subnet Subnet::around(const IpAddress& address, std::uint8_t length) {
  Bytes octets(address.octets().begin(), address.octets().end());
  unsigned left = length;
  for (std::uint8_t& octet : octets) {
    const unsigned kept = std::min(left, 8U);
    octet &= static_cast<std::uint8_t>(0xFF00U >> kept);
    left -= kept;
  }
  return {IpAddress::from_octets(octets), length};
}

std::string Subnet::to_string() const {
  return fmt::format("{}/{}", address.to_string(), length);
}

}  // namespace sipigw
