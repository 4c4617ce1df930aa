#pragma once

#include <algorithm>
#include <string_view>
#include <utility>

#include "sipigw/base/text.hpp"

namespace sipigw::sdp {

/// Removes the first word from the text and returns it; empty when none is left.
inline std::string_view take_word(std::string_view& text) {
  text = trim(text);
  const auto end = std::ranges::find_if(text, [](char c) { return c == ' ' || c == '\t'; });
  const std::string_view word(text.begin(), end);
  text = trim(text.substr(word.size()));
  return word;
}

/// What stands before and after the first separator; all of it is before, if there is none.
inline std::pair<std::string_view, std::string_view> cut(std::string_view text, char separator) {
  const std::size_t at = text.find(separator);
  if (at == std::string_view::npos) {
    return {text, {}};
  }
  return {trim(text.substr(0, at)), trim(text.substr(at + 1))};
}

}  // namespace sipigw::sdp
