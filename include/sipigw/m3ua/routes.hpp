#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "sipigw/m3ua/network.hpp"
#include "sipigw/m3ua/users.hpp"

namespace sipigw::m3ua {

/// What one signalling gateway has said of the destinations behind it (RFC 4666 4.5.2). A
/// destination is available until it says otherwise.
class Routes {
 public:
  /// Beyond about this many ranges, only those that hold a user's point code are remembered.
  static constexpr std::size_t max_ranges = 4096;

  Routes(const NetworkSettings& settings, const Users& users, const Clock& clock)
      : settings_(settings), users_(users), clock_(clock) {}

  /// Takes DUNA, DAVA, DRST or SCON.
  void learn(const Message& message);
  void clear();

  RouteState state_of(PointCode destination) const;
  bool has_restrictions() const { return !states_.empty(); }

 private:
  RouteState announced(std::uint32_t point_code) const;
  void assign(PointCodeRange range, RouteState state);

  const NetworkSettings& settings_;
  const Users& users_;
  const Clock& clock_;
  /// Each entry holds from its point code up to that of the next.
  std::map<std::uint32_t, RouteState> states_;
  std::unordered_map<PointCode, TimePoint> congested_until_;
};

/// The position of the link with the best route, if any has one. Among equals each SLS has a fixed
/// order of preference, so the loss of a link moves only its own traffic, and spreads that.
template <typename StateOf>
std::optional<std::size_t> choose_link(std::size_t links, std::uint8_t sls, StateOf state_of) {
  std::optional<std::size_t> chosen;
  RouteState best = RouteState::unavailable;
  for (std::size_t rank = 0; rank < links && best != RouteState::available; ++rank) {
    const std::size_t offset = rank == 0 ? 0 : 1 + (sls / links + rank - 1) % (links - 1);
    // Not by the low bits alone: an exchange may seize only odd or only even circuits.
    const std::size_t position = (sls + sls / links + offset) % links;
    if (const RouteState state = state_of(position); state < best) {
      best = state;
      chosen = position;
    }
  }
  return chosen;
}

/// Whether a NTFY asks an ASP that stands by to become active (RFC 4666 4.3.4.5).
bool calls_for_an_asp(NotifyStatus status);

}  // namespace sipigw::m3ua
