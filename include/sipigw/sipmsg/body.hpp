#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/base/result.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::sipmsg {

inline constexpr std::size_t max_body_parts = 16;
inline constexpr std::size_t max_multipart_depth = 3;

struct BodyPart {
  /// Content-Type: `type.is("application/ISUP")`, `type.parameters.get("version")`.
  TokenValue type;
  std::optional<TokenValue> disposition;
  /// Any octets.
  std::string content;
  /// Its other Content- headers, such as Content-ID; never Content-Length.
  Headers headers;

  /// Whether a receiver that does not understand the part may ignore it (RFC 3261 20.11).
  bool is_optional() const {
    return disposition && disposition->parameters.is("handling", "optional");
  }

  bool operator==(const BodyPart&) const = default;
};

/// No part for an empty body, one for a plain body, and the leaves in order for a multipart one
/// (RFC 2046 5.1, RFC 3204). A part without Content-Type is text/plain. The last delimiter may
/// be misspelt or absent.
Result<std::vector<BodyPart>> body_parts(const Message& message);
/// What can be saved of a multipart body that body_parts() refuses. A part with broken headers has
/// its type, if it names one, but no content; a last part whose end is in doubt runs to the end.
std::vector<BodyPart> salvaged_parts(const Message& message);

/// Replaces the body and its headers: one part is written plainly, several as multipart/mixed.
void set_body(Message& message, std::vector<BodyPart> parts);

}  // namespace sipigw::sipmsg
