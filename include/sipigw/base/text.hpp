#pragma once

#include <charconv>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sipigw {

// Protocol text is ASCII, so nothing here depends on the locale.

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

constexpr char to_lower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

std::string to_lower(std::string_view text);

constexpr bool equals_ignoring_case(std::string_view left, std::string_view right) {
  if (left.size() != right.size()) {
    return false;
  }
  for (std::size_t at = 0; at < left.size(); ++at) {
    if (left[at] != right[at] && to_lower(left[at]) != to_lower(right[at])) {
      return false;
    }
  }
  return true;
}

/// True for one or more decimal digits and nothing else.
bool all_digits(std::string_view text);

/// Without leading and trailing spaces, tabs and line ends.
std::string_view trim(std::string_view text);

/// The pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);

/// The pieces between spaces and tabs.
std::vector<std::string_view> words_of(std::string_view text);

/// Text from the network made safe for a log or a terminal: other bytes become \xNN.
std::string printable(std::string_view text);

/// A decimal number that fills the whole text and fits the type.
template <std::unsigned_integral Number>
std::optional<Number> parse_number(std::string_view text) {
  Number value{};
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(end - text.size(), end, value);
  if (error != std::errc{} || stop != end) {
    return std::nullopt;
  }
  return value;
}

}  // namespace sipigw
