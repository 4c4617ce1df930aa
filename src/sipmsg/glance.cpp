#include "sipigw/sipmsg/glance.hpp"

#include <algorithm>
#include <utility>

#include "sipigw/base/text.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

constexpr std::string_view via_over_udp = "SIP/2.0/UDP ";

bool is_named(std::string_view parameter, std::string_view name) {
  return equals_ignoring_case(trim(take_until(parameter, '=')), name);
}

}  // namespace

std::optional<Glance> Glance::at(std::string_view datagram) {
  std::optional<Glance> glance(std::in_place);
  std::string_view line = take_line(datagram);
  glance->method_ = take_until(line, ' ');
  glance->request_uri_ = take_until(line, ' ');
  if (line != "SIP/2.0" || !token_alphabet.spells(glance->method_) ||
      !glance->take_fields(datagram)) {
    glance.reset();
  } else {
    glance->body_ = datagram;
  }
  return glance;
}

Glance::Role Glance::role_of(std::string_view name) {
  constexpr auto names = std::to_array<std::string_view>({"Via", "From", "To", "Call-ID", "CSeq"});
  const auto* const found = std::ranges::find_if(names, [name](std::string_view each) {
    return (name.size() == each.size() || name.size() == 1) && same_header_name(name, each);
  });
  return static_cast<Role>(found - names.begin());
}

bool Glance::take_fields(std::string_view& text) {
  std::array<unsigned, static_cast<std::size_t>(Role::other) + 1> counts{};
  for (std::string_view line = take_line(text); !line.empty(); line = take_line(text)) {
    const std::size_t colon = line.find(':');
    const std::string_view name = line.substr(0, colon);
    if (colon == npos || !token_alphabet.spells(name) || field_count_ == fields_.size()) {
      return false;
    }
    const Field& field =
        fields_.at(field_count_++) = {name, trim(line.substr(colon + 1)), role_of(name)};
    const bool is_first = ++counts.at(static_cast<std::size_t>(field.role)) == 1;
    if (field.value.find('\r') != npos || (is_first && !take_first(field))) {
      return false;
    }
  }
  const auto [vias, froms, tos, call_ids, cseqs, others] = counts;
  return vias > 0 && froms == 1 && tos == 1 && call_ids == 1 && cseqs == 1;
}

bool Glance::take_first(const Field& field) {
  const std::string_view value = field.value;
  switch (field.role) {
    case Role::via:
      return take_via(value);
    case Role::from:
      from_tag_ = tag_in(value);
      break;
    case Role::to:
      to_tag_ = tag_in(value);
      break;
    case Role::call_id:
      call_id_ = value;
      break;
    case Role::cseq:
      cseq_ = parse_number<std::uint32_t>(value.substr(0, value.find_first_of(" \t"))).value_or(0);
      break;
    case Role::other:
      break;
  }
  return true;
}

bool Glance::take_via(std::string_view value) {
  constexpr std::uint16_t usual_port = 5060;
  if (!value.starts_with(via_over_udp) || value.find('"') != npos) {
    return false;
  }
  lower_vias_ = value.substr(via_over_udp.size());
  via_parameters_ = take_until(lower_vias_, ',');
  sent_by_ = trim(take_until(via_parameters_, ';'));
  const std::size_t colon = sent_by_.find(':', sent_by_.starts_with('[') ? sent_by_.find(']') : 0);
  host_ = sent_by_.substr(0, colon);
  port_ = colon == npos ? usual_port
                        : parse_number<std::uint16_t>(sent_by_.substr(colon + 1)).value_or(0);
  for (std::string_view rest = via_parameters_; !rest.empty();) {
    std::string_view parameter = take_until(rest, ';');
    const std::string_view name = trim(take_until(parameter, '='));
    wants_rport_ = wants_rport_ || equals_ignoring_case(name, "rport");
    if (branch_.empty() && equals_ignoring_case(name, "branch")) {
      branch_ = trim(parameter);
    }
  }
  return port_ != 0 && !host_.empty();
}

Message Glance::excerpt() const {
  Message message{.method_text = std::string(method_), .request_uri = std::string(request_uri_)};
  std::string_view body = body_;
  for (const auto& [name, value, role] : fields()) {
    if (role == Role::other && same_header_name(name, "Content-Length")) {
      body = body.substr(0, parse_number<std::size_t>(value).value_or(npos));
    } else if (role == Role::other) {
      message.headers.add(name, value);
    }
  }
  message.body = body;
  return message;
}

// RFC 3261 18.2.1 and RFC 3581
void Glance::append_top_via(std::string& out, const Endpoint& source) const {
  out.append(via_over_udp).append(sent_by_);
  for (std::string_view rest = via_parameters_; !rest.empty();) {
    const std::string_view parameter = trim(take_until(rest, ';'));
    if (!is_named(parameter, "rport") && !is_named(parameter, "received")) {
      out.append(1, ';').append(parameter);
    }
  }
  if (wants_rport_ || IpAddress::parse(host_) != source.address) {
    out.append(";received=").append(source.address.to_string());
  }
  if (wants_rport_) {
    out.append(";rport=").append(std::to_string(source.port));
  }
  if (!lower_vias_.empty()) {
    out.append(1, ',').append(lower_vias_);
  }
}

// RFC 3261 8.2.6.2
Glance::Reply Glance::reply(Status status, std::string_view tag, const Endpoint& source) const {
  constexpr std::size_t usual_size = 512;
  std::string out;
  out.reserve(usual_size);
  out.append("SIP/2.0 ").append(std::to_string(code(status))) += ' ';
  out.append(standard_phrase(status));
  bool has_via = false;
  for (const auto& [name, value, role] : fields()) {
    if (role == Role::other) {
      continue;
    }
    out.append("\r\n").append(name).append(": ");
    if (role == Role::via && !std::exchange(has_via, true)) {
      append_top_via(out, source);
    } else {
      out.append(value);
    }
    if (role == Role::to && to_tag_.empty()) {
      out.append(";tag=").append(tag);
    }
  }
  out.append("\r\nContent-Length: 0\r\n\r\n");
  return {std::move(out), wants_rport_ ? source.port : port_};
}

}  // namespace sipigw::sipmsg
