#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/result.hpp"
#include "sipigw/sipmsg/codes.hpp"
#include "sipigw/sipmsg/headers.hpp"
#include "sipigw/sipmsg/parameters.hpp"

namespace sipigw::sipmsg {

/// A token or media type with parameters: Content-Type, Content-Disposition, Session-Expires.
struct TokenValue {
  std::string token;
  Parameters parameters;

  static Result<TokenValue> parse(std::string_view text);
  std::string to_string() const;

  /// Compares the token, ignoring case.
  bool is(std::string_view other) const;

  bool operator==(const TokenValue&) const = default;
};

/// RFC 3261 20.16
struct CSeq {
  std::uint32_t number = 0;
  std::string method_text;

  static Result<CSeq> parse(std::string_view text);
  std::string to_string() const;

  Method method() const { return method_named(method_text); }

  bool operator==(const CSeq&) const = default;
};

/// One value of Via (RFC 3261 20.42).
struct Via {
  /// "TLS"
  std::string transport;
  std::string host;
  std::optional<std::uint16_t> port;
  Parameters parameters;

  static Result<Via> parse(std::string_view value);
  std::string to_string() const;
  std::string_view branch() const { return parameters.get("branch").value_or(""); }
};

/// One value of Reason (RFC 3326).
struct Reason {
  /// "Q.850" or "SIP".
  std::string protocol;
  std::optional<std::uint16_t> cause;
  std::string text;
  /// The others, such as location (RFC 8606).
  Parameters parameters;

  static Result<Reason> parse(std::string_view value);
  /// The first value with a readable cause, or none, for that protocol.
  static std::optional<Reason> find(const Headers& headers, std::string_view protocol);
  std::string to_string() const;

  bool operator==(const Reason&) const = default;
};

/// The values of Privacy (RFC 3323 4.2, RFC 3325 9.3, RFC 7044 10.1).
struct Privacy {
  bool id = false;
  bool header = false;
  bool user = false;
  bool session = false;
  bool history = false;
  bool critical = false;
  bool none = false;

  /// Joins all Privacy fields. It cannot fail, so that a stray comma or an unknown value never
  /// hides a request for privacy. One in Remote-Party-ID, as older equipment sends it, counts as
  /// `id`.
  static Privacy of(const Headers& headers);
  /// Empty if no value is set.
  std::string to_string() const;

  bool operator==(const Privacy&) const = default;
};

}  // namespace sipigw::sipmsg
