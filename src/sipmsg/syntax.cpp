#include "syntax.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::sipmsg {
namespace {

bool is_line_end(char c) {
  return c == '\r' || c == '\n';
}

bool opens_continuation(std::string_view text) {
  return text.starts_with(' ') || text.starts_with('\t');
}

Result<Parameter> parse_parameter(std::string_view text) {
  std::string_view value = text;
  const std::string_view name = trim(take_until(value, '='));
  value = trim(value);
  if (!token_alphabet.spells(name)) {
    return error_in("bad parameter name", text);
  }
  if (!value.starts_with('"')) {
    return Parameter{std::string(name), std::string(value)};
  }
  auto content = take_quoted(value);
  if (!content || !value.empty()) {
    return error_in("badly quoted parameter", text);
  }
  return Parameter{std::string(name), *std::move(content), true};
}

}  // namespace

bool Alphabet::spells(std::string_view text) const {
  return !text.empty() && std::ranges::all_of(text, [this](char c) { return has(c); });
}

Error error_in(std::string_view problem, std::string_view text) {
  constexpr std::size_t longest_quotation = 60;
  // The text goes to the log, and may hold a withheld number.
  std::string quotation = printable(text.substr(0, longest_quotation));
  std::ranges::replace_if(quotation, is_digit, '#');
  return {fmt::format("{}: '{}'", problem, quotation)};
}

std::string_view take_until(std::string_view& text, char separator) {
  const std::size_t end = text.find(separator);
  const std::string_view taken = text.substr(0, end);
  text.remove_prefix(end == npos ? text.size() : end + 1);
  return taken;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = take_until(text, '\n');
  return line.ends_with('\r') ? line.substr(0, line.size() - 1) : line;
}

std::size_t find_unquoted(std::string_view text, char wanted) {
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') {
      quoted = !quoted;
    } else if (quoted) {
      at += text[at] == '\\' ? 1U : 0U;
    } else if (text[at] == wanted) {
      return at;
    }
  }
  return npos;
}

std::string_view tag_in(std::string_view value) {
  if (const std::size_t bracket = find_unquoted(value, '<'); bracket != npos) {
    value.remove_prefix(bracket);
    take_until(value, '>');
  }
  for (std::size_t at = find_unquoted(value, ';'); at != npos;) {
    value.remove_prefix(at + 1);
    at = find_unquoted(value, ';');
    std::string_view parameter = value.substr(0, at);
    if (equals_ignoring_case(trim(take_until(parameter, '=')), "tag")) {
      return trim(parameter);
    }
  }
  return {};
}

Result<std::string> take_quoted(std::string_view& text) {
  std::string content;
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == '"') {
      text.remove_prefix(at + 1);
      return content;
    }
    if (text[at] == '\\' && at + 1 < text.size()) {
      ++at;
    }
    content += text[at];
  }
  return error_in("no closing quote", text);
}

void append_quoted(std::string& out, std::string_view text) {
  out += '"';
  for (const char c : text) {
    if (is_line_end(c)) {
      out += ' ';
      continue;
    }
    if (c == '"' || c == '\\' || c == '\x7f' || static_cast<unsigned char>(c) < ' ') {
      out += '\\';
    }
    out += c;
  }
  out += '"';
}

void append_escaped(std::string& out, std::string_view text, const Alphabet& plain) {
  if (plain.spells(text)) {
    out += text;
    return;
  }
  for (const char c : text) {
    if (plain.has(c)) {
      out += c;
    } else {
      out += fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
  }
}

void append_on_one_line(std::string& out, std::string_view text) {
  out += text;
  if (text.find('\r') != npos || text.find('\n') != npos) {
    std::replace_if(out.end() - std::ssize(text), out.end(), is_line_end, ' ');
  }
}

Result<Parameters> parse_parameters(std::string_view text) {
  Parameters parameters;
  while (!text.empty()) {
    const std::size_t end = find_unquoted(text, ';');
    const std::string_view item = trim(text.substr(0, end));
    text.remove_prefix(end == npos ? text.size() : end + 1);
    if (item.empty()) {
      continue;
    }
    auto parameter = parse_parameter(item);
    if (!parameter) {
      return parameter.error();
    }
    parameters.add(*std::move(parameter));
  }
  return parameters;
}

void append_parameters(std::string& out, const Parameters& parameters) {
  static constexpr Alphabet ipv6_reference("[]:.");
  for (const auto& [name, value, quoted] : parameters) {
    out += ';';
    append_escaped(out, name, token_alphabet);
    if (value.empty() && !quoted) {
      continue;
    }
    out += '=';
    if (!quoted && (token_alphabet.spells(value) ||
                    (value.starts_with('[') && ipv6_reference.spells(value)))) {
      out += value;
    } else {
      append_quoted(out, value);
    }
  }
}

Result<Headers> take_headers(std::string_view& text) {
  Headers headers;
  std::string unfolded;
  while (text.find('\n') != npos) {
    const std::string_view line = take_line(text);
    if (line.empty()) {
      return headers;
    }
    std::string_view value = line;
    const std::string_view name = trim(take_until(value, ':'));
    if (line.find(':') == npos || opens_continuation(line) || !token_alphabet.spells(name)) {
      return error_in("not a header field", line);
    }
    if (opens_continuation(text)) {  // RFC 3261 7.3.1
      unfolded = trim(value);
      while (opens_continuation(text)) {
        unfolded.append(1, ' ').append(trim(take_line(text)));
      }
      value = unfolded;
    }
    value = trim(value);
    if (value.find('\r') != npos) {
      return error_in("CR inside a header field", line);
    }
    if (headers.size() == max_header_count) {
      return Error{fmt::format("more than {} header fields", max_header_count)};
    }
    headers.add(name, value);
  }
  return Error{"no empty line after the header fields"};
}

void append_header(std::string& out, std::string_view name, std::string_view value) {
  if (name.empty()) {
    return;
  }
  append_escaped(out, name, token_alphabet);
  out += ": ";
  append_on_one_line(out, value);
  out += "\r\n";
}

}  // namespace sipigw::sipmsg
