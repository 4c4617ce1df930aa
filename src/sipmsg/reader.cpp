// The one parser of SIP messages. sofia-sip takes the text apart, and we judge the pieces.

#include <fmt/core.h>
#include <sofia-sip/msg_mclass.h>
#include <sofia-sip/msg_parser.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_protos.h>

#include <memory>
#include <new>
#include <utility>

#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/message.hpp"
#include "syntax.hpp"

namespace sipigw::sipmsg {
namespace {

using Fault = Reading::Fault;

template <typename Object>
Object* allocated(Object* object) {
  if (object == nullptr) {
    throw std::bad_alloc();
  }
  return object;
}

/// A parser table that knows only Content-Length, so that every other header passes as text.
/// It is never freed, as a thread may still be reading when the program exits.
const msg_mclass_t* framing_table() {
  static const msg_mclass_t* const table = [] {
    msg_mclass_t* const empty =
        allocated(msg_mclass_clone(sip_default_mclass(), 0, msg_mclass_empty));
    msg_mclass_insert(empty, msg_find_hclass(sip_default_mclass(), "Content-Length:", nullptr));
    return empty;
  }();
  return table;
}

/// sofia-sip writes into its input, stops at a NUL, and takes a lone CR for a line end. It gets a
/// copy that has neither, with every octet in its place.
std::string copy_for_sofia(std::string_view text) {
  constexpr char stand_in = '\x7f';
  std::string copy(text);
  for (std::size_t at = text.find('\0'); at != npos; at = text.find('\0', at + 1)) {
    copy[at] = stand_in;
  }
  for (std::size_t at = text.find('\r'); at != npos; at = text.find('\r', at + 1)) {
    if (!text.substr(at + 1).starts_with('\n')) {
      copy[at] = stand_in;
    }
  }
  return copy;
}

bool names_sip(std::string_view version) {
  return equals_ignoring_case(version.substr(0, 4), "SIP/");
}

class MessageReader {
 public:
  /// `text` is not empty.
  explicit MessageReader(std::string_view text) : text_(text), copy_(copy_for_sofia(text)) {}

  Reading read() && {
    std::string_view rest = text_;
    read_start_line(take_line(rest));
    if (reading_.fault != Fault::not_sip) {
      read_headers_and_body(text_.size() - rest.size());
    }
    return std::move(reading_);
  }

 private:
  /// What came, for a C string within the copy.
  std::string_view original(const char* piece) const {
    return text_.substr(static_cast<std::size_t>(piece - copy_.data()),
                        std::string_view(piece).size());
  }

  bool would_note(Fault fault) const { return fault > reading_.fault; }

  void note(Fault fault, std::string cause) {
    if (would_note(fault)) {
      reading_.fault = fault;
      reading_.cause = std::move(cause);
    }
  }

  // RFC 3261 7.1, 7.2. sofia-sip's own request line would rewrite the Request-URI.
  void read_start_line(std::string_view line) {
    copy_[line.size()] = '\0';
    char* second = nullptr;
    char* third = nullptr;
    if (msg_firstline_d(copy_.data(), &second, &third) < 0) {
      note_not_sip(line);
    } else if (const std::string_view first = original(copy_.data()); names_sip(first)) {
      read_status_line(line, first, original(second), original(third));
    } else {
      read_request_line(line, first, original(second), trim(original(third)));
    }
    if (line.find('\r') != npos) {
      note(Fault::malformed, error_in("CR inside the start line", line).message);
    }
  }

  void note_not_sip(std::string_view line) {
    note(Fault::not_sip, error_in("no request line or status line", line).message);
  }

  void read_status_line(std::string_view line, std::string_view version, std::string_view digits,
                        std::string_view phrase) {
    const auto number = parse_number<std::uint16_t>(digits).value_or(0);
    if (digits.size() != 3 || number < 100 || number > 699) {
      return note(Fault::not_sip, error_in("bad status line", line).message);
    }
    reading_.message.status = Status{number};
    reading_.message.phrase = phrase;
    check_version(version);
  }

  void read_request_line(std::string_view line, std::string_view method, std::string_view uri,
                         std::string_view rest) {
    const std::string_view last_word = rest.substr(rest.find_last_of(" \t") + 1);
    const std::string_view version = rest.empty() ? uri : last_word;
    if (!token_alphabet.spells(method) || !names_sip(version)) {
      return note_not_sip(line);
    }
    reading_.message.method_text = method;
    reading_.message.request_uri = trim(std::string_view(uri.begin(), version.begin()));
    if (!uri_alphabet.spells(reading_.message.request_uri)) {
      note(Fault::malformed, error_in("bad Request-URI in the request line", line).message);
    }
    check_version(version);
  }

  void check_version(std::string_view version) {
    if (equals_ignoring_case(version, sip_version)) {
      return;
    }
    // A longer one could hold a telephone number.
    note(Fault::version, version.size() <= sip_version.size()
                             ? "version is " + printable(version)
                             : error_in("version is not SIP/2.0", version).message);
  }

  /// Field by field, because msg_extract() gives up at a bad start line, and takes a time that
  /// grows as the square of the number of fields.
  void read_headers_and_body(std::size_t at) {
    constexpr std::size_t usual_count = 16;
    const std::unique_ptr<msg_t, decltype(&msg_destroy)> msg(
        allocated(msg_create(framing_table(), 0)), msg_destroy);
    reading_.message.headers.reserve(usual_count);
    while (at < copy_.size() && copy_[at] != '\r' && copy_[at] != '\n') {
      const issize_t size = msg_extract_header(msg.get(), msg_object(msg.get()), &copy_[at],
                                               static_cast<isize_t>(copy_.size() - at), 1);
      if (size <= 0) {
        return note(Fault::malformed, "the header fields cannot be read");
      }
      take_field(msg.get(), text_.substr(at, static_cast<std::size_t>(size)));
      at += static_cast<std::size_t>(size);
    }
    if (at >= text_.size()) {
      return note(Fault::malformed, "no empty line after the header fields");
    }
    std::string_view rest = text_.substr(at);
    take_line(rest);
    take_body(rest);
  }

  /// Takes the one field that `msg` holds out of it.
  void take_field(msg_t* msg, std::string_view lines) {
    sip_t& sip = *sip_object(msg);
    if (sip_unknown_t* const field = std::exchange(sip.sip_unknown, nullptr)) {
      // sofia-sip takes "$" for a token's character.
      if (const std::string_view name = original(field->un_name); token_alphabet.spells(name)) {
        add_header(name, original(field->un_value));
      } else {
        take_stray_line(lines);
      }
      su_free(msg_home(msg), field);
    } else if (const auto* const length = std::exchange(sip.sip_content_length, nullptr)) {
      if (content_length_.value_or(length->l_length) != length->l_length) {
        note(Fault::malformed, "bad Content-Length: two fields differ");
      }
      content_length_ = length->l_length;
    } else if (const auto* const error = std::exchange(sip.sip_error, nullptr);
               error != nullptr && error->er_name == sip_content_length_class->hc_name) {
      note_line(Fault::malformed, "bad Content-Length", lines);
    } else {
      take_stray_line(lines);
    }
  }

  void take_stray_line(std::string_view line) {
    note_line(Fault::stray_line, "not a header field", line);
    // A response is used all the same. If the line is "Privacy id", its number must stay hidden.
    if (to_lower(line).find("privacy") != npos) {
      add_header("Privacy", "id");
    }
  }

  void note_line(Fault fault, std::string_view problem, std::string_view line) {
    if (would_note(fault)) {
      note(fault, error_in(problem, trim(line)).message);
    }
  }

  void add_header(std::string_view name, std::string_view value) {
    Headers& headers = reading_.message.headers;
    if (headers.size() == max_header_count) {
      if (would_note(Fault::too_many_headers)) {
        note(Fault::too_many_headers, fmt::format("more than {} header fields", max_header_count));
      }
      return;
    }
    std::string joined;
    if (value.find('\n') != npos) {
      joined = unfolded(value);
      value = joined;
    }
    if (value.find('\r') != npos) {
      note_line(Fault::malformed, "CR inside a header field", name);
    }
    headers.add(name, value);
  }

  // RFC 3261 18.3
  void take_body(std::string_view rest) {
    if (content_length_.value_or(0) > rest.size()) {
      note(Fault::malformed,
           *content_length_ > max_message_size
               ? fmt::format("Content-Length is more than the limit of {}", max_message_size)
               : fmt::format("Content-Length is {} but the body has {} octets", *content_length_,
                             rest.size()));
    }
    reading_.message.body = rest.substr(0, content_length_.value_or(npos));
  }

  std::string_view text_;
  std::string copy_;
  std::optional<std::size_t> content_length_;
  Reading reading_;
};

}  // namespace

Reading read(std::string_view text) {
  const std::size_t start = text.find_first_not_of(" \t\r\n");  // RFC 3261 7.5
  if (start == npos) {
    return {.fault = Fault::not_sip, .cause = "no request line or status line"};
  }
  Reading reading = MessageReader(text.substr(start, max_message_size)).read();
  if (text.size() > max_message_size && reading.fault != Fault::not_sip) {
    reading.fault = Fault::malformed;
    reading.cause =
        fmt::format("{} octets, more than the limit of {}", text.size(), max_message_size);
  }
  return reading;
}

Result<Message> parse(std::string_view text) {
  Reading reading = read(text);
  if (reading.fault != Fault::none) {
    return Error{std::move(reading.cause)};
  }
  return std::move(reading.message);
}

}  // namespace sipigw::sipmsg
