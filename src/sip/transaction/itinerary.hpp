#pragma once

#include <optional>
#include <vector>

#include "incoming.hpp"
#include "sipigw/sipmsg/transactions.hpp"

namespace sipigw::sip {

/// The next hops that a request has yet to try (RFC 3263 4.3).
class Itinerary {
 public:
  /// Of a name's addresses. Each one that is silent costs 64*T1.
  static constexpr std::size_t max_located = 4;

  struct Hop {
    TransportAddress address;
    /// The source of the peer's connection, where nobody listens.
    bool is_connection = false;
  };

  Itinerary() = default;
  Itinerary(const sipmsg::NextHops& hops, const std::vector<TransportAddress>& located);

  bool empty() const { return hops_.empty(); }
  /// Whether take() would give one.
  bool has_next(const Transport& transport) const;
  /// The next that we have a listener or the open connection for.
  std::optional<Hop> take(const Transport& transport);
  /// If it is among them.
  void put_first(const TransportAddress& address);

 private:
  std::vector<Hop> hops_;
};

}  // namespace sipigw::sip
