#include "sipigw/m3ua/mtp.hpp"

#include <fmt/core.h>

#include <array>
#include <optional>

#include "sipigw/base/text.hpp"

namespace sipigw::m3ua {
namespace {

using FieldBits = std::array<unsigned, 3>;

FieldBits field_bits(PointCodeWidth width) {
  return width == PointCodeWidth::itu ? FieldBits{3, 8, 3} : FieldBits{8, 8, 8};
}

std::optional<std::uint32_t> parse_dashed(std::string_view text, const FieldBits& bits) {
  const auto fields = split(text, '-');
  if (fields.size() != bits.size()) {
    return std::nullopt;
  }
  std::uint32_t value = 0;
  for (std::size_t index = 0; index < bits.size(); ++index) {
    const auto field = parse_number<std::uint32_t>(fields[index]);
    if (!field || *field >> bits[index] != 0) {
      return std::nullopt;
    }
    value = value << bits[index] | *field;
  }
  return value;
}

}  // namespace

Result<PointCode> parse_point_code(std::string_view text, PointCodeWidth width) {
  const PointCode highest{(1U << static_cast<unsigned>(width)) - 1};
  const auto value =
      all_digits(text) ? parse_number<std::uint32_t>(text) : parse_dashed(text, field_bits(width));
  if (!value || *value > highest.value) {
    return Error{
        fmt::format("'{}' is not an {} point code: write a number from 0 to {}, or 0-0-0 to {}",
                    printable(text), width == PointCodeWidth::itu ? "ITU" : "ANSI", highest.value,
                    to_dashed_string(highest, width))};
  }
  return PointCode{*value};
}

std::string to_string(PointCode point_code) {
  return std::to_string(point_code.value);
}

std::string to_dashed_string(PointCode point_code, PointCodeWidth width) {
  const unsigned low_bits = field_bits(width).back();
  const std::uint32_t upper = point_code.value >> low_bits;
  return fmt::format("{}-{}-{}", upper >> 8U, upper & 0xFFU,
                     point_code.value & ((1U << low_bits) - 1));
}

}  // namespace sipigw::m3ua
