#include "sipigw/sipmsg/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/uri.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

struct PrivacyValue {
  std::string_view name;
  bool Privacy::* flag;
};

// RFC 3323 4.2 wants "critical" last.
constexpr auto privacy_values = std::to_array<PrivacyValue>({
    {"id", &Privacy::id},
    {"header", &Privacy::header},
    {"user", &Privacy::user},
    {"session", &Privacy::session},
    {"history", &Privacy::history},
    {"none", &Privacy::none},
    {"critical", &Privacy::critical},
});

/// The next run of token characters, which is removed from `text` with all before it.
std::string_view take_token(std::string_view& text) {
  while (!text.empty() && !token_alphabet.has(text.front())) {
    text.remove_prefix(1);
  }
  std::size_t size = 0;
  while (size < text.size() && token_alphabet.has(text[size])) {
    ++size;
  }
  const std::string_view token = text.substr(0, size);
  text.remove_prefix(size);
  return token;
}

/// With a stray quote in a Via, what we add to it could end up inside a quoted string.
bool has_stray_quote(std::string_view parameters) {
  if (parameters.find('"') == npos) {
    return false;
  }
  while (!parameters.empty()) {
    std::string_view value = take_parameter(parameters);
    if (take_until(value, '=').find('"') != npos ||
        (value.find('"') != npos && !is_quoted_string(trim(value)))) {
      return true;
    }
  }
  return false;
}

}  // namespace

Result<TokenValue> TokenValue::parse(std::string_view text) {
  std::string_view rest = text;
  std::string_view subtype = take_until(rest, ';');
  const bool is_media_type = subtype.find('/') != npos;
  const std::string_view type = trim(take_until(subtype, '/'));
  subtype = trim(subtype);
  if (!token_alphabet.spells(type) || (is_media_type && !token_alphabet.spells(subtype))) {
    return error_in("not a token or media type", text);
  }
  TokenValue value{std::string(type), salvaged_parameters(rest)};
  if (is_media_type) {
    value.token.append(1, '/').append(subtype);
  }
  return value;
}

std::string TokenValue::to_string() const {
  std::string out = token;
  append_parameters(out, parameters);
  return out;
}

bool TokenValue::is(std::string_view other) const {
  return equals_ignoring_case(token, other);
}

Result<CSeq> CSeq::parse(std::string_view text) {
  text = trim(text);
  const std::size_t gap = std::min(text.find_first_of(" \t"), text.size());
  const auto number = parse_number<std::uint32_t>(text.substr(0, gap));
  const std::string_view method = trim(text.substr(gap));
  if (!number || !token_alphabet.spells(method)) {
    return error_in("bad CSeq", text);
  }
  return CSeq{*number, std::string(method)};
}

std::string CSeq::to_string() const {
  return std::to_string(number).append(1, ' ').append(method_text);
}

Result<Via> Via::parse(std::string_view value) {
  std::string_view parameters = value;
  std::string_view rest = take_until(parameters, ';');
  // Any version, so that a request of another one can get its 505.
  const bool is_sip = equals_ignoring_case(trim(take_until(rest, '/')), "SIP") &&
                      token_alphabet.spells(trim(take_until(rest, '/')));
  rest = trim(rest);
  const auto* const gap = std::ranges::find_if(rest, [](char c) { return c == ' ' || c == '\t'; });
  Via via{.transport = std::string(rest.begin(), gap)};
  if (!is_sip || !token_alphabet.spells(via.transport) || has_stray_quote(parameters) ||
      !read_host_and_port(trim({gap, rest.end()}), via.host, via.port)) {
    return error_in("bad Via", value);
  }
  via.parameters = salvaged_parameters(parameters);
  return via;
}

std::string Via::to_string() const {
  std::string text =
      fmt::format("SIP/2.0/{} {}{}", transport, host, port ? fmt::format(":{}", *port) : "");
  append_parameters(text, parameters);
  return text;
}

namespace {

Result<Reason> salvaged_reason(std::string_view value) {
  auto parsed = TokenValue::parse(value);
  if (!parsed) {
    return parsed.error();
  }
  Reason reason{.protocol = std::move(parsed->token), .parameters = std::move(parsed->parameters)};
  if (const auto digits = reason.parameters.get("cause")) {
    reason.cause = parse_number<std::uint16_t>(*digits);
    if (!reason.cause) {
      return error_in("bad cause in Reason", value);
    }
  }
  reason.text = reason.parameters.get("text").value_or("");
  reason.parameters.remove("cause");
  reason.parameters.remove("text");
  return reason;
}

}  // namespace

Result<Reason> Reason::parse(std::string_view value) {
  const auto parameters = parse_parameters(value.substr(std::min(value.find(';'), value.size())));
  return parameters ? salvaged_reason(value) : parameters.error();
}

std::optional<Reason> Reason::find(const Headers& headers, std::string_view protocol) {
  for (const std::string_view value : headers.get_list("Reason")) {
    if (auto reason = salvaged_reason(value);
        reason && equals_ignoring_case(reason->protocol, protocol)) {
      return *std::move(reason);
    }
  }
  return std::nullopt;
}

std::string Reason::to_string() const {
  std::string out = protocol;
  if (cause) {
    out.append(";cause=").append(std::to_string(*cause));
  }
  if (!text.empty()) {
    out += ";text=";
    append_quoted(out, text);
  }
  append_parameters(out, parameters);
  return out;
}

namespace {

/// By the words alone, so that no slip elsewhere in the header hides the wish.
bool hides_its_number(std::string_view remote_party) {
  std::string text = to_lower(remote_party);
  std::erase_if(text, [](char c) { return c == ' ' || c == '\t' || c == '"'; });
  if (const auto party = NameAddress::parse(remote_party);
      party && to_lower(party->parameters.get("party").value_or("")).starts_with("redirect")) {
    return false;
  }
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view parameter = take_until(rest, ';');
    const std::size_t wish = parameter.find("privacy=");
    if (parameter.find("full", wish) != npos || parameter.find("uri", wish) != npos) {
      return true;
    }
  }
  return false;
}

void add_values(Privacy& privacy, std::string_view values) {
  while (!values.empty()) {
    const std::string_view token = take_token(values);
    for (const auto& [name, flag] : privacy_values) {
      privacy.*flag = privacy.*flag || equals_ignoring_case(token, name);
    }
  }
}

/// Not `?Privacy:history`, which is about one URI.
bool ends_with_privacy_name(std::string_view text) {
  constexpr std::string_view name = "privacy";
  text = text.substr(0, text.find_last_not_of(" \t") + 1);
  const std::size_t start = text.size() - std::min(text.size(), name.size());
  return equals_ignoring_case(text.substr(start), name) &&
         (start == 0 || std::string_view("?&;").find(text[start - 1]) == npos);
}

/// The values of a Privacy line that a leading blank or a lost line break has made part of `value`.
std::string_view swallowed_privacy(std::string_view value) {
  std::size_t unquoted = 0;
  for (std::size_t at = value.find(':'); at != npos; at = value.find(':', at + 1)) {
    if (!ends_with_privacy_name(value.substr(0, at))) {
      continue;
    }
    while (unquoted < at) {
      unquoted = step_over(value, unquoted);
    }
    if (unquoted == at) {
      return value.substr(at + 1);
    }
  }
  return {};
}

/// What is dropped as a slip may have been the wish.
bool may_have_lost_its_privacy(const Header& field) {
  const auto is_named = [&](std::string_view name) { return same_header_name(field.name, name); };
  if (!(is_named("From") || is_named("P-Asserted-Identity") || is_named("P-Preferred-Identity")) ||
      to_lower(field.value).find("privacy") == npos) {
    return false;
  }
  const Headers alone{field};
  return std::ranges::any_of(alone.get_list(field.name), [](std::string_view address) {
    return has_slip(address) && to_lower(address).find("privacy") != npos;
  });
}

}  // namespace

Privacy Privacy::of(const Headers& headers) {
  Privacy privacy;
  bool is_withheld = std::ranges::any_of(headers.get_list("Remote-Party-ID"), hides_its_number);
  for (const Header& field : headers) {
    add_values(privacy, swallowed_privacy(field.value));
    is_withheld = is_withheld || may_have_lost_its_privacy(field);
  }
  privacy.none = false;  // Only a header of its own may lift a restriction.
  const bool has_swallowed_wish = !privacy.to_string().empty();
  for (const std::string_view value : headers.get_all("Privacy")) {
    add_values(privacy, value);
  }
  privacy.id = privacy.id || is_withheld;
  privacy.none = privacy.none && !is_withheld && !has_swallowed_wish;
  return privacy;
}

std::string Privacy::to_string() const {
  std::string out;
  for (const auto& [name, flag] : privacy_values) {
    if (this->*flag) {
      out.append(out.empty() ? "" : ";").append(name);
    }
  }
  return out;
}

}  // namespace sipigw::sipmsg
