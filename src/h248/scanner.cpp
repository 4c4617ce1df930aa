#include "scanner.hpp"

#include <fmt/core.h>

#include "sipigw/h248/text_codec.hpp"

namespace sipigw::h248 {
namespace {

constexpr auto safe_chars = [] {
  std::array<bool, 256> safe{};
  for (std::size_t c = '!'; c <= '~'; ++c) {
    safe[c] = true;
  }
  for (const char c : std::string_view("\";[]{}:,#<>=")) {
    safe[static_cast<unsigned char>(c)] = false;
  }
  return safe;
}();

bool is_space(char c) {
  return c == ' ' || c == '\n' || c == '\r' || c == '\t';
}

std::size_t line_size(std::string_view text) {
  const auto end = std::ranges::find_if(text, [](char c) { return c == '\r' || c == '\n'; });
  return static_cast<std::size_t>(end - text.begin());
}

std::string_view without_leading_space(std::string_view text) {
  while (!text.empty() && (is_space(text.front()) || text.front() == ';')) {
    text.remove_prefix(text.front() == ';' ? line_size(text) : 1);
  }
  return text;
}

void append_unescaped(std::string& out, std::string_view line) {
  for (std::size_t at = line.find("\\}"); at != std::string_view::npos; at = line.find("\\}")) {
    out += line.substr(0, at);
    line.remove_prefix(at + 1);
  }
  out += line;
}

}  // namespace

bool is_safe_char(char c) {
  return safe_chars[static_cast<unsigned char>(c)];
}

Scanner::Scanner(std::string_view text) : text_(text), rest_(text) {
  skip(0);
}

void Scanner::skip(std::size_t count) {
  rest_ = without_leading_space(rest_.substr(count));
  word_size_ =
      static_cast<std::size_t>(std::ranges::find_if_not(rest_, is_safe_char) - rest_.begin());
}

void Scanner::fail(std::string_view cause) {
  if (ok()) {
    const auto line = 1 + std::ranges::count(text_.substr(0, text_.size() - rest_.size()), '\n');
    fault_ = fmt::format("line {}: {}", line, cause);
    skip(rest_.size());
  }
}

void Scanner::fail_expecting(std::string_view expected) {
  constexpr std::size_t longest_quote = 40;
  const std::string_view found =
      rest_.substr(0, std::clamp<std::size_t>(word_size_, 1, longest_quote));
  fail(at_end() ? fmt::format("expected {} but the message ends", expected)
                : fmt::format("expected {} but found '{}'", expected, printable(found)));
}

bool Scanner::next_opens(const Keyword& keyword) const {
  return keyword.is(peek()) && without_leading_space(rest_.substr(word_size_)).starts_with('{');
}

bool Scanner::accept(char c) {
  const bool found = next_is(c);
  if (found) {
    skip(1);
  }
  return found;
}

bool Scanner::accept(const Keyword& keyword) {
  const bool found = keyword.is(peek());
  if (found) {
    skip(word_size_);
  }
  return found;
}

bool Scanner::accept_prefix(std::string_view prefix) {
  const bool found = equals_ignoring_case(peek().substr(0, prefix.size()), prefix);
  if (found) {
    skip(prefix.size());
  }
  return found;
}

void Scanner::expect(char c) {
  if (!accept(c)) {
    fail_expecting(std::string{'\'', c, '\''});
  }
}

std::string_view Scanner::word(std::string_view what) {
  const std::string_view found = peek();
  if (found.empty()) {
    fail_expecting(what);
  }
  skip(word_size_);
  return found;
}

std::string_view Scanner::quoted() {
  const std::size_t end = rest_.find('"', 1);
  if (!next_is('"') || end == std::string_view::npos) {
    fail_expecting("text between two quotes");
    return {};
  }
  const std::string_view content = rest_.substr(1, end - 1);
  skip(end + 1);
  return content;
}

std::string_view Scanner::mid() {
  std::size_t size = word_size_;
  if (next_is('[') || next_is('<') || next_opens(keyword::mtp)) {
    size = rest_.find_first_of("]>}") + 1;
  }
  if (size == 0) {
    fail_expecting("an address or a device name");
  } else if (rest_.substr(size).starts_with(':')) {
    size = std::min(rest_.find_first_not_of("0123456789", size + 1), rest_.size());
  }
  const std::string_view found = rest_.substr(0, size);
  skip(size);
  return found;
}

std::string Scanner::lines() {
  expect('{');
  std::size_t end = rest_.find('}');
  while (end != std::string_view::npos && end > 0 && rest_[end - 1] == '\\') {
    end = rest_.find('}', end + 1);
  }
  if (end == std::string_view::npos) {
    fail("the braces around SDP or a digit map are never closed");
    return {};
  }
  std::string out;
  out.reserve(end + end / 8);
  for (std::string_view text = rest_.substr(0, end); !text.empty();) {
    const std::size_t size = line_size(text);
    append_unescaped(out, trim(text.substr(0, size)));
    out += "\r\n";
    text = without_leading_space(text.substr(size));
  }
  skip(end + 1);
  return out;
}

void Scanner::enter() {
  if (++depth_ > max_nesting) {
    fail(fmt::format("braces are nested more than {} deep", max_nesting));
  }
  expect('{');
}

void Scanner::leave() {
  --depth_;
  if (!accept('}')) {
    fail_expecting("',' or '}'");
  }
}

}  // namespace sipigw::h248
