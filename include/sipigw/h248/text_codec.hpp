#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/result.hpp"
#include "sipigw/h248/message.hpp"
#include "sipigw/h248/transport.hpp"

// The text encoding (RFC 3525 annex B, and its extensions in versions 2 and 3).

namespace sipigw::h248 {

/// The most that one UDP datagram holds.
inline constexpr std::size_t max_message_size = 65507;
inline constexpr unsigned max_nesting = 24;

struct DecodeError {
  /// "line 3: expected '}' but found ','"
  std::string message;
  /// What to tell the sender (8.2.2). Nothing if the fault lies in something that is itself an
  /// answer, or in what is not H.248 text at all: answering those could go on for ever.
  std::optional<ErrorCode> answer;
  /// The request in which the fault lies; 0 if its id is unreadable.
  std::optional<TransactionId> request;
  /// The header and the whole transactions before the fault.
  Message intact;
};

/// Reads long and compact tokens in any case, and the syntax of all versions in each of them.
Result<Message, DecodeError> decode_text(std::string_view text);

/// Characters that a quoted string cannot hold become '?'. Names are written as they are.
std::string encode_text(const Message& message, TextStyle style = {});

/// Whether the text can stand as the mid of a message, or as the name of a termination.
bool is_valid_mid(std::string_view text);
bool is_valid_termination(std::string_view text);

}  // namespace sipigw::h248
