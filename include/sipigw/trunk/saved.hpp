#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "sipigw/trunk/circuit_user.hpp"
#include "sipigw/trunk/status.hpp"

// What one run of the gateway leaves to the next of its circuits.

namespace sipigw::trunk {

/// By default, that of a circuit which is plainly idle.
struct SavedCircuit {
  enum class Use : std::uint8_t { idle, answered, suspended, user_suspended, in_doubt };

  Use use = Use::idle;
  Blocks remote;
  /// What the exchange may have heard of our blocking.
  Blocks local;

  bool has_answered_call() const { return use != Use::idle && use != Use::in_doubt; }
  bool operator==(const SavedCircuit&) const = default;
};

struct SavedRelation {
  /// Nothing is known of any other circuit.
  std::vector<CicRange> known;
  /// Those that are not plainly idle.
  std::map<isup::Cic, SavedCircuit> circuits;
};

}  // namespace sipigw::trunk
