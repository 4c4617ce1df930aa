#pragma once

#include "sipigw/isup/message.hpp"
#include "sipigw/isup/variant.hpp"

namespace sipigw::isup {

/// The format errors of Q.764 2.9.5.
enum class DecodeFault : std::uint8_t {
  truncated,
  bad_pointer,
  parameter_overruns_message,
  parameter_too_short,
  nested_pass_along,
  too_long,
};

struct DecodeError {
  DecodeFault fault = DecodeFault::truncated;
  std::string message;
  std::optional<Cic> cic;
  std::optional<MessageType> type;
};

/// The limit of broadband MTP (Q.2210). Narrowband links carry only 272 octets with the label.
inline constexpr std::size_t max_message_size = 4096;

/// From the message type on, as in a SIP body. An unknown type is no error: see Message::body().
Result<Message, DecodeError> decode(const Variant& variant, ByteView octets);
Result<Bytes> encode(const Variant& variant, const Message& message);

/// From the CIC on, as in MTP's user data.
Result<CircuitMessage, DecodeError> decode_with_cic(const Variant& variant, ByteView octets);
Result<Bytes> encode(const Variant& variant, const CircuitMessage& message);
Result<Bytes> encode(const Variant& variant, Cic cic, const Message& message);

/// Reads the body of an unknown message as an optional part alone, which is where Q.764 2.9.5
/// looks for its compatibility information.
Result<Message, DecodeError> decode_unrecognized(const Message& message);

}  // namespace sipigw::isup
