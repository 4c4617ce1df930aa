#include "sipigw/base/endpoint.hpp"

#include <arpa/inet.h>
#include <fmt/compile.h>

#include <algorithm>

#include "sipigw/base/text.hpp"

namespace sipigw {

std::optional<IpAddress> IpAddress::parse(std::string_view text) {
  const bool v6 = text.find(':') != std::string_view::npos;
  if (v6 && text.starts_with('[') && text.ends_with(']')) {
    text = text.substr(1, text.size() - 2);
  }
  std::array<std::uint8_t, 16> octets{};
  if (text.find('\0') != std::string_view::npos ||
      inet_pton(v6 ? AF_INET6 : AF_INET, std::string(text).c_str(), octets.data()) != 1) {
    return std::nullopt;
  }
  return from_octets(ByteView(octets).first(v6 ? 16 : 4));
}

IpAddress IpAddress::from_octets(ByteView octets) {
  constexpr std::array<std::uint8_t, 12> v4_mapped{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
  if (octets.size() == 16 && std::ranges::equal(octets.first(v4_mapped.size()), v4_mapped)) {
    octets = octets.last(4);
  }
  IpAddress address;
  address.v6_ = octets.size() == 16;
  std::copy_n(octets.begin(), address.v6_ ? 16 : std::min<std::size_t>(octets.size(), 4),
              address.octets_.begin());
  return address;
}

std::string IpAddress::to_string() const {
  if (!v6_) {  // inet_ntop() would use sprintf(), which is slow.
    return fmt::format(FMT_COMPILE("{}.{}.{}.{}"), octets_[0], octets_[1], octets_[2], octets_[3]);
  }
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(AF_INET6, octets_.data(), text.data(), text.size());
  return text.data();
}

std::string IpAddress::to_host() const {
  return v6_ ? fmt::format("[{}]", to_string()) : to_string();
}

Result<Endpoint> Endpoint::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos || text.ends_with(']')) {
    return Error{fmt::format("'{}' has no port; write it as {}:PORT", text, text)};
  }
  const std::string_view host = text.substr(0, colon);
  const auto address = IpAddress::parse(host);
  if (!address || (address->is_v6() && !host.starts_with('['))) {
    return Error{fmt::format(
        "'{}' is not a numeric IP address; write it like 192.0.2.1 or [2001:db8::1]", host)};
  }
  const auto port = parse_number<std::uint16_t>(text.substr(colon + 1));
  if (!port) {
    return Error{
        fmt::format("'{}' is not a port; use a number up to 65535", text.substr(colon + 1))};
  }
  return Endpoint{*address, *port};
}

std::string Endpoint::to_string() const {
  return fmt::format("{}:{}", address.to_host(), port);
}

}  // namespace sipigw
