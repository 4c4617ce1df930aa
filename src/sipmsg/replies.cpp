#include "sipigw/sipmsg/replies.hpp"

#include <algorithm>
#include <array>

#include "sipigw/base/text.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

constexpr auto repeated_names =
    std::to_array<std::string_view>({"Via", "From", "Call-ID", "CSeq", "To"});

bool is_supplied(std::string_view name) {
  return same_header_name(name, "Content-Length") ||
         std::ranges::any_of(repeated_names, [name](std::string_view each) {
           return same_header_name(name, each);
         });
}

bool tells_source(std::string_view parameter) {
  const std::string_view name = trim(take_until(parameter, '='));
  return equals_ignoring_case(name, "received") || equals_ignoring_case(name, "rport") ||
         equals_ignoring_case(name, "maddr");
}

bool ends_with_to(std::string_view lines) {
  return lines.substr(lines.rfind('\n') + 1).starts_with("To:");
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
  for (const std::string_view wanted : repeated_names) {
    for (const auto& [name, value] : request.headers) {
      if ((name.size() != wanted.size() && name.size() != 1) || !same_header_name(name, wanted)) {
        continue;
      }
      lines.append(lines.empty() ? "" : "\r\n").append(wanted).append(": ");
      append_on_one_line(lines, value);
      if (wanted != "Via") {
        break;  // even the 400 for a second one is well-formed
      }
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
  out.append(repeated_lines.empty() ? "" : "\r\n").append(repeated_lines);
  if (repeated_lines.find('\0') != npos) {
    std::ranges::replace(out, '\0', ' ');
  }
  if (!added_tag.empty() && ends_with_to(repeated_lines)) {
    append_escaped(out += ";tag=", added_tag, token_alphabet);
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
