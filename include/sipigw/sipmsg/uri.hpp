#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/result.hpp"
#include "sipigw/sipmsg/parameters.hpp"

namespace sipigw::sipmsg {

enum class Scheme : std::uint8_t { sip, sips, tel, other };

/// RFC 3261 19.1 and RFC 3966. A telephone number is in `user` and `user_parameters` under all
/// three schemes. Those fields and `parameters` hold no %-escapes; to_string() puts them in.
/// Equality is that of the fields, not the equivalence of RFC 3261 19.1.4.
struct Uri {
  Scheme scheme = Scheme::sip;
  std::string user;
  /// Those before the "@", or all those of a tel URI: phone-context, isub, npdi, rn.
  Parameters user_parameters;
  std::string password;
  /// A name or an address, IPv6 in brackets.
  std::string host;
  std::optional<std::uint16_t> port;
  /// Those after the host: user, transport, lr.
  Parameters parameters;
  /// What follows the "?", as it came.
  std::string headers;
  /// The whole text of a URI of another scheme.
  std::string opaque;

  static Result<Uri> parse(std::string_view text);
  std::string to_string() const;

  bool operator==(const Uri&) const = default;
};

/// One value of From, To, Contact, Route, P-Asserted-Identity and their like (RFC 3261 20.10).
struct NameAddress {
  std::string display_name;
  Uri uri;
  Parameters parameters;

  /// Reads past slips: a display name that is badly quoted or not at all, stray text, a bad
  /// parameter, an unescaped Reason in the URI. It fails if the URI is bad or in doubt.
  static Result<NameAddress> parse(std::string_view text);
  /// For what an operator has written, where a slip is an error.
  static Result<NameAddress> parse_strictly(std::string_view text);
  /// Always with angle brackets.
  std::string to_string() const;

  std::string_view tag() const { return parameters.get("tag").value_or(""); }

  bool operator==(const NameAddress&) const = default;
};

/// Whether a value of From or its like breaks the rules of quoting, brackets or parameters.
bool has_slip(std::string_view address);
/// A peer's value, fit to be sent on: as it came, or written anew if it has a slip.
std::string without_slips(std::string_view address);

}  // namespace sipigw::sipmsg
