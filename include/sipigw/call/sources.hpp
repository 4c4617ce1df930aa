#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <unordered_map>

#include "sipigw/call/settings.hpp"

namespace sipigw::call {

/// Finds the SIP interconnect that a request belongs to, by where it comes from.
class Sources {
 public:
  explicit Sources(std::span<const SipInterconnect> interconnects);

  /// Its position in the list. A peer's address decides, and where several interconnects share
  /// that, the port; any other address belongs to the narrowest subnet that holds it.
  std::optional<std::size_t> interconnect_of(const Endpoint& source) const;

 private:
  std::unordered_map<Endpoint, std::size_t> by_endpoint_;
  /// Nothing for an address that several share.
  std::unordered_map<IpAddress, std::optional<std::size_t>> by_address_;
  std::map<Subnet, std::size_t> by_subnet_;
  std::set<std::uint8_t, std::greater<>> subnet_lengths_;
};

}  // namespace sipigw::call
