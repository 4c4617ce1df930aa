#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/base/result.hpp"

namespace sipigw {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

inline ByteView as_octets(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

inline std::string_view as_text(ByteView octets) {
  return {reinterpret_cast<const char*>(octets.data()), octets.size()};
}

/// Lower-case hex without separators.
std::string to_hex(ByteView octets);

/// Accepts either case, a leading "0x", and white space or colons between octets.
Result<Bytes> from_hex(std::string_view text);

/// Reads big-endian fields. A read past the end yields zeros and clears ok(), so a decoder can
/// read a whole structure and check once.
class ByteReader {
 public:
  explicit ByteReader(ByteView octets) : rest_(octets) {}

  std::uint8_t u8() { return static_cast<std::uint8_t>(number(1)); }
  std::uint16_t u16() { return static_cast<std::uint16_t>(number(2)); }
  std::uint32_t u32() { return number(4); }

  ByteView take(std::size_t count) {
    if (count > rest_.size()) {
      ok_ = false;
      rest_ = {};
      return {};
    }
    const ByteView taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }
  ByteView take_rest() { return take(rest_.size()); }

  std::size_t remaining() const { return rest_.size(); }
  bool at_end() const { return rest_.empty(); }
  bool ok() const { return ok_; }

 private:
  std::uint32_t number(std::size_t width) {
    std::uint32_t value = 0;
    for (const std::uint8_t octet : take(width)) {
      value = value << 8U | octet;
    }
    return value;
  }

  ByteView rest_;
  bool ok_ = true;
};

/// Appends big-endian fields to a buffer that the caller owns.
class ByteWriter {
 public:
  explicit ByteWriter(Bytes& out) : out_(out) {}

  void u8(std::uint8_t value) { out_.push_back(value); }
  void u16(std::uint16_t value) {
    u8(static_cast<std::uint8_t>(value >> 8U));
    u8(static_cast<std::uint8_t>(value));
  }
  void u32(std::uint32_t value) {
    u16(static_cast<std::uint16_t>(value >> 16U));
    u16(static_cast<std::uint16_t>(value));
  }
  void append(ByteView octets);

  std::size_t size() const { return out_.size(); }

 private:
  Bytes& out_;
};

}  // namespace sipigw
