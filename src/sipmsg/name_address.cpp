#include <algorithm>

#include "address_syntax.hpp"
#include "sipigw/base/bytes.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/uri.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

/// The position of the "?" before headers that RFC 7044 puts into a URI, or npos.
std::size_t find_history_headers(std::string_view uri) {
  for (std::size_t at = uri.find('?'); at != npos; at = uri.find('?', at + 1)) {
    for (const std::string_view name : {"Reason", "Privacy"}) {
      if (equals_ignoring_case(uri.substr(at + 1, name.size()), name)) {
        return at;
      }
    }
  }
  return npos;
}

/// With the escapes that the sender of `Reason=SIP;text="Busy & away"` has left out.
std::string escaped_headers(std::string_view headers) {
  static constexpr Alphabet plain("!$'()*+-./:?[]_~");
  std::string out;
  bool is_in_name = true;
  for (std::size_t at = 0; at < headers.size();) {
    const std::string_view piece = headers.substr(at, step_over(headers, at) - at);
    const bool opens_escape =
        piece == "%" && headers.size() - at > 2 && from_hex(headers.substr(at + 1, 2));
    const bool ends_name = piece == "=" && is_in_name;
    is_in_name = piece == "&" || (is_in_name && !ends_name);
    if (opens_escape || ends_name || piece == "&") {
      out += piece;
    } else {
      append_escaped(out, piece, plain);
    }
    at += piece.size();
  }
  return out;
}

Result<Uri> read_uri(std::string_view text) {
  const std::size_t mark = std::min(find_history_headers(text), text.size());
  auto uri = Uri::parse(text);
  if (uri && (mark == text.size() || uri->scheme == Scheme::other ||
              (uri->scheme != Scheme::tel && !uri->headers.empty()))) {
    return uri;
  }
  std::string address;
  for (const char& c : text.substr(0, mark)) {
    if (static_cast<unsigned char>(c) < 0x80) {
      address += c;
    } else {
      append_escaped(address, {&c, 1}, uri_alphabet);
    }
  }
  auto mended = Uri::parse(address);
  if (!mended) {
    return uri;
  }
  if (mark < text.size() && mended->scheme != Scheme::other) {
    mended->headers = escaped_headers(text.substr(mark + 1));
  }
  return mended;
}

/// Nothing if it is badly quoted.
std::optional<std::string> display_name_in(std::string_view text) {
  if (!text.starts_with('"')) {
    return std::string(text);
  }
  auto content = take_quoted(text);
  return content && text.empty() ? std::optional(*std::move(content)) : std::nullopt;
}

bool has_sound_parameters(const AddressText& parts) {
  return (parts.parameters.empty() || parts.parameters.starts_with(';')) &&
         are_well_formed_parameters(parts.parameters);
}

/// RFC 3261 25.1: tokens, or one quoted string.
bool has_sound_display_name(const AddressText& parts) {
  const std::string_view name = parts.display_name;
  if (name.starts_with('"')) {
    return is_quoted_string(name);
  }
  return std::ranges::all_of(name,
                             [](char c) { return token_alphabet.has(c) || c == ' ' || c == '\t'; });
}

bool has_sound_uri(const AddressText& parts) {
  return parts.uri.find(';', find_history_headers(parts.uri)) == npos && Uri::parse(parts.uri);
}

bool lacks_brackets(std::string_view text, const AddressText& parts) {
  return !parts.display_name.empty() &&
         !trim(std::string_view(text.begin(), parts.uri.begin())).ends_with('<');
}

}  // namespace

Result<NameAddress> NameAddress::parse(std::string_view text) {
  const auto parts = take_apart(trim(text));
  if (!parts) {
    return parts.error();
  }
  auto uri = read_uri(parts->uri);
  if (!uri) {
    return uri.error();
  }
  // With a slip as well, either URI may be the one that was meant.
  auto name = display_name_in(parts->display_name);
  if (has_second_uri(*parts) && !(has_sound_display_name(*parts) && has_sound_parameters(*parts))) {
    return error_in("more than one URI", text);
  }
  if (!name) {
    name = parts->display_name;
    std::erase(*name, '"');
  }
  std::string_view parameters = parts->parameters;
  if (std::string_view rest = parameters; take_parameter(rest).find('=') == npos) {
    parameters = rest;  // stray text, unlike a parameter that only lacks its semicolon
  }
  return NameAddress{*std::move(name), *std::move(uri), salvaged_parameters(parameters)};
}

Result<NameAddress> NameAddress::parse_strictly(std::string_view text) {
  const auto parts = take_apart(trim(text));
  if (!parts) {
    return parts.error();
  }
  if (const auto uri = Uri::parse(parts->uri); !uri) {
    return uri.error();
  }
  const std::string_view name = parts->display_name;
  if (!is_quoted_string(name) && name.find_first_of("\"<") != npos) {
    return error_in("badly quoted display name", text);
  }
  if (lacks_brackets(text, *parts)) {
    return error_in("no angle brackets after the display name", text);
  }
  if (!parts->parameters.empty() && !parts->parameters.starts_with(';')) {
    return error_in("text after the closing angle bracket", text);
  }
  if (const auto parameters = parse_parameters(parts->parameters); !parameters) {
    return parameters.error();
  }
  return parse(text);
}

std::string NameAddress::to_string() const {
  std::string out;
  if (!display_name.empty()) {
    append_quoted(out, display_name);
    out += ' ';
  }
  out.append(1, '<').append(uri.to_string()) += '>';
  append_parameters(out, parameters);
  return out;
}

bool has_slip(std::string_view address) {
  const auto parts = take_apart(trim(address));
  return !parts || !has_sound_display_name(*parts) || lacks_brackets(address, *parts) ||
         !has_sound_uri(*parts) || !has_sound_parameters(*parts);
}

std::string without_slips(std::string_view address) {
  if (has_slip(address)) {
    if (const auto meant = NameAddress::parse(address)) {
      return meant->to_string();
    }
  }
  return std::string(address);
}

}  // namespace sipigw::sipmsg
