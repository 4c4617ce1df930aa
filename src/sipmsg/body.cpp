#include "sipigw/sipmsg/body.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sipigw/base/text.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

constexpr std::string_view crlf = "\r\n";
/// What senders leave after the last boundary in the place of "--".
constexpr std::string_view padding{"- \t\r\n\0", 6};

bool starts_ignoring_case(std::string_view text, std::string_view prefix) {
  return equals_ignoring_case(text.substr(0, prefix.size()), prefix);
}

bool describes_content(std::string_view name) {
  return starts_ignoring_case(name, "Content-") || same_header_name(name, "Content-Type") ||
         same_header_name(name, "Content-Encoding") || same_header_name(name, "Content-Length");
}

struct Delimiter {
  /// Where the part before it ends: the line break before "--boundary" belongs to the delimiter.
  std::size_t start;
  std::size_t end;
  bool closes;
};

/// The first delimiter line whose "--boundary" stands at or after `from` (RFC 2046 5.1.1).
/// From `tail` on, the body has only padding.
std::optional<Delimiter> find_delimiter(std::string_view body, std::string_view dash_boundary,
                                        std::size_t from, std::size_t tail) {
  for (std::size_t at = body.find(dash_boundary, from); at != npos;
       at = body.find(dash_boundary, at + 1)) {
    if (at != 0 && body[at - 1] != '\n') {
      continue;
    }
    std::string_view rest = body.substr(at + dash_boundary.size());
    const bool closes = rest.starts_with("--");
    rest.remove_prefix(closes ? 2 : 0);
    if (trim(take_line(rest)).empty()) {
      const std::size_t line_break = body.substr(0, at).ends_with(crlf) ? 2 : 1;
      return Delimiter{at - std::min(at, line_break), body.size() - rest.size(),
                       closes || body.size() - rest.size() >= tail};
    }
  }
  return std::nullopt;
}

std::string_view without_padding(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
  return text.substr(0, text.find_last_not_of(padding) + 1);
}

/// A last line that is the boundary in any case of letters, with any number of dashes but none.
std::optional<Delimiter> misspelt_close(std::string_view body, std::string_view dash_boundary,
                                        std::size_t from) {
  const std::size_t last = body.find_last_not_of(padding);
  const std::size_t feed = body.rfind('\n', last);
  if (last == npos || feed == npos || feed < from) {
    return std::nullopt;
  }
  const std::string_view line = body.substr(feed + 1);
  if (line.find('-') == npos ||
      !equals_ignoring_case(without_padding(line), without_padding(dash_boundary))) {
    return std::nullopt;
  }
  return Delimiter{feed - (body[feed - 1] == '\r' ? 1 : 0), body.size(), true};
}

/// For a last part, starting at `from`, whose delimiter is misspelt, lacks its line break or is
/// absent. Nothing if a boundary is followed by more, as another part may be hidden there.
std::optional<Delimiter> presumed_close(std::string_view body, std::string_view dash_boundary,
                                        std::size_t from) {
  const std::size_t at = std::min(body.find(dash_boundary, from), body.size());
  if (const auto misspelt = misspelt_close(body, dash_boundary, from);
      misspelt && misspelt->start < at) {
    return misspelt;
  }
  if (body.find_first_not_of(padding, at + dash_boundary.size()) != npos) {
    return std::nullopt;
  }
  const std::size_t line_break = body.substr(0, at).ends_with(crlf) ? 2 : 0;
  return Delimiter{at - line_break, body.size(), true};
}

bool opens_continuation(std::string_view text) {
  return text.starts_with(' ') || text.starts_with('\t');
}

/// Reads the header fields of a part and the empty line after them (RFC 2045 3).
Result<Headers> take_part_headers(std::string_view& text) {
  Headers headers;
  std::string joined;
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
      joined = trim(value);
      while (opens_continuation(text)) {
        joined.append(1, ' ').append(trim(take_line(text)));
      }
      value = joined;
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

/// Of one with a slip, such as "signal handling=optional", only the two things that count.
Result<TokenValue> disposition_as_meant(std::string_view value) {
  auto disposition = TokenValue::parse(value.substr(0, value.find_first_of(" \t;,")));
  if (disposition && to_lower(value).find("optional") != npos) {
    disposition->parameters.set("handling", "optional");
  }
  return disposition;
}

Result<BodyPart> describe(const Headers& headers) {
  auto type = TokenValue::parse(headers.get("Content-Type").value_or("text/plain"));
  if (!type) {
    return Error{"Content-Type: " + type.error().message};
  }
  BodyPart part{.type = *std::move(type)};
  for (const auto& [name, value] : headers) {
    if (same_header_name(name, "Content-Disposition")) {
      auto disposition = TokenValue::parse(value);
      if (!disposition) {
        disposition = disposition_as_meant(value);
      }
      if (!disposition) {
        return Error{"Content-Disposition: " + disposition.error().message};
      }
      part.disposition = *std::move(disposition);
    } else if (describes_content(name) && !same_header_name(name, "Content-Type") &&
               !same_header_name(name, "Content-Length")) {
      part.headers.add(name, value);
    }
  }
  return part;
}

std::string type_named_in(std::string_view part) {
  constexpr std::string_view label = "Content-Type:";
  while (!part.empty()) {
    if (const std::string_view line = take_line(part); starts_ignoring_case(line, label)) {
      return std::string(trim(line.substr(label.size())));
    }
  }
  return "application/octet-stream";
}

bool opens_a_part(std::string_view text) {
  return starts_ignoring_case(text, "Content-");
}

/// Whether a delimiter and the next part are stuck to the end of a line of this one.
bool hides_a_part(std::string_view part, const std::string& dash_boundary) {
  const std::string line_end = dash_boundary + "\r\n";
  for (std::size_t at = part.find(line_end); at != npos; at = part.find(line_end, at + 1)) {
    const bool is_of_a_longer_boundary = at > 0 && part[at - 1] == '-';
    if (!is_of_a_longer_boundary && opens_a_part(part.substr(at + line_end.size()))) {
      return true;
    }
  }
  return false;
}

/// Gathers the leaves of a body.
class PartReader {
 public:
  enum class Slips : std::uint8_t { refused, passed_over };
  explicit PartReader(Slips slips = Slips::refused) : slips_(slips) {}

  Outcome read_entity(const Headers& headers, std::string_view content, std::size_t depth) {
    auto part = describe(headers);
    if (!part) {
      return part.error();
    }
    if (starts_ignoring_case(part->type.token, "multipart/")) {
      return read_multipart(part->type.parameters.get("boundary").value_or(""), content, depth + 1);
    }
    if (parts_.size() == max_body_parts) {
      return Error{fmt::format("more than {} body parts", max_body_parts)};
    }
    part->content = content;
    parts_.push_back(*std::move(part));
    return Done{};
  }

  std::vector<BodyPart> take_parts() { return std::move(parts_); }

 private:
  Outcome read_multipart(std::string_view boundary, std::string_view body, std::size_t depth) {
    constexpr std::size_t longest_boundary = 70;
    if (depth > max_multipart_depth) {
      return Error{fmt::format("multipart bodies nested more than {} deep", max_multipart_depth)};
    }
    if (boundary.empty() || boundary.size() > longest_boundary) {
      return Error{"multipart body without a boundary parameter of 1 to 70 characters"};
    }
    const std::string dash_boundary = std::string("--").append(boundary);
    const std::size_t tail = body.find_last_not_of(padding) + 1;
    auto opening = find_delimiter(body, dash_boundary, 0, tail);
    if (!opening || opening->closes) {
      return error_in("no part opens with the boundary", boundary);
    }
    // A part behind a premature "--boundary--" may be the ISUP that withholds a number.
    while (!opening->closes || opens_a_part(body.substr(opening->end))) {
      auto next = find_delimiter(body, dash_boundary, opening->end, tail);
      if (!next) {
        next = presumed_close(body, dash_boundary, opening->end);
      }
      if (!next && slips_ == Slips::passed_over) {
        next = Delimiter{body.size(), body.size(), true};
      }
      if (!next) {
        return error_in("multipart body is not closed by its boundary", boundary);
      }
      if (next->start < opening->end) {  // the same delimiter twice
        opening = next;
        continue;
      }
      if (hides_a_part(body.substr(opening->end, next->start - opening->end), dash_boundary)) {
        return error_in("a delimiter does not begin its line", boundary);
      }
      if (auto outcome = read_part(body.substr(opening->end), next->start - opening->end, depth);
          !outcome) {
        return outcome;
      }
      opening = next;
    }
    return Done{};
  }

  /// `text` runs on past the part's `size`, so that the delimiter's line break can end the headers
  /// of a part with no content (RFC 2046 5.1.1).
  Outcome read_part(std::string_view text, std::size_t size, std::size_t depth) {
    const std::string_view after = text.substr(size);
    const std::size_t bare_line_break = after.starts_with('\n') ? 1 : 0;
    const std::size_t line_break = after.starts_with(crlf) ? 2 : bare_line_break;
    std::string_view rest = text.substr(0, size + line_break);
    const auto headers = take_part_headers(rest);
    if (!headers && slips_ == Slips::passed_over) {
      return read_entity({{"Content-Type", type_named_in(text.substr(0, size))}}, "", depth);
    }
    if (!headers) {
      return Error{"body part: " + headers.error().message};
    }
    std::string_view content = rest.substr(0, rest.size() - std::min(rest.size(), line_break));

    // The boundary decides. A part's own length only settles whether line breaks at its end are
    // content, since some equipment adds one and some lets the content's last serve the delimiter.
    const auto length = parse_number<std::size_t>(headers->get("Content-Length").value_or(""));
    if (length && *length <= rest.size() && rest.find_first_not_of(crlf, *length) == npos) {
      content = rest.substr(0, *length);
    }
    return read_entity(*headers, content, depth);
  }

  Slips slips_;
  std::vector<BodyPart> parts_;
};

void add_content_headers(Headers& headers, const BodyPart& part) {
  headers.add("Content-Type", part.type.to_string());
  if (part.disposition) {
    headers.add("Content-Disposition", part.disposition->to_string());
  }
  for (const auto& [name, value] : part.headers) {
    headers.add(name, value);
  }
}

/// Candidates derive from the content, so that a peer cannot plant a long run of them in it.
std::string boundary_absent_from(const std::vector<BodyPart>& parts) {
  std::string boundary = "sipigw-boundary";
  const auto holds_boundary = [&boundary](const BodyPart& part) {
    return part.content.find(boundary) != npos;
  };
  while (std::ranges::any_of(parts, holds_boundary)) {
    std::string seed = boundary;
    for (const BodyPart& part : parts) {
      seed += part.content;
    }
    boundary = fmt::format("sipigw-{:016x}", std::hash<std::string>{}(seed));
  }
  return boundary;
}

void remove_body_headers(Headers& headers) {
  std::vector<std::string> names;
  for (const Header& field : headers) {
    if (describes_content(field.name) || same_header_name(field.name, "MIME-Version")) {
      names.push_back(field.name);
    }
  }
  for (const std::string& name : names) {
    headers.remove(name);
  }
}

}  // namespace

Result<std::vector<BodyPart>> body_parts(const Message& message) {
  if (message.body.empty()) {
    return std::vector<BodyPart>{};
  }
  if (!message.headers.has("Content-Type")) {  // RFC 3261 20.15
    return Error{"body without Content-Type"};
  }
  PartReader reader;
  if (const auto outcome = reader.read_entity(message.headers, message.body, 0); !outcome) {
    return outcome.error();
  }
  return reader.take_parts();
}

std::vector<BodyPart> salvaged_parts(const Message& message) {
  PartReader reader(PartReader::Slips::passed_over);
  return reader.read_entity(message.headers, message.body, 0) ? reader.take_parts()
                                                              : std::vector<BodyPart>{};
}

void set_body(Message& message, std::vector<BodyPart> parts) {
  remove_body_headers(message.headers);
  message.body.clear();
  if (parts.empty()) {
    return;
  }
  if (parts.size() == 1) {
    add_content_headers(message.headers, parts.front());
    message.body = std::move(parts.front().content);
    return;
  }
  const std::string boundary = boundary_absent_from(parts);
  message.headers.add("MIME-Version", "1.0");
  message.headers.add("Content-Type", "multipart/mixed;boundary=" + boundary);
  for (const BodyPart& part : parts) {
    Headers headers;
    add_content_headers(headers, part);
    message.body.append("--").append(boundary).append(crlf);
    for (const auto& [name, value] : headers) {
      append_header(message.body, name, value);
    }
    message.body.append(crlf).append(part.content).append(crlf);
  }
  message.body.append("--").append(boundary).append("--").append(crlf);
}

}  // namespace sipigw::sipmsg
