#include "fields.hpp"

#include <bit>

#include "sipigw/base/text.hpp"

namespace sipigw::isup {
namespace {

constexpr std::string_view address_signals = "0123456789ABCDEF";
constexpr unsigned extension_bit = 0x80;

std::uint8_t low_octet(std::size_t value) {
  return static_cast<std::uint8_t>(value);
}

}  // namespace

std::string_view Meanings::of(std::uint8_t value) const {
  if (function_ != nullptr) {
    return function_(value);
  }
  unsigned next = 0;
  for (std::string_view entry : split(list_, '|')) {
    if (const std::size_t equals = entry.find('='); equals != std::string_view::npos) {
      next = parse_number<unsigned>(entry.substr(0, equals)).value_or(next);
      entry.remove_prefix(equals + 1);
    }
    if (next++ == value) {
      return entry;
    }
  }
  return {};
}

bool Fields::run(detail::Layout layout) {
  spare_ = {layout.spare};
  layout.apply(layout.value, *this);
  octets("further octets", layout.spare->trailing);
  return ok_;
}

void Fields::octet(std::initializer_list<Field> fields, Extension extension) {
  if (reading()) {
    read_octet(fields, extension, next_spare());
  } else {
    write_octet(fields, extension, next_spare());
  }
}

// The extension bit of a last octet is kept inverted, so that a blank Spare sends it set.
void Fields::read_octet(std::initializer_list<Field> fields, Extension extension,
                        std::uint8_t& spare) {
  const ByteView taken = take(1);
  if (taken.empty()) {
    return;
  }
  unsigned unnamed = taken[0] ^ (extension == Extension::last ? extension_bit : 0U);
  for (const auto& [bits, value] : fields) {
    *value = low_octet((unsigned{taken[0]} & bits.mask) >> std::countr_zero(bits.mask));
    unnamed &= ~unsigned{bits.mask};
    if (describing()) {
      show(bits.name, *value, bits.meanings.of(*value));
    }
  }
  spare = low_octet(unnamed);
}

void Fields::write_octet(std::initializer_list<Field> fields, Extension extension,
                         std::uint8_t spare) {
  unsigned octet = spare;
  if (extension == Extension::last) {
    octet ^= extension_bit;
  } else if (extension == Extension::more) {
    octet &= ~extension_bit;
  }
  for (const auto& [bits, value] : fields) {
    const unsigned placed = unsigned{*value} << std::countr_zero(bits.mask);
    require((placed & bits.mask) == placed);
    octet = (octet & ~unsigned{bits.mask}) | placed;
  }
  out_->push_back(low_octet(octet));
}

void Fields::extended_octet(std::initializer_list<Field> fields, const char* name,
                            Bytes& continuation) {
  std::size_t count = continuation.size();
  while (count + 1 < unread_.size() && !is_last(unread_[count])) {
    ++count;
  }
  octet(fields, count == 0 ? Extension::last : Extension::more);
  octets(name, continuation, count);
}

void Fields::number(const char* name, std::uint32_t& value, unsigned bits, OctetOrder order) {
  const unsigned width = (bits + 7) / 8;
  const auto shift = [&](unsigned index) {
    return 8 * (order == OctetOrder::low_first ? index : width - 1 - index);
  };
  std::uint8_t& spare = next_spare();
  if (reading()) {
    const ByteView taken = take(width);
    std::uint64_t word = 0;
    for (unsigned index = 0; index < width && !taken.empty(); ++index) {
      word |= std::uint64_t{taken[index]} << shift(index);
    }
    value = static_cast<std::uint32_t>(word & ((1ULL << bits) - 1));
    spare = low_octet(word >> bits);
    show(name, value);
    return;
  }
  require(std::uint64_t{value} >> bits == 0);
  const std::uint64_t word = value | std::uint64_t{spare} << bits;
  for (unsigned index = 0; index < width; ++index) {
    out_->push_back(low_octet(word >> shift(index)));
  }
}

void Fields::number(const char* name, std::uint16_t& value) {
  std::uint32_t wide = value;
  number(name, wide, 16);
  value = static_cast<std::uint16_t>(wide);
}

// Q.763 3.9 e and f
void Fields::digits(const char* name, std::string& digits, bool odd, std::size_t count) {
  Spare& spare = *spare_.spare;
  if (!reading()) {
    require(odd == is_odd(digits));
    for (std::size_t index = 0; index < digits.size(); index += 2) {
      const std::size_t first = address_signals.find(digits[index]);
      const std::size_t second =
          index + 1 < digits.size() ? address_signals.find(digits[index + 1]) : spare.filler;
      require(first < address_signals.size() && second < address_signals.size());
      out_->push_back(low_octet(second << 4U | first));
    }
    return;
  }
  const ByteView taken = take(count);
  digits.clear();
  for (const unsigned pair : taken) {
    digits += address_signals[pair & 0x0FU];
    digits += address_signals[pair >> 4U];
  }
  spare.odd_without_digits = odd && taken.empty();
  if (odd && !taken.empty()) {
    spare.filler = low_octet(unsigned{taken.back()} >> 4U);
    digits.pop_back();
  }
  show_text(name, digits);
}

void Fields::octets(const char* name, Bytes& octets, std::size_t count) {
  if (!reading()) {
    ByteWriter(*out_).append(octets);
    return;
  }
  const ByteView taken = take(count);
  octets.assign(taken.begin(), taken.end());
  if (describing() && !taken.empty()) {
    show_text(name, to_hex(taken));
  }
}

void Fields::text(const char* name, std::string& text) {
  if (!reading()) {
    ByteWriter(*out_).append(as_octets(text));
    return;
  }
  text = as_text(take(rest));
  show_text(name, text);
}

void Fields::counted_octets(const char* name, Bytes& octets) {
  std::uint8_t count = length(octets.size());
  octet({{0xFF, nullptr, count}});
  this->octets(name, octets, count);
}

bool Fields::is_odd(const std::string& digits) const {
  return digits.empty() ? spare_.spare->odd_without_digits : digits.size() % 2 != 0;
}

std::uint8_t Fields::length(std::size_t count) {
  require(count <= UINT8_MAX);
  return low_octet(count);
}

void Fields::require(bool condition) {
  if (!condition) {
    ok_ = false;
    unread_ = {};
  }
}

void Fields::show(const char* name, std::uint32_t number, std::string_view meaning) {
  if (describing() && name != nullptr) {
    description_->push_back({name, number, std::string(meaning)});
  }
}

void Fields::show_text(const char* name, std::string_view text) {
  if (describing() && name != nullptr) {
    description_->push_back({name, std::nullopt, printable(text)});
  }
}

std::uint8_t& Fields::next_spare() {
  return spare_.spare->bits.at(spare_.index++);
}

ByteView Fields::take(std::size_t count) {
  require(count == rest || count <= unread_.size());
  const ByteView taken = unread_.first(std::min(count, unread_.size()));
  unread_ = unread_.subspan(taken.size());
  return taken;
}

bool detail::read(Layout layout, ByteView octets) {
  return Fields(octets).run(layout);
}

bool detail::append(Layout layout, Bytes& out) {
  const std::size_t start = out.size();
  return Fields(&out).run(layout) && out.size() - start <= UINT8_MAX;
}

void detail::opaque_layout(Fields& fields, Bytes& octets) {
  fields.octets("contents", octets);
}

}  // namespace sipigw::isup
