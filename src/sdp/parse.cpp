#include <fmt/core.h>

#include "sipigw/sdp/session.hpp"
#include "words.hpp"

namespace sipigw::sdp {
namespace {

std::optional<Connection> parse_connection(std::string_view text) {
  Connection connection{std::string(take_word(text)), std::string(take_word(text)),
                        std::string(take_word(text))};
  if (connection.address.empty()) {
    return std::nullopt;
  }
  return connection;
}

std::optional<Origin> parse_origin(std::string_view text) {
  Origin origin{std::string(take_word(text)), std::string(take_word(text)),
                std::string(take_word(text))};
  auto address = parse_connection(text);
  if (!address) {
    return std::nullopt;
  }
  origin.address = std::move(*address);
  return origin;
}

Outcome add_media(Session& session, std::string_view text) {
  if (session.media.size() == max_media) {
    return Error{fmt::format("more than {} media lines", max_media)};
  }
  Media& media = session.media.emplace_back();
  media.type = take_word(text);
  const auto [port, port_count] = cut(take_word(text), '/');
  media.protocol = take_word(text);
  if (media.protocol.empty()) {
    return Error{"m= needs a media type, a port and a protocol"};
  }
  media.port = parse_number<std::uint16_t>(port);
  media.port_count = parse_number<std::uint16_t>(port_count);
  if ((!media.port && port != choose) || (!media.port_count && !port_count.empty())) {
    return Error{"the port of m= is not a number from 0 to 65535"};
  }
  while (!text.empty()) {
    if (media.formats.size() == max_formats) {
      return Error{fmt::format("more than {} formats", max_formats)};
    }
    media.formats.emplace_back(take_word(text));
  }
  return Done{};
}

/// The lines that a session and a media description have in common.
template <typename Section>
Outcome add_to_section(Section& section, char type, std::string_view text) {
  if (type == 'c' && !section.connection) {
    section.connection = parse_connection(text);
    if (!section.connection) {
      return Error{"c= needs a network type, an address type and an address"};
    }
  } else if (type == 'a') {
    const auto [name, value] = cut(text, ':');
    section.attributes.push_back({std::string(name), std::string(value)});
  } else if (type == 'b') {
    const auto [name, value] = cut(text, ':');
    section.bandwidths.push_back({std::string(name), std::string(value)});
  } else {
    section.other_lines.push_back({type, std::string(text)});
  }
  return Done{};
}

Outcome add_to_session(Session& session, char type, std::string_view text) {
  if (type == 'm') {
    return add_media(session, text);
  }
  if (type == 's') {
    session.name = text;
    return Done{};
  }
  if (type == 'o') {
    session.origin = parse_origin(text);
    return session.origin ? Outcome(Done{}) : Error{"o= needs six fields"};
  }
  // Some gateways put the session's times after the media line.
  if (session.media.empty() || type == 't') {
    return add_to_section(session, type, text);
  }
  return add_to_section(session.media.back(), type, text);
}

Outcome add_line(std::vector<Session>& sessions, std::string_view line) {
  const char type = to_lower(line.front());
  const auto [name, text] = cut(line, '=');
  if (name.size() != 1 || line.size() == 1 || type < 'a' || type > 'z') {
    return Error{"expected a letter and '='"};
  }
  if (line.find('\0') != std::string_view::npos) {
    return Error{"the line holds a NUL"};
  }
  if (type == 'v' || sessions.empty()) {
    if (sessions.size() == max_alternatives) {
      return Error{fmt::format("more than {} descriptions", max_alternatives)};
    }
    sessions.emplace_back();
  }
  if (type != 'v') {
    return add_to_session(sessions.back(), type, text);
  }
  return text == "0" || text == choose ? Outcome(Done{}) : Error{"the version is not 0"};
}

std::string_view take_line(std::string_view& text) {
  const auto end = std::ranges::find_if(text, [](char c) { return c == '\r' || c == '\n'; });
  const std::string_view line(text.begin(), end);
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, text.size()));
  return trim(line);
}

}  // namespace

Result<std::vector<Session>> parse_alternatives(std::string_view text) {
  if (text.size() > max_text_size) {
    return Error{fmt::format("SDP is longer than {} octets", max_text_size)};
  }
  while (text.ends_with('\0')) {  // from peers that send a C string whole
    text.remove_suffix(1);
  }
  std::vector<Session> sessions;
  for (std::size_t number = 1; !text.empty(); ++number) {
    if (number > max_lines) {
      return Error{fmt::format("SDP has more than {} lines", max_lines)};
    }
    const std::string_view line = take_line(text);
    if (line.empty()) {
      continue;
    }
    if (const Outcome added = add_line(sessions, line); !added) {
      return Error{fmt::format("SDP line {}: {}", number, added.error().message)};
    }
  }
  return sessions;
}

Result<Session> parse(std::string_view text) {
  auto sessions = parse_alternatives(text);
  if (!sessions) {
    return sessions.error();
  }
  if (sessions->size() != 1) {
    return Error{sessions->empty() ? "SDP is empty" : "SDP holds more than one description"};
  }
  return std::move(sessions->front());
}

}  // namespace sipigw::sdp
