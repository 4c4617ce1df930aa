#pragma once

#include <cstdint>
#include <optional>

#include "sipigw/sdp/session.hpp"

namespace sipigw::dialog {

/// The quality-of-service preconditions of one stream (RFC 3312).
struct Preconditions {
  /// As the peer sees them.
  struct Directions {
    bool send = false;
    bool receive = false;

    bool operator==(const Directions&) const = default;
  };

  /// Our own resources are reserved.
  bool local_met = true;
  /// The peer states one end-to-end status, and not one for each segment.
  bool end_to_end = false;
  bool peer_mandatory = false;
  Directions peer_current;
  Directions peer_desired{true, true};

  /// Nothing if the line has none.
  static std::optional<Preconditions> of_peer(const sdp::Media& line, bool local_met);

  bool peer_is_ready() const;
  /// Adds our status, and asks for confirmation of the peer's while that is awaited.
  void write(sdp::Media& line) const;

  bool operator==(const Preconditions&) const = default;
};

}  // namespace sipigw::dialog
