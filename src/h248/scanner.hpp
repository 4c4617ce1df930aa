#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "keywords.hpp"

namespace sipigw::h248 {

/// RFC 3525 B.2: the characters of names and unquoted values.
bool is_safe_char(char c);

/// Reads H.248 text, skipping white space and comments. After the first fault it reads nothing
/// more, so a decoder can go through a whole structure and check once.
class Scanner {
 public:
  explicit Scanner(std::string_view text);

  bool ok() const { return fault_.empty(); }
  bool at_end() const { return rest_.empty(); }
  /// "line 3: CAUSE"
  const std::string& fault() const { return fault_; }
  void fail(std::string_view cause);
  void fail_expecting(std::string_view expected);

  /// The word that comes next; empty if something else does.
  std::string_view peek() const { return rest_.substr(0, word_size_); }
  bool next_is(char c) const { return rest_.starts_with(c); }
  /// Whether the next word is the keyword, and an opening brace follows it.
  bool next_opens(const Keyword& keyword) const;

  bool accept(char c);
  bool accept(const Keyword& keyword);
  /// Takes the start of a word, such as "O-".
  bool accept_prefix(std::string_view prefix);
  void expect(char c);

  std::string_view word(std::string_view what);
  std::string_view quoted();
  std::string_view mid();
  /// An octet string in braces, as trimmed lines that each end in CRLF.
  std::string lines();

  /// Takes the next word, of which `digits` is a part.
  template <typename Number>
  Number number_in(std::string_view digits, std::string_view what) {
    const auto value = parse_number<Number>(digits);
    if (!value) {
      fail_expecting(what);
    }
    skip(word_size_);
    return value.value_or(0);
  }

  template <typename Number>
  Number number(std::string_view what) {
    return number_in<Number>(peek(), what);
  }

  /// The enumerator whose keyword comes next.
  template <typename Enum>
  Enum choice(Keywords keywords, std::string_view what) {
    const Keyword* const found = find_keyword(keywords, peek());
    if (found == nullptr) {
      fail_expecting(what);
      return {};
    }
    skip(word_size_);
    return static_cast<Enum>(found - keywords.data());
  }

  /// Braces around any number of items with commas between them.
  template <typename ReadItem>
  void braces(ReadItem read_item) {
    enter();
    if (ok() && !next_is('}')) {
      do {
        read_item();
      } while (accept(','));
    }
    leave();
  }

  /// The place for something that may appear only once.
  template <typename T>
  T& once(std::optional<T>& place) {
    if (place) {
      fail("a descriptor or parameter appears twice");
    }
    return place.emplace();
  }

 private:
  void skip(std::size_t count);
  void enter();
  void leave();

  std::string_view text_;
  std::string_view rest_;
  std::size_t word_size_ = 0;
  unsigned depth_ = 0;
  std::string fault_;
};

}  // namespace sipigw::h248
