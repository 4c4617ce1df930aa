#include "sipigw/sipmsg/message.hpp"

#include "address_syntax.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {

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
