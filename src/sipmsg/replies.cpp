#include "sipigw/sipmsg/replies.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "sipigw/base/text.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

constexpr auto repeated_names =
    std::to_array<std::string_view>({"Via", "From", "To", "Call-ID", "CSeq"});

/// Its position in `repeated_names`, or their number.
std::size_t repeated_position(std::string_view name) {
  return static_cast<std::size_t>(std::ranges::find_if(repeated_names,
                                                       [name](std::string_view each) {
                                                         return (name.size() == each.size() ||
                                                                 name.size() == 1) &&
                                                                same_header_name(name, each);
                                                       }) -
                                  repeated_names.begin());
}

bool is_supplied(std::string_view name) {
  return repeated_position(name) < repeated_names.size() ||
         same_header_name(name, "Content-Length");
}

bool tells_source(std::string_view parameter) {
  const std::string_view name = trim(take_until(parameter, '='));
  return equals_ignoring_case(name, "received") || equals_ignoring_case(name, "rport") ||
         equals_ignoring_case(name, "maddr");
}

/// Where the To line ends, or npos.
std::size_t end_of_to(std::string_view lines) {
  for (std::string_view rest = lines; !rest.empty();) {
    std::string_view line = take_line(rest);
    const auto end = static_cast<std::size_t>(line.end() - lines.begin());
    if (same_header_name(take_until(line, ':'), "To")) {
      return end;
    }
  }
  return npos;
}

}  // namespace

Result<Via> top_via(const Message& message) {
  const auto field = message.headers.get("Via");
  if (!field) {
    return Error{"no Via header"};
  }
  return Via::parse(field->substr(0, find_unquoted(*field, ',')));
}

void note_source(Message& request, const Via& via, const Endpoint& source) {
  const bool wants_rport = via.parameters.has("rport");
  const bool needs_address = wants_rport || IpAddress::parse(via.host) != source.address;
  if (!needs_address && !via.parameters.has("received") && !via.parameters.has("maddr")) {
    return;
  }
  // The rest stays as the sender spelt it, since it compares the branch octet by octet.
  const std::string_view field = request.headers.get("Via").value_or("");
  std::string_view top = field.substr(0, find_unquoted(field, ','));
  const std::string_view lower_vias = field.substr(top.size());
  constexpr std::size_t longest_addition = 72;
  std::string noted;
  noted.reserve(field.size() + longest_addition);
  noted += take_until(top, ';');
  while (!top.empty()) {
    const std::string_view parameter = take_parameter(top);
    if (!parameter.empty() && !tells_source(parameter)) {
      noted.append(1, ';').append(parameter);
    }
  }
  if (needs_address) {
    noted.append(";received=").append(source.address.to_string());
  }
  if (wants_rport) {
    noted.append(";rport=").append(std::to_string(source.port));
  }
  request.headers.replace_first("Via", std::move(noted += lower_vias));
}

std::uint16_t reply_port(const Via& via, const TransportAddress& source) {
  const bool is_symmetric = !is_reliable(source.transport) && via.parameters.has("rport");
  if (is_symmetric) {
    return source.endpoint.port;
  }
  return via.port.value_or(0) != 0 ? *via.port : default_port(source.transport);
}

std::string repeated_lines(const Message& request) {
  constexpr std::size_t usual_size = 384;
  std::string lines;
  lines.reserve(usual_size);
  std::array<bool, repeated_names.size()> is_done{};
  for (const auto& [name, value] : request.headers) {
    // Of all but Via only the first, so that even the 400 for a second one is well-formed.
    if (const std::size_t position = repeated_position(name);
        position < is_done.size() && !std::exchange(is_done.at(position), position != 0)) {
      lines.append(lines.empty() ? "" : "\r\n").append(name).append(": ");
      append_on_one_line(lines, value);
    }
  }
  return lines;
}

std::string reply_text(const Message& response, std::string_view repeated_lines,
                       std::string_view added_tag) {
  constexpr std::size_t usual_further_size = 400;
  std::string out;
  out.reserve(repeated_lines.size() + usual_further_size + response.body.size());
  out.append("SIP/2.0 ").append(std::to_string(code(response.status))) += ' ';
  append_on_one_line(out, response.phrase);
  const std::size_t tag_at = added_tag.empty() ? npos : end_of_to(repeated_lines);
  out.append(repeated_lines.empty() ? "" : "\r\n").append(repeated_lines.substr(0, tag_at));
  if (tag_at != npos) {
    append_escaped(out += ";tag=", added_tag, token_alphabet);
    out += repeated_lines.substr(tag_at);
  }
  if (repeated_lines.find('\0') != npos) {
    std::ranges::replace(out, '\0', ' ');
  }
  out += "\r\n";
  for (const auto& [name, value] : response.headers) {
    if (!is_supplied(name)) {
      append_header(out, name, value);
    }
  }
  append_header(out, "Content-Length", std::to_string(response.body.size()));
  out.append("\r\n").append(response.body);
  return out;
}

}  // namespace sipigw::sipmsg
