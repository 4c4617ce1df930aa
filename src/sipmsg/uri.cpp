#include "sipigw/sipmsg/uri.hpp"

#include <array>
#include <charconv>

#include "sipigw/base/text.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

// RFC 3261 25.1. The semicolon is missing from the user's because it opens a user parameter.
constexpr Alphabet user_alphabet("-_.!~*'()&=+$,?/");
constexpr Alphabet password_alphabet("-_.!~*'()&=+$,");
constexpr Alphabet parameter_alphabet("-_.!~*'()[]/:&+$");
constexpr Alphabet user_parameter_alphabet("-_.!~*'()/&+$,");
constexpr Alphabet host_alphabet("-._[]:");

/// In the order of Scheme.
constexpr auto scheme_names = std::to_array<std::string_view>({"sip", "sips", "tel"});

Scheme scheme_named(std::string_view name) {
  std::size_t index = 0;
  while (index < scheme_names.size() && !equals_ignoring_case(scheme_names[index], name)) {
    ++index;
  }
  return static_cast<Scheme>(index);
}

/// The octet that the escape at the start of `text` stands for.
std::optional<char> escaped_octet(std::string_view text) {
  unsigned char octet = 0;
  if (text.size() < 3 || std::from_chars(&text[1], &text[2] + 1, octet, 16).ptr != &text[2] + 1) {
    return std::nullopt;
  }
  return static_cast<char>(octet);
}

bool escapes_are_whole(std::string_view text) {
  for (std::size_t at = text.find('%'); at != npos; at = text.find('%', at + 1)) {
    if (!escaped_octet(text.substr(at))) {
      return false;
    }
  }
  return true;
}

std::string unescape(std::string_view text) {
  std::string plain;
  for (std::size_t at = text.find('%'); at != npos; at = text.find('%')) {
    plain.append(text.substr(0, at)) += escaped_octet(text.substr(at)).value_or('%');
    text.remove_prefix(std::min(at + 3, text.size()));
  }
  return plain += text;
}

Parameters parse_uri_parameters(std::string_view text) {
  Parameters parameters;
  while (!text.empty()) {
    std::string_view item = take_until(text, ';');
    if (const std::string_view name = take_until(item, '='); !name.empty()) {
      parameters.add({unescape(name), unescape(item)});
    }
  }
  return parameters;
}

void append_uri_parameters(std::string& out, const Parameters& parameters, const Alphabet& plain) {
  for (const Parameter& parameter : parameters) {
    out += ';';
    append_escaped(out, parameter.name, plain);
    if (!parameter.value.empty()) {
      out += '=';
      append_escaped(out, parameter.value, plain);
    }
  }
}

void append_uri_headers(std::string& out, std::string_view headers) {
  if (!headers.empty()) {
    append_escaped(out += '?', headers, uri_alphabet);
  }
}

void read_user(Uri& uri, std::string_view text) {
  uri.user = unescape(take_until(text, ';'));
  uri.user_parameters = parse_uri_parameters(text);
}

}  // namespace

Result<Uri> Uri::parse(std::string_view text) {
  std::string_view rest = text;
  const std::string_view scheme_name = take_until(rest, ':');
  if (!scheme_alphabet.spells(scheme_name) || !uri_alphabet.spells(rest)) {
    return error_in("not a URI", text);
  }
  Uri uri{.scheme = scheme_named(scheme_name)};
  if (uri.scheme == Scheme::other) {
    uri.opaque = text;
    return uri;
  }
  if (!escapes_are_whole(rest)) {
    return error_in("bad %-escape in URI", text);
  }
  if (uri.scheme == Scheme::tel) {
    read_user(uri, rest);
    if (uri.user.empty()) {
      return error_in("no number in URI", text);
    }
    return uri;
  }
  if (rest.find('@') != npos) {
    std::string_view user_info = take_until(rest, '@');
    read_user(uri, take_until(user_info, ':'));
    uri.password = unescape(user_info);
    if (uri.user.empty()) {
      return error_in("no user before the @ in URI", text);
    }
  }
  std::string_view address = take_until(rest, '?');
  if (!read_host_and_port(take_until(address, ';'), uri.host, uri.port)) {
    return error_in("bad host or port in URI", text);
  }
  uri.parameters = parse_uri_parameters(address);
  uri.headers = rest;
  return uri;
}

std::string Uri::to_string() const {
  std::string out;
  if (scheme == Scheme::other) {
    append_escaped(out, opaque, uri_alphabet);
    return out;
  }
  out.append(scheme_names.at(static_cast<std::size_t>(scheme))) += ':';
  if (!user.empty()) {
    append_escaped(out, user, user_alphabet);
    append_uri_parameters(out, user_parameters, user_parameter_alphabet);
    if (scheme == Scheme::tel) {
      append_uri_headers(out, headers);
      return out;
    }
    if (!password.empty()) {
      out += ':';
      append_escaped(out, password, password_alphabet);
    }
    out += '@';
  }
  append_escaped(out, host, host_alphabet);
  if (port) {
    out.append(1, ':').append(std::to_string(*port));
  }
  append_uri_parameters(out, parameters, parameter_alphabet);
  append_uri_headers(out, headers);
  return out;
}

}  // namespace sipigw::sipmsg
