#pragma once

#include <initializer_list>

#include "meanings.hpp"
#include "sipigw/isup/describe.hpp"

namespace sipigw::isup {

/// Some adjacent bits of an octet. Those without a name are left out of descriptions.
struct Bits {
  std::uint8_t mask = 0;
  const char* name = nullptr;
  Meanings meanings;
};

/// Bits, and the one-octet number, flag or enumeration that holds them.
struct Field {
  template <typename Value>
    requires(sizeof(Value) == 1)
  Field(std::uint8_t mask, const char* name, Value& member,
        Meanings meanings = std::same_as<Value, bool> ? no_or_yes : Meanings{})
      : bits{mask, name, meanings}, value(reinterpret_cast<std::uint8_t*>(&member)) {}

  Bits bits;
  std::uint8_t* value;
};

/// The use of bit 8 (Q.763 3.25 a).
enum class Extension : std::uint8_t { none, more, last };

constexpr bool is_last(std::uint8_t octet) {
  return (octet & 0x80U) != 0;
}

enum class OctetOrder : std::uint8_t { high_first, low_first };

/// Runs a parameter's layout in one direction. Each step reads the next octets into its members or
/// writes its members as the next octets, and bits that no step names go through Spare.
class Fields {
 public:
  static constexpr std::size_t rest = SIZE_MAX;

  /// Reads, and describes if given a place for it.
  explicit Fields(ByteView contents, std::vector<FieldDescription>* description = nullptr)
      : unread_(contents), description_(description) {}
  /// Appends.
  explicit Fields(Bytes* out) : out_(out) {}

  /// False if the contents were too short, or a value did not fit.
  bool run(detail::Layout layout);

  void octet(std::initializer_list<Field> fields, Extension extension = Extension::none);
  /// An octet and those that continue it, up to the first with bit 8 set.
  void extended_octet(std::initializer_list<Field> fields, const char* name, Bytes& continuation);
  /// Takes as many octets as `bits` need.
  void number(const char* name, std::uint32_t& value, unsigned bits,
              OctetOrder order = OctetOrder::high_first);
  void number(const char* name, std::uint16_t& value);
  /// `count` is in octets, and matters only in reading.
  void digits(const char* name, std::string& digits, bool odd, std::size_t count = rest);
  void octets(const char* name, Bytes& octets, std::size_t count = rest);
  void text(const char* name, std::string& text);
  /// A length octet, and that many octets.
  void counted_octets(const char* name, Bytes& octets);

  /// Whether an optional member takes part: in reading, that is `on_wire`.
  template <typename Value>
  bool present(std::optional<Value>& member, bool on_wire) {
    if (reading() && on_wire) {
      member = Value{};
    }
    return member.has_value();
  }

  /// An octet that is there if present() said so.
  template <typename Value>
  void optional_octet(Bits bits, std::optional<Value>& member,
                      Extension extension = Extension::none) {
    if (member) {
      octet({{bits.mask, bits.name, *member, bits.meanings}}, extension);
    } else {
      next_spare();
    }
  }

  /// A member with a layout and spare bits of its own.
  template <typename Group>
  void group(Group& member) {
    const SpareCursor outer = spare_;
    spare_ = {&member.spare};
    member.layout(*this);
    spare_ = outer;
  }

  /// Groups up to the end of the parameter.
  template <typename Group>
  void groups(std::vector<Group>& members) {
    for (std::size_t index = 0; reading() ? !unread_.empty() : index < members.size(); ++index) {
      group(reading() ? members.emplace_back() : members[index]);
    }
  }

  bool reading() const { return out_ == nullptr; }
  /// Empty in writing.
  ByteView unread() const { return unread_; }
  /// Whether the next octet says that another continues it, and there is another.
  bool next_is_continued() const { return unread_.size() > 1 && !is_last(unread_[0]); }
  /// The odd/even indicator to write for these digits.
  bool is_odd(const std::string& digits) const;
  /// A count as the value of a length field.
  std::uint8_t length(std::size_t count);
  void require(bool condition);
  void show(const char* name, std::uint32_t number, std::string_view meaning = {});
  void show_text(const char* name, std::string_view text);

 private:
  struct SpareCursor {
    Spare* spare = nullptr;
    std::size_t index = 0;
  };

  std::uint8_t& next_spare();
  ByteView take(std::size_t count);
  void read_octet(std::initializer_list<Field> fields, Extension extension, std::uint8_t& spare);
  void write_octet(std::initializer_list<Field> fields, Extension extension, std::uint8_t spare);
  bool describing() const { return description_ != nullptr && ok_; }

  ByteView unread_;
  Bytes* out_ = nullptr;
  std::vector<FieldDescription>* description_ = nullptr;
  SpareCursor spare_;
  bool ok_ = true;
};

}  // namespace sipigw::isup
