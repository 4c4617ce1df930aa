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
    enum class Kind : std::uint8_t {
      /// Where the first Route or the Request-URI leads.
      target,
      /// The source of the peer's connection, where nobody listens.
      connection,
      /// Where the peer listens.
      listener,
    };

    TransportAddress address;
    Kind kind = Kind::target;
  };

  Itinerary() = default;
  Itinerary(const sipmsg::NextHops& hops, const std::vector<TransportAddress>& located);

  std::size_t size() const { return hops_.size(); }
  /// The next that we have a listener or the open connection for.
  std::optional<Hop> peek(const Transport& transport) const;
  std::optional<Hop> take(const Transport& transport);
  /// As take(), but the hop comes again after the others.
  std::optional<Hop> rotate(const Transport& transport);
  /// If it is among them, and is a target or `of_any_kind` is set.
  void put_first(const TransportAddress& address, bool of_any_kind);

 private:
  std::vector<Hop> hops_;
};

}  // namespace sipigw::sip
