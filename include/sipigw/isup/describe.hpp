#pragma once

#include "sipigw/isup/message.hpp"
#include "sipigw/isup/variant.hpp"

namespace sipigw::isup {

struct FieldDescription {
  std::string name;
  std::optional<std::uint32_t> number;  ///< Absent for digits, text and octets.
  std::string meaning;  ///< What the number means, if anything; or the digits, text or hex.
};

struct ParameterDescription {
  ParameterCode code{};
  std::string name;
  std::string hex;
  std::vector<FieldDescription> fields;
  bool malformed = false;  ///< Too short for its fields; those that could be read are listed.
};

/// Every parameter in order. A PAM has an entry "embedded message" and then its parameters. The
/// body of a CRG or of an unknown message is one entry named "message body".
std::vector<ParameterDescription> describe(const Variant& variant, const Message& message);

/// One short line, such as "REL cause=17 user busy". A withheld number does not appear in it.
std::string summary(const Message& message);

}  // namespace sipigw::isup
