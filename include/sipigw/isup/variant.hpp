#pragma once

#include <array>
#include <bitset>
#include <optional>
#include <vector>

#include "sipigw/isup/codes.hpp"

namespace sipigw::isup {

struct MandatoryParameter {
  ParameterCode code{};
  /// The length of a fixed parameter, or the least length of a variable one.
  std::uint8_t length = 0;
};

/// What follows the mandatory parameters.
enum class Tail : std::uint8_t {
  nothing,
  optional_part,
  /// Editions differ on whether the pointer exists: it is always sent, but need not be received.
  optional_part_or_nothing,
  embedded_message,
  national_format,
};

/// Q.763 1.4.
struct MessageFormat {
  std::vector<MandatoryParameter> fixed;
  std::vector<MandatoryParameter> variable;
  Tail tail = Tail::optional_part;
};

/// The family of standards that gives meaning to parameter codes in the national range.
enum class ParameterSet : std::uint8_t { itu, ansi };

/// One flavour of ISUP. To make a national one, copy another and change its tables.
struct Variant {
  std::string_view name;
  std::size_t cic_octets = 2;
  std::uint32_t cic_mask = 0;
  ParameterSet parameter_set = ParameterSet::itu;
  std::array<std::optional<MessageFormat>, 256> formats;
  std::bitset<256> parameters;
  /// The most circuits in a group message that we send.
  std::size_t max_group_size = 32;
  /// Whether CCR is answered with LPA.
  bool acknowledges_loop = false;
  /// Whether ANM takes the place of CON.
  bool answers_without_acm = false;
  /// From the CIC on: the 272 octets of narrowband MTP, less the routing label.
  std::size_t narrowband_size = 268;
  /// Its CICs name calls and not circuits, and each call sets its bearer up.
  bool is_bicc = false;

  const std::optional<MessageFormat>& format(MessageType type) const {
    return formats[static_cast<std::size_t>(type)];
  }
  bool knows(MessageType type) const { return format(type).has_value(); }
  bool knows(ParameterCode code) const { return parameters[static_cast<std::size_t>(code)]; }
};

/// Q.763.
const Variant& itu();
/// T1.113.
const Variant& ansi();
/// Q.1902.3.
const Variant& bicc();

}  // namespace sipigw::isup
