#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/result.hpp"
#include "sipigw/sipmsg/codes.hpp"
#include "sipigw/sipmsg/headers.hpp"
#include "sipigw/sipmsg/values.hpp"

namespace sipigw::sipmsg {

inline constexpr std::size_t max_message_size = 65535;
inline constexpr std::size_t max_header_count = 256;

/// A request or a response. Header values stay text until someone asks for their meaning.
struct Message {
  std::string method_text;  ///< of a request
  std::string request_uri;  ///< of a request
  Status status = Status::none;
  std::string phrase;
  /// Without Content-Length, which is always the size of `body`.
  Headers headers;
  /// Any octets.
  std::string body;

  static Message request(Method method, std::string request_uri);
  /// With the standard phrase.
  static Message response(Status status);

  bool is_request() const { return status == Status::none; }
  /// Of a response, the method in its CSeq.
  Method method() const;

  // Each of these is empty where the header or its tag is absent.
  std::string_view call_id() const;
  std::string_view from_tag() const;
  std::string_view to_tag() const;

  Result<CSeq> cseq() const;

  /// Gives a response for TransactionLayer::respond() its To tag.
  void set_to_tag(std::string_view tag);

  bool operator==(const Message&) const = default;
};

/// Reads one message (RFC 3261 7): folded lines are joined, and octets beyond Content-Length are
/// dropped (18.3). It checks the framing, not which headers there are or what they mean.
Result<Message> parse(std::string_view text);

/// What could be read of a message, even of one that parse() refuses.
struct Reading {
  enum class Fault : std::uint8_t {
    none,
    stray_line,        ///< a line among the headers that is no header field, and has been left out
    too_many_headers,  ///< those beyond max_header_count have been left out
    version,           ///< other than SIP/2.0
    malformed,         ///< in its start line, its end of headers or its Content-Length
    not_sip,           ///< `message` is empty
  };

  /// With a fault, it still has its method or status and its headers, for a 400 or 505.
  Message message;
  /// The gravest, which is the latest in the list.
  Fault fault = Fault::none;
  /// For the log, like "Content-Length is 10 but the body has 0 octets".
  std::string cause;
};

Reading read(std::string_view text);

/// The wire form, with Content-Length. No field can break out of its line: a CR, LF or NUL in a
/// value becomes a space, and what a name, method or Request-URI may not hold is %-escaped.
std::string to_string(const Message& message);

}  // namespace sipigw::sipmsg
