#include <fmt/core.h>

#include "sipigw/isup/codec.hpp"

namespace sipigw::isup {
namespace {

DecodeError error_in(MessageType type, DecodeFault fault, std::string_view problem) {
  return {fault, fmt::format("{}: {}", name(type), problem), std::nullopt, type};
}

/// Reads what follows the message type (Q.763 Figure 3), up to the first fault.
class Decoder {
 public:
  Decoder(MessageType type, ByteView body) : message_(type), body_(body) {}

  Result<Message, DecodeError> read(const MessageFormat& format) && {
    if (read_fixed_part(format) && read_pointed_parts(format)) {
      return std::move(message_);
    }
    return std::move(error_);
  }

 private:
  bool read_fixed_part(const MessageFormat& format) {
    for (const auto& [code, length] : format.fixed) {
      if (body_.size() < length) {
        return fail(DecodeFault::truncated, fmt::format("ends within the {}", name(code)));
      }
      message_.add(code, body_.first(length));
      body_ = body_.subspan(length);
    }
    return true;
  }

  bool read_pointed_parts(const MessageFormat& format) {
    const std::size_t variables = format.variable.size();
    const bool has_optional_pointer = expects_optional_pointer(format);
    pointers_ = variables + (has_optional_pointer ? 1 : 0);
    if (body_.size() < pointers_) {
      return fail(DecodeFault::truncated, "ends within its pointers");
    }
    for (std::size_t index = 0; index < variables; ++index) {
      if (!read_variable(index, format.variable[index])) {
        return false;
      }
    }
    return !has_optional_pointer || body_[variables] == 0 || read_optional_part(variables);
  }

  bool expects_optional_pointer(const MessageFormat& format) const {
    if (format.tail == Tail::optional_part_or_nothing) {
      // The first pointer shows how many pointers there are.
      return !body_.empty() && (format.variable.empty() || body_[0] > format.variable.size());
    }
    return format.tail == Tail::optional_part;
  }

  bool read_variable(std::size_t pointer, MandatoryParameter parameter) {
    if (!follow(pointer, name(parameter.code))) {
      return false;
    }
    if (const unsigned length = body_[position_]; length < parameter.length) {
      return fail(DecodeFault::parameter_too_short,
                  fmt::format("the {} has length {}, below the least of {}", name(parameter.code),
                              length, parameter.length));
    }
    return read_parameter(parameter.code);
  }

  bool read_optional_part(std::size_t pointer) {
    if (!follow(pointer, "optional part")) {
      return false;
    }
    while (position_ < body_.size()) {
      const ParameterCode code{body_[position_++]};
      if (code == ParameterCode::end_of_optional_parameters) {
        return true;
      }
      if (!read_parameter(code)) {
        return false;
      }
    }
    return fail(DecodeFault::truncated, "lacks the end of optional parameters octet");
  }

  // Q.763 2.3
  bool follow(std::size_t pointer, std::string_view target) {
    position_ = pointer + body_[pointer];
    if (position_ < pointers_ || position_ >= body_.size()) {
      return fail(DecodeFault::bad_pointer,
                  fmt::format("the pointer to the {} points {}", target,
                              position_ < pointers_ ? "among the pointers" : "beyond the end"));
    }
    return true;
  }

  bool read_parameter(ParameterCode code) {
    ByteReader reader(body_.subspan(position_));
    const ByteView contents = reader.take(reader.u8());
    if (!reader.ok()) {
      return fail(DecodeFault::parameter_overruns_message,
                  fmt::format("parameter {} ({}) runs beyond the end", static_cast<unsigned>(code),
                              name(code)));
    }
    message_.add(code, contents);
    position_ += 1 + contents.size();
    return true;
  }

  bool fail(DecodeFault fault, std::string_view problem) {
    error_ = error_in(message_.type(), fault, problem);
    return false;
  }

  Message message_;
  ByteView body_;  // from the pointers on, once the fixed part is read
  std::size_t pointers_ = 0;
  std::size_t position_ = 0;
  DecodeError error_;
};

Message with_body(MessageType type, ByteView body) {
  Message message(type);
  message.set_body(body);
  return message;
}

Result<Message, DecodeError> decode_body(const Variant& variant, MessageType type, ByteView body) {
  const auto& format = variant.format(type);
  if (!format || format->tail == Tail::national_format) {
    return with_body(type, body);
  }
  return Decoder(type, body).read(*format);
}

// Q.763 Table 43
Result<Message, DecodeError> decode_pass_along(const Variant& variant, MessageType type,
                                               ByteView body) {
  if (body.empty()) {
    return error_in(type, DecodeFault::truncated, "has no embedded message");
  }
  const MessageType embedded_type{body[0]};
  if (embedded_type == type) {
    return error_in(type, DecodeFault::nested_pass_along, "embeds another pass-along message");
  }
  if (const auto embedded = decode_body(variant, embedded_type, body.subspan(1)); !embedded) {
    return error_in(type, embedded.error().fault, embedded.error().message);
  }
  return with_body(type, body);
}

}  // namespace

Result<Message, DecodeError> decode(const Variant& variant, ByteView octets) {
  if (octets.empty()) {
    return DecodeError{DecodeFault::truncated, "the message ends before its type"};
  }
  const MessageType type{octets[0]};
  if (octets.size() > max_message_size) {
    return error_in(
        type, DecodeFault::too_long,
        fmt::format("has {} octets, above the limit of {}", octets.size(), max_message_size));
  }
  const auto& format = variant.format(type);
  return format && format->tail == Tail::embedded_message
             ? decode_pass_along(variant, type, octets.subspan(1))
             : decode_body(variant, type, octets.subspan(1));
}

Result<CircuitMessage, DecodeError> decode_with_cic(const Variant& variant, ByteView octets) {
  if (octets.size() < variant.cic_octets) {
    return DecodeError{DecodeFault::truncated, "the message ends within its CIC"};
  }
  Cic cic;
  for (std::size_t index = 0; index < variant.cic_octets; ++index) {
    cic.value |= std::uint32_t{octets[index]} << 8 * index;
  }
  cic.value &= variant.cic_mask;

  auto message = decode(variant, octets.subspan(variant.cic_octets));
  if (!message) {
    DecodeError error = message.error();
    error.cic = cic;
    return error;
  }
  return CircuitMessage{cic, std::move(*message)};
}

Result<Message, DecodeError> decode_unrecognized(const Message& message) {
  return Decoder(message.type(), message.body()).read({});
}

}  // namespace sipigw::isup
