#include "sipigw/sipmsg/replies.hpp"

#include <algorithm>
#include <array>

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
  Via noted = via;
  for (const char* const name : {"maddr", "received", "rport"}) {
    noted.parameters.remove(name);
  }
  if (needs_address) {
    noted.parameters.set("received", source.address.to_string());
  }
  if (wants_rport) {
    noted.parameters.set("rport", std::to_string(source.port));
  }
  const std::string_view field = request.headers.get("Via").value_or("");
  const std::size_t comma = std::min(find_unquoted(field, ','), field.size());
  request.headers.replace_first("Via", noted.to_string().append(field.substr(comma)));
}

std::uint16_t reply_port(const Via& via, const TransportAddress& source) {
  const bool is_symmetric = !is_reliable(source.transport) && via.parameters.has("rport");
  return is_symmetric ? source.endpoint.port : via.port.value_or(default_port(source.transport));
}

std::string repeated_lines(const Message& request) {
  constexpr std::size_t usual_size = 384;
  std::string lines;
  lines.reserve(usual_size);
  for (const std::string_view wanted : repeated_names) {
    for (const auto& [name, value] : request.headers) {
      if (same_header_name(name, wanted)) {
        lines.append(lines.empty() ? "" : "\r\n").append(wanted).append(": ").append(value);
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
  out.append("\r\n").append(repeated_lines);
  if (!added_tag.empty()) {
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
