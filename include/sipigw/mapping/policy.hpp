#pragma once

#include <cstdint>
#include <string>

#include "sipigw/base/clock.hpp"
#include "sipigw/isup/variant.hpp"
#include "sipigw/mapping/rules.hpp"

namespace sipigw::mapping {

/// Q.1912.5 Annex C.
enum class Profile : std::uint8_t {
  ims,    ///< A
  sip,    ///< B
  sip_i,  ///< C
};

/// How calls are interworked with one SIP neighbour.
struct Policy {
  Profile profile = Profile::sip_i;
  Rules rules = rules_of(RuleSet::q1912_5);
  /// Whether the neighbour may assert identities and send ISUP, and may see withheld numbers.
  bool trusted = false;
  /// The `version` of the ISUP bodies that we send; empty for that of the trunk's variant.
  std::string isup_version;
  /// In +E.164 form: the calling number of a call that has no asserted one (Q.1912.5 Table 6-13).
  std::string default_calling_number;
  /// Max-Forwards for each ISUP hop (Q.1912.5 Tables 6-16 and 7-10).
  std::uint8_t hop_factor = 3;
  /// What the IP network adds to an IAM's propagation delay counter (Q.1912.5 7.1.6.2).
  Duration propagation_delay{0};

  bool encapsulates() const { return profile == Profile::sip_i; }
};

enum class Law : std::uint8_t { a, mu };

/// Where an IAM has the routing number of a ported subscriber (Q.769.1).
enum class Portability : std::uint8_t {
  none,
  separate_directory_number,
  concatenated,
  separate_routing_number,
};

/// What the mapping needs to know of the ISUP side.
struct TrunkTraits {
  /// Of the network that the gateway and the exchange are in, without "+".
  std::string country_code;
  Law law = Law::a;
  const isup::Variant* variant = &isup::itu();
  /// Whether an IAM that has no hop counter gets one.
  bool adds_hop_counter = true;
  /// What the circuits add to an IAM's propagation delay counter (Q.764 2.6).
  Duration propagation_delay{0};
  Portability portability = Portability::none;
  /// Of a concatenated number.
  std::uint8_t routing_number_digits = 0;
  /// Whether the carrier's code is mapped.
  bool carrier_selection = false;
};

}  // namespace sipigw::mapping
