#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "keywords.hpp"
#include "sipigw/h248/transport.hpp"

namespace sipigw::h248 {

/// Writes H.248 text: indented in the long form, and without spaces in the compact one.
class Writer {
 public:
  Writer(TextStyle style, unsigned version) : style_(style), version_(version) {
    out_.reserve(usual_size);
  }

  const TextStyle& style() const { return style_; }
  unsigned version() const { return version_; }
  std::string take() { return std::move(out_); }

  Writer& text(std::string_view text) {
    out_ += text;
    return *this;
  }
  Writer& number(std::uint32_t value) { return text(std::to_string(value)); }
  Writer& token(const Keyword& word) { return text(is_long() ? word.long_form : word.compact); }
  Writer& equals() { return text(is_long() ? " = " : "="); }

  template <typename Enum>
  Writer& choice(Keywords keywords, Enum value) {
    return token(keywords[static_cast<std::size_t>(value)]);
  }

  Writer& quoted(std::string_view content) {
    out_ += '"';
    for (const char c : content) {
      out_ += (c >= ' ' && c <= '~' && c != '"') || c == '\t' ? c : '?';
    }
    return text("\"");
  }

  /// An octet string in braces. SDP must start in the first column.
  void lines(std::string_view content, bool on_own_lines = true) {
    text(is_long() ? " {" : "{").text(on_own_lines && !content.empty() ? "\r\n" : "");
    for (std::size_t at = content.find('}'); at != std::string_view::npos; at = content.find('}')) {
      text(content.substr(0, at)).text("\\}");
      content.remove_prefix(at + 1);
    }
    text(content).text(content.ends_with('\\') ? " }" : "}");
  }

  /// Starts the next item between braces.
  Writer& item() {
    if (brace_is_due_) {
      text(is_long() ? " {" : "{");
    } else {
      text(",");
    }
    brace_is_due_ = false;
    return new_line();
  }
  Writer& item(const Keyword& word) { return item().token(word); }

  /// Braces around the items that `write_items` starts, and nothing if there are none.
  template <typename WriteItems>
  bool optional_braces(WriteItems write_items) {
    brace_is_due_ = true;
    ++depth_;
    write_items();
    --depth_;
    const bool written = !std::exchange(brace_is_due_, false);
    if (written) {
      new_line().text("}");
    }
    return written;
  }

  template <typename WriteItems>
  void braces(WriteItems write_items) {
    if (!optional_braces(write_items)) {
      empty_braces();
    }
  }
  void empty_braces() { text(is_long() ? " { }" : "{}"); }

 private:
  static constexpr std::size_t usual_size = 512;

  bool is_long() const { return style_.tokens == TokenForm::long_form; }

  Writer& new_line() {
    if (is_long()) {
      out_ += '\n';
      out_.append(2 * depth_, ' ');
    }
    return *this;
  }

  TextStyle style_;
  unsigned version_;
  std::string out_;
  std::size_t depth_ = 0;
  bool brace_is_due_ = false;
};

}  // namespace sipigw::h248
