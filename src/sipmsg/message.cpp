#include "sipigw/sipmsg/message.hpp"

#include <fmt/core.h>

#include "sipigw/base/text.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

constexpr std::string_view sip_version = "SIP/2.0";

// RFC 3261 7.1, 7.2
Result<Message> parse_start_line(std::string_view line) {
  std::string_view rest = line;
  const std::string_view first = take_until(rest, ' ');
  const std::string_view second = take_until(rest, ' ');
  if (equals_ignoring_case(first, sip_version)) {
    const auto number = parse_number<std::uint16_t>(second).value_or(0);
    if (second.size() != 3 || number < 100 || number > 699 || rest.find('\r') != npos) {
      return error_in("bad status line", line);
    }
    return Message{.status = Status{number}, .phrase = std::string(rest)};
  }
  if (!token_alphabet.spells(first) || !uri_alphabet.spells(second) ||
      !equals_ignoring_case(rest, sip_version)) {
    return error_in("not a SIP/2.0 request line or status line", line);
  }
  return Message{.method_text = std::string(first), .request_uri = std::string(second)};
}

// RFC 3261 18.3
Result<std::string_view> body_in(std::string_view rest, const Headers& headers) {
  std::optional<std::size_t> length;
  for (const std::string_view value : headers.get_all("Content-Length")) {
    const auto number = parse_number<std::size_t>(value);
    if (!number || (length && length != number)) {
      return error_in("bad Content-Length", value);
    }
    length = number;
  }
  if (length && *length > rest.size()) {
    return Error{
        fmt::format("Content-Length is {} but the body has {} octets", *length, rest.size())};
  }
  return rest.substr(0, length.value_or(npos));
}

}  // namespace

Message Message::request(Method method, std::string request_uri) {
  return {.method_text = std::string(to_string(method)), .request_uri = std::move(request_uri)};
}

Message Message::response(Status status) {
  return {.status = status, .phrase = std::string(standard_phrase(status))};
}

Method Message::method() const {
  if (is_request()) {
    return method_named(method_text);
  }
  const auto sequence = cseq();
  return sequence ? sequence->method() : Method::other;
}

std::string_view Message::call_id() const {
  return headers.get("Call-ID").value_or("");
}

std::string_view Message::from_tag() const {
  return tag_in(headers.get("From").value_or(""));
}

std::string_view Message::to_tag() const {
  return tag_in(headers.get("To").value_or(""));
}

Result<CSeq> Message::cseq() const {
  return CSeq::parse(headers.get("CSeq").value_or(""));
}

void Message::set_to_tag(std::string_view tag) {
  std::string to(headers.get("To").value_or(""));
  if (const std::string_view present = tag_in(to); !present.empty()) {
    to.replace(static_cast<std::size_t>(present.data() - to.data()), present.size(), tag);
  } else {
    to.append(";tag=").append(tag);
  }
  headers.set("To", to);
}

Result<Message> parse(std::string_view text) {
  if (text.size() > max_message_size) {
    return Error{
        fmt::format("{} octets, more than the limit of {}", text.size(), max_message_size)};
  }
  while (text.starts_with("\r\n")) {  // RFC 3261 7.5
    text.remove_prefix(2);
  }
  auto message = parse_start_line(take_line(text));
  if (!message) {
    return message;
  }
  auto headers = take_headers(text);
  if (!headers) {
    return headers.error();
  }
  const auto body = body_in(text, *headers);
  if (!body) {
    return body.error();
  }
  message->body = *body;
  message->headers = *std::move(headers);
  message->headers.remove("Content-Length");
  return message;
}

Reading read(std::string_view text) {
  auto message = parse(text);
  return message ? Reading{*std::move(message)}
                 : Reading{.fault = Reading::Fault::not_sip, .cause = message.error().message};
}

std::string to_string(const Message& message) {
  constexpr std::size_t usual_head_size = 768;
  std::string out;
  out.reserve(usual_head_size + message.body.size());
  if (message.is_request()) {
    append_escaped(out, message.method_text, token_alphabet);
    out += ' ';
    append_escaped(out, message.request_uri, uri_alphabet);
    out.append(1, ' ').append(sip_version);
  } else {
    out.append(sip_version).append(1, ' ').append(std::to_string(code(message.status))) += ' ';
    append_on_one_line(out, message.phrase);
  }
  out += "\r\n";
  for (const auto& [name, value] : message.headers) {
    if (!same_header_name(name, "Content-Length")) {
      append_header(out, name, value);
    }
  }
  append_header(out, "Content-Length", std::to_string(message.body.size()));
  out.append("\r\n").append(message.body);
  return out;
}

}  // namespace sipigw::sipmsg
