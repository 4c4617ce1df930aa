#pragma once

#include <cstddef>
#include <string>

#include "sipigw/m3ua/message.hpp"

namespace sipigw::m3ua {

/// The longest message that is accepted: twice what broadband MTP carries.
constexpr std::size_t max_message_size = 8192;

/// What is wrong with a message: the code for the ERR that answers it, and the cause in words.
struct Fault {
  ErrorCode code = ErrorCode::protocol_error;
  std::string cause;
};

/// Takes parameters in any order, and keeps those that it does not know.
Result<Message, Fault> decode(ByteView octets);

/// Appends to `out`. The caller keeps the message within max_message_size.
void encode(const Message& message, Bytes& out);
Bytes encode(const Message& message);

/// The ERR that answers a message (RFC 4666 3.8.1); none answers ERR. `offender` is the message as
/// decoded, if it could be.
std::optional<Message> refusal_of(ByteView octets, ErrorCode code, const Message& offender);

struct Frame {
  /// Empty until the whole message has arrived.
  ByteView message;
  /// How many octets to drop from the stream.
  std::size_t consumed = 0;
};

/// Finds the first message in a byte stream such as TCP. After an error the boundaries are lost,
/// and the stream must be closed.
Result<Frame> next_frame(ByteView stream);

}  // namespace sipigw::m3ua
