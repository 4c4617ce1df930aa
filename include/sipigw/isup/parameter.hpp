#pragma once

#include <array>
#include <concepts>
#include <optional>

#include "sipigw/base/bytes.hpp"
#include "sipigw/isup/codes.hpp"

// A typed parameter is a plain struct whose layout() names its fields once, for reading, writing
// and describing alike.

namespace sipigw::isup {

class Fields;

/// What a received parameter held beyond its named fields, kept so that writing it loses nothing.
struct Spare {
  std::array<std::uint8_t, 8> bits{};
  std::uint8_t filler = 0;
  bool odd_without_digits = false;
  Bytes trailing;
};

template <typename T>
concept TypedParameter = requires(T value, Fields& fields) {
  { T::code } -> std::convertible_to<ParameterCode>;
  value.layout(fields);
};

enum class CodingStandard : std::uint8_t { itu, iso, national, network_specific };

namespace detail {

/// A typed parameter with its type erased, which keeps the codec out of the headers.
struct Layout {
  template <TypedParameter T>
  explicit Layout(T& typed)
      : value(&typed),
        spare(&typed.spare),
        apply([](void* erased, Fields& fields) { static_cast<T*>(erased)->layout(fields); }) {}

  void* value;
  Spare* spare;
  void (*apply)(void*, Fields&);
};

bool read(Layout layout, ByteView octets);
bool append(Layout layout, Bytes& out);
void single_field_layout(Fields& fields, ParameterCode code, std::uint8_t& value);
void opaque_layout(Fields& fields, Bytes& octets);

}  // namespace detail

/// A parameter with one field, which lies in its first octet.
template <ParameterCode Code, typename Value>
struct SingleField {
  static_assert(sizeof(Value) == 1);
  static constexpr auto code = Code;
  Value value{};
  Spare spare;
  void layout(Fields& fields) {
    detail::single_field_layout(fields, Code, reinterpret_cast<std::uint8_t&>(value));
  }
};

/// A parameter whose contents another standard defines.
template <ParameterCode Code>
struct Opaque {
  static constexpr auto code = Code;
  Bytes octets;
  Spare spare;
  void layout(Fields& fields) { detail::opaque_layout(fields, octets); }
};

/// Empty if the contents are too short for the parameter's fields.
template <TypedParameter T>
std::optional<T> decode_parameter(ByteView contents) {
  T value;
  if (!detail::read(detail::Layout(value), contents)) {
    return std::nullopt;
  }
  return value;
}

/// Empty if a field holds a value that it cannot carry.
template <TypedParameter T>
std::optional<Bytes> encode_parameter(T value) {
  Bytes contents;
  if (!detail::append(detail::Layout(value), contents)) {
    return std::nullopt;
  }
  return contents;
}

/// Parameters are equal if they can be encoded, and are the same on the wire.
template <TypedParameter T>
bool operator==(const T& left, const T& right) {
  const auto contents = encode_parameter(left);
  return contents && contents == encode_parameter(right);
}

}  // namespace sipigw::isup
