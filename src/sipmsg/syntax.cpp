#include "syntax.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::sipmsg {
namespace {

/// To a reader in C, a NUL ends the text.
bool is_line_end(char c) {
  return c == '\r' || c == '\n' || c == '\0';
}

std::size_t find_closing_quote(std::string_view text, std::size_t opening) {
  for (std::size_t at = opening + 1; at < text.size(); at += text[at] == '\\' ? 2U : 1U) {
    if (text[at] == '"') {
      return at;
    }
  }
  return npos;
}

constexpr Alphabet ipv6_alphabet("[]:.");

bool needs_no_quotes(std::string_view name, std::string_view value) {
  if (token_alphabet.spells(value)) {
    return true;
  }
  if (equals_ignoring_case(name, "tag")) {
    return tag_from(value) == value && std::ranges::none_of(value, is_line_end);
  }
  // Via's "received" has its IPv6 address without brackets.
  return (value.starts_with('[') || equals_ignoring_case(name, "received")) &&
         ipv6_alphabet.spells(value);
}

/// Of `"Busy" here` and of `"Busy`, the word Busy.
std::string salvaged_value(std::string_view value) {
  if (std::string_view quoted = value.substr(0, step_over(value, 0)); quoted.size() > 1) {
    return *take_quoted(quoted);
  }
  return std::string(trim(value.substr(1)));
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
  const std::size_t first = text.find(wanted);
  if (first == npos || text.substr(0, first).find('"') == npos) {
    return first;
  }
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

std::size_t step_over(std::string_view text, std::size_t at) {
  if (text[at] != '"') {
    return at + (text[at] == '\\' && text.substr(at + 1).starts_with('"') ? 2 : 1);
  }
  const std::size_t closing = find_closing_quote(text, at);
  if (closing == npos) {
    return at + 1;
  }
  // In `a="open;b="shut"`, the second quote opens another value.
  const std::size_t next = text.find_first_not_of(" \t", closing + 1);
  const bool opens_another = text[closing - 1] == '=' && next != npos &&
                             std::string_view(";,<>&").find(text[next]) == npos;
  return opens_another ? at + 1 : closing + 1;
}

bool is_quoted_string(std::string_view text) {
  return text.starts_with('"') && find_closing_quote(text, 0) == text.size() - 1;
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

bool read_host_and_port(std::string_view text, std::string& host,
                        std::optional<std::uint16_t>& port) {
  static constexpr Alphabet host_name_alphabet("-._");
  const bool ipv6 = text.starts_with('[');
  const std::size_t colon = text.find(':', ipv6 ? text.find(']') : 0);
  host = trim(text.substr(0, colon));
  if (colon != npos) {
    port = parse_number<std::uint16_t>(trim(text.substr(colon + 1)));
  }
  const bool good_host =
      ipv6 ? IpAddress::parse(host).has_value() : host_name_alphabet.spells(host);
  return good_host && (colon == npos || port);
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
  if (text.find('\r') != npos || text.find('\n') != npos || text.find('\0') != npos) {
    std::replace_if(out.end() - std::ssize(text), out.end(), is_line_end, ' ');
  }
}

Result<Parameters> parse_parameters(std::string_view text) {
  Parameters parameters;
  while (!text.empty()) {
    const std::string_view item = take_parameter(text);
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

Parameters salvaged_parameters(std::string_view text) {
  Parameters parameters;
  while (!text.empty()) {
    std::string_view value = take_parameter(text);
    const std::string_view name = trim(take_until(value, '='));
    value = trim(value);
    if (equals_ignoring_case(name, "tag")) {
      if (const std::string_view tag = tag_from(value); !tag.empty()) {
        parameters.add({std::string(name), std::string(tag)});
      }
    } else if (token_alphabet.spells(name)) {
      const bool quoted = value.starts_with('"');
      parameters.add(
          {std::string(name), quoted ? salvaged_value(value) : std::string(value), quoted});
    }
  }
  return parameters;
}

bool are_well_formed_parameters(std::string_view text) {
  while (!text.empty()) {
    text.remove_prefix(text.starts_with(';') ? 1 : 0);
    const std::string_view item = text.substr(0, find_unquoted(text, ';'));
    text.remove_prefix(item.size());
    std::string_view value = item;
    const std::string_view name = trim(take_until(value, '='));
    value = trim(value);
    if (!token_alphabet.spells(name) ||
        (item.find('=') != npos && !is_quoted_string(value) && !needs_no_quotes(name, value))) {
      return false;
    }
  }
  return true;
}

std::string_view take_parameter(std::string_view& text) {
  std::size_t end = 0;
  while (end < text.size() && text[end] != ';') {
    end = step_over(text, end);
  }
  const std::string_view taken = text.substr(0, end);
  text.remove_prefix(std::min(end + 1, text.size()));
  return trim(taken);
}

std::string_view tag_from(std::string_view value) {
  value = trim(value);
  if (token_alphabet.spells(value) || is_quoted_string(value)) {
    return value;
  }
  value.remove_prefix(value.starts_with('"') ? 1 : 0);
  return value.substr(0, value.find_first_of(" \t,;\"<>\\"));
}

void append_parameters(std::string& out, const Parameters& parameters) {
  for (const auto& [name, value, quoted] : parameters) {
    out += ';';
    append_escaped(out, name, token_alphabet);
    if (value.empty() && !quoted) {
      continue;
    }
    out += '=';
    if (!quoted && needs_no_quotes(name, value)) {
      out += value;
    } else {
      append_quoted(out, value);
    }
  }
}

std::string unfolded(std::string_view lines) {
  std::string value;
  while (!lines.empty()) {
    if (const std::string_view line = trim(take_line(lines)); !line.empty()) {
      value.append(value.empty() ? "" : " ").append(line);
    }
  }
  return value;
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
