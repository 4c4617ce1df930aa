#include "sipigw/base/bytes.hpp"

#include <fmt/core.h>

#include "sipigw/base/text.hpp"

namespace sipigw {
namespace {

constexpr std::string_view hex_digits = "0123456789abcdef";

}  // namespace

std::string to_hex(ByteView octets) {
  std::string text;
  text.reserve(octets.size() * 2);
  for (const std::uint8_t octet : octets) {
    text += hex_digits[octet >> 4U];
    text += hex_digits[octet & 0x0FU];
  }
  return text;
}

Result<Bytes> from_hex(std::string_view text) {
  constexpr std::string_view separators = " \t\r\n:";
  Bytes octets;
  bool half_read = false;
  const std::size_t start = equals_ignoring_case(text.substr(0, 2), "0x") ? 2 : 0;
  for (std::size_t at = start; at < text.size(); ++at) {
    if (!half_read && separators.find(text[at]) != std::string_view::npos) {
      continue;
    }
    const std::size_t digit = hex_digits.find(to_lower(text[at]));
    if (digit == std::string_view::npos) {
      return Error{fmt::format("'{}' at position {} is not a hex digit",
                               printable(text.substr(at, 1)), at + 1)};
    }
    if (half_read) {
      octets.back() |= static_cast<std::uint8_t>(digit);
    } else {
      octets.push_back(static_cast<std::uint8_t>(digit << 4U));
    }
    half_read = !half_read;
  }
  if (half_read) {
    return Error{"the number of hex digits is odd"};
  }
  return octets;
}

void ByteWriter::append(ByteView octets) {
  out_.insert(out_.end(), octets.begin(), octets.end());
}

}  // namespace sipigw
