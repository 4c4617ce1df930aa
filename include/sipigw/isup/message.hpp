#pragma once

#include "sipigw/isup/parameter.hpp"

namespace sipigw::isup {

/// A view into a message, valid until the message changes.
struct RawParameter {
  ParameterCode code{};
  ByteView contents;
  /// False if it was given a value that does not fit. Such a message cannot be encoded.
  bool valid = true;
};

/// A message without its CIC: a type and an ordered list of parameters, mandatory ones included.
/// Order counts in comparisons; a decoded message has its mandatory parameters first.
class Message {
 public:
  class Iterator {
   public:
    explicit Iterator(const std::uint8_t* record) : record_(record) {}
    RawParameter operator*() const;
    Iterator& operator++();
    bool operator==(const Iterator&) const = default;

   private:
    const std::uint8_t* record_;
  };

  Message() = default;
  explicit Message(MessageType type) : type_(type) {}

  MessageType type() const { return type_; }
  void set_type(MessageType type) { type_ = type; }

  Iterator begin() const { return Iterator(records_.data()); }
  Iterator end() const { return Iterator(records_.data() + records_.size()); }

  /// The contents of the first parameter with this code.
  std::optional<ByteView> find(ParameterCode code) const;
  bool has(ParameterCode code) const { return find(code).has_value(); }
  /// Replaces the first parameter with this code where it stands and removes the others, or adds.
  Message& set(ParameterCode code, ByteView contents);
  Message& add(ParameterCode code, ByteView contents);
  /// Removes every parameter with this code.
  Message& remove(ParameterCode code);

  /// The first parameter of this type; empty if there is none or if it is malformed.
  template <TypedParameter T>
  std::optional<T> get() const {
    const auto contents = find(T::code);
    return contents ? decode_parameter<T>(*contents) : std::nullopt;
  }

  /// Leaves out malformed ones.
  template <TypedParameter T>
  std::vector<T> get_all() const {
    std::vector<T> values;
    for (const RawParameter raw : *this) {
      if (auto value = raw.code == T::code ? decode_parameter<T>(raw.contents) : std::nullopt) {
        values.push_back(std::move(*value));
      }
    }
    return values;
  }

  template <TypedParameter T>
  bool has() const {
    return has(T::code);
  }
  template <TypedParameter T>
  Message& set(T value) {
    return supersede(append(T::code, detail::Layout(value)));
  }
  template <TypedParameter T>
  Message& add(T value) {
    append(T::code, detail::Layout(value));
    return *this;
  }
  template <TypedParameter T>
  Message& remove() {
    return remove(T::code);
  }

  /// All that follows the type in a message that is not made of parameters: the embedded message
  /// of a PAM (from its type on), a CRG, or a message that the variant does not know.
  ByteView body() const { return body_; }
  Message& set_body(ByteView octets);

  bool operator==(const Message&) const = default;

 private:
  std::size_t append(ParameterCode code, detail::Layout layout);
  std::size_t open_record(ParameterCode code);
  void close_record(std::size_t start, bool valid);
  Message& supersede(std::size_t last_record);
  void erase(ParameterCode code, std::size_t from);

  MessageType type_{};
  Bytes records_;  // code, validity, length and contents of each parameter, in one allocation
  Bytes body_;
};

struct CircuitMessage {
  Cic cic;
  Message message;

  bool operator==(const CircuitMessage&) const = default;
};

}  // namespace sipigw::isup
