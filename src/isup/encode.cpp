#include <fmt/core.h>

#include "sipigw/isup/codec.hpp"

namespace sipigw::isup {
namespace {

/// Enough for an ordinary IAM.
constexpr std::size_t usual_encoded_size = 96;

/// Writes a message from its type on (Q.763 Figure 3), up to the first fault.
class Encoder {
 public:
  Encoder(const Message& message, Bytes prefix) : message_(message), out_(std::move(prefix)) {}

  Result<Bytes> write(const Variant& variant) && {
    const std::size_t start = out_.size();
    out_.push_back(static_cast<std::uint8_t>(message_.type()));
    const auto& format = variant.format(message_.type());
    const bool has_body =
        !format || format->tail == Tail::embedded_message || format->tail == Tail::national_format;
    if (check_parameters() && (has_body ? write_body(variant) : write_parameters(*format)) &&
        check_size(out_.size() - start)) {
      return std::move(out_);
    }
    return Error{fmt::format("{}: {}", name(message_.type()), problem_)};
  }

 private:
  bool check_parameters() {
    for (const RawParameter parameter : message_) {
      if (!parameter.valid) {
        return fail(fmt::format("parameter {} ({}) is too long, or holds a value that does not fit",
                                static_cast<unsigned>(parameter.code), name(parameter.code)));
      }
      if (parameter.code == ParameterCode::end_of_optional_parameters) {
        return fail("0 is not the code of a parameter");
      }
    }
    return true;
  }

  bool check_size(std::size_t size) {
    return size <= max_message_size ||
           fail(fmt::format("has {} octets, above the limit of {}", size, max_message_size));
  }

  bool write_body(const Variant& variant) {
    if (message_.begin() != message_.end()) {
      return fail(fmt::format("has no parameters in the {} variant", variant.name));
    }
    const std::size_t type_at = out_.size() - 1;
    ByteWriter(out_).append(message_.body());
    // Only decoding can tell whether an embedded message is sound.
    const auto decoded = decode(variant, ByteView(out_).subspan(type_at));
    return decoded || fail("would not be readable: " + decoded.error().message);
  }

  bool write_parameters(const MessageFormat& format) {
    if (!message_.body().empty()) {
      return fail("is made of parameters and cannot have a body");
    }
    for (const MandatoryParameter parameter : format.fixed) {
      const auto contents = take_mandatory(parameter, parameter.length);
      if (!contents) {
        return false;
      }
      ByteWriter(out_).append(*contents);
    }
    std::size_t pointer = out_.size();
    const bool allows_optional = format.tail != Tail::nothing;
    out_.resize(pointer + format.variable.size() + (allows_optional ? 1 : 0));
    for (const MandatoryParameter parameter : format.variable) {
      const auto contents = take_mandatory(parameter, UINT8_MAX);
      if (!contents || !point_here(pointer++, name(parameter.code))) {
        return false;
      }
      write_with_length(*contents);
    }
    return write_optional_part(pointer, allows_optional);
  }

  bool write_optional_part(std::size_t pointer, bool allowed) {
    const std::size_t start = out_.size();
    for (const RawParameter parameter : message_) {
      const auto code = static_cast<std::uint8_t>(parameter.code);
      if (written_[code]) {
        written_[code] = false;  // a repetition of a mandatory parameter is optional
        continue;
      }
      if (!allowed) {
        return fail(
            fmt::format("has no optional part for parameter {} ({})", code, name(parameter.code)));
      }
      if (out_.size() == start && !point_here(pointer, "optional part")) {
        return false;
      }
      out_.push_back(code);
      write_with_length(parameter.contents);
    }
    if (out_.size() != start) {
      out_.push_back(static_cast<std::uint8_t>(ParameterCode::end_of_optional_parameters));
    }
    return true;
  }

  std::optional<ByteView> take_mandatory(MandatoryParameter parameter, std::size_t longest) {
    const auto contents = message_.find(parameter.code);
    if (!contents) {
      fail(fmt::format("lacks the mandatory {}", name(parameter.code)));
      return std::nullopt;
    }
    if (contents->size() < parameter.length || contents->size() > longest) {
      fail(fmt::format("the {} has length {}, but needs {}{}", name(parameter.code),
                       contents->size(), longest == parameter.length ? "" : "at least ",
                       parameter.length));
      return std::nullopt;
    }
    written_[static_cast<std::size_t>(parameter.code)] = true;
    return contents;
  }

  // Q.763 2.3
  bool point_here(std::size_t pointer, std::string_view target) {
    const std::size_t distance = out_.size() - pointer;
    out_[pointer] = static_cast<std::uint8_t>(distance);
    return distance <= UINT8_MAX ||
           fail(fmt::format("the {} is beyond the reach of its pointer", target));
  }

  void write_with_length(ByteView contents) {
    out_.push_back(static_cast<std::uint8_t>(contents.size()));
    ByteWriter(out_).append(contents);
  }

  bool fail(std::string problem) {
    problem_ = std::move(problem);
    return false;
  }

  const Message& message_;
  Bytes out_;
  std::bitset<256> written_;
  std::string problem_;
};

Bytes empty_buffer() {
  Bytes buffer;
  buffer.reserve(usual_encoded_size);
  return buffer;
}

}  // namespace

Result<Bytes> encode(const Variant& variant, const Message& message) {
  return Encoder(message, empty_buffer()).write(variant);
}

Result<Bytes> encode(const Variant& variant, Cic cic, const Message& message) {
  if ((cic.value & variant.cic_mask) != cic.value) {
    return Error{fmt::format("CIC {} is above {}, the highest of the {} variant", cic.value,
                             variant.cic_mask, variant.name)};
  }
  Bytes prefix = empty_buffer();
  for (std::size_t index = 0; index < variant.cic_octets; ++index) {
    prefix.push_back(static_cast<std::uint8_t>(cic.value >> 8 * index));
  }
  return Encoder(message, std::move(prefix)).write(variant);
}

Result<Bytes> encode(const Variant& variant, const CircuitMessage& message) {
  return encode(variant, message.cic, message.message);
}

}  // namespace sipigw::isup
