#include "address_syntax.hpp"

#include <algorithm>

#include "sipigw/base/text.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

/// Whether `text` starts with a scheme, its colon and more.
bool starts_with_uri(std::string_view text) {
  const auto* const colon =
      std::ranges::find_if_not(text, [](char c) { return scheme_alphabet.has(c); });
  return colon != text.begin() && text.end() - colon > 1 && *colon == ':' && colon[1] != ' ';
}

/// Not the bracket of "Jo <3", nor that of a parameter like +sip.instance=<urn:uuid:1>.
bool opens_uri(std::string_view text, std::size_t at) {
  if (text[at] != '<' || (at > 0 && text[at - 1] == '=')) {
    return false;
  }
  return starts_with_uri(text.substr(std::min(text.find_first_not_of(" \t", at + 1), text.size())));
}

std::size_t find_opening_bracket(std::string_view text) {
  for (std::size_t at = 0; at < text.size(); at = step_over(text, at)) {
    if (opens_uri(text, at)) {
      return at;
    }
  }
  return npos;
}

/// A Reason among the URI's headers may have a text in quotes that holds a bracket.
std::size_t find_closing_bracket(std::string_view text, std::size_t opening) {
  // Only a few, or each address of a list could have all the rest searched.
  constexpr unsigned most_quoted_brackets = 4;
  std::size_t limit = opening;
  for (unsigned passed = 0; passed <= most_quoted_brackets && limit != npos; ++passed) {
    limit = text.find('<', limit + 1);
  }
  text = text.substr(0, limit);
  bool in_headers = false;
  for (std::size_t at = opening + 1; at < text.size() && text[at] != '<';
       at = in_headers ? step_over(text, at) : at + 1) {
    if (text[at] == '>') {
      return at;
    }
    in_headers = in_headers || text[at] == '?';
  }
  return npos;
}

/// RFC 3261 20.10: without brackets, the parameters are the header's.
AddressText take_apart_bare(std::string_view value) {
  std::size_t start = 0;
  std::size_t end = 0;
  bool has_colon = false;
  for (; end < value.size() && value[end] != ';'; end = step_over(value, end)) {
    has_colon = has_colon || value[end] == ':' || value[end] == '<';
    if (!has_colon && (value[end] == ' ' || value[end] == '\t')) {
      start = end + 1;
    }
  }
  return {trim(value.substr(0, start)), trim(value.substr(start, end - start)), value.substr(end)};
}

}  // namespace

Result<AddressText> take_apart(std::string_view value) {
  const std::size_t opening = find_opening_bracket(value);
  if (opening == npos) {
    return take_apart_bare(value);
  }
  const std::size_t closing = find_closing_bracket(value, opening);
  if (closing == npos) {
    return error_in("no closing angle bracket", value);
  }
  return AddressText{trim(value.substr(0, opening)),
                     trim(value.substr(opening + 1, closing - opening - 1)),
                     trim(value.substr(closing + 1))};
}

bool has_second_uri(const AddressText& address) {
  for (std::size_t at = 0; at < address.display_name.size(); ++at) {
    if (opens_uri(address.display_name, at)) {
      return true;
    }
  }
  return find_opening_bracket(address.parameters) != npos;
}

std::string_view tag_in(std::string_view value) {
  const auto address = take_apart(value);
  for (std::string_view rest = address ? address->parameters : take_apart_bare(value).parameters;
       !rest.empty();) {
    std::string_view parameter = take_parameter(rest);
    if (equals_ignoring_case(trim(take_until(parameter, '=')), "tag")) {
      if (const std::string_view tag = tag_from(parameter); !tag.empty()) {
        return tag;
      }
    }
  }
  return {};
}

std::size_t end_of_first_address(std::string_view list) {
  // Until a URI or a parameter has come, a comma belongs to a name like Doe, Jane.
  bool is_past_name = false;
  for (std::size_t at = 0; at < list.size(); at = step_over(list, at)) {
    if (opens_uri(list, at)) {
      const std::size_t closing = find_closing_bracket(list, at);
      at = closing == npos ? at : closing;
      is_past_name = true;
    } else if (list[at] == '=' || (list[at] == ':' && !list.substr(at).starts_with(": "))) {
      is_past_name = true;
    } else if (list[at] == ',' && (is_past_name || at == 0)) {
      return at;
    }
  }
  return list.size();
}

}  // namespace sipigw::sipmsg
