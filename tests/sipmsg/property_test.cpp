#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "sipigw/base/text.hpp"
#include "sipigw/sipmsg/body.hpp"
#include "sipigw/sipmsg/uri.hpp"

namespace sipigw::sipmsg {
namespace {

std::size_t below(std::size_t limit) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, limit));
}

/// Any octets, rich in those that mean something to a parser.
std::string octets() {
  static const std::vector<std::string> telling{
      "\r\n", "\r", "\n", "--", "\r\n--sipigw-boundary\r\n", "\"", "\\", ";", "%",
      "<",    ">",  "@",  ":"};
  std::string text;
  for (std::size_t count = below(12); count > 0; --count) {
    text += below(2) == 0 ? telling[below(telling.size())]
                          : std::string(1, static_cast<char>(below(256)));
  }
  return text;
}

std::string line() {
  std::string text = octets();
  std::erase_if(text, [](char c) { return c == '\r' || c == '\n' || c == '\0'; });
  return std::string(trim(text));
}

std::string token() {
  constexpr std::string_view alphabet = "abcXYZ019-._";
  std::string text = "t";
  for (std::size_t count = 1 + below(6); count > 0; --count) {
    text += alphabet[below(alphabet.size())];
  }
  return text;
}

Parameters uri_parameters() {
  Parameters parameters;
  for (std::size_t count = below(3); count > 0; --count) {
    parameters.add({"n" + octets(), octets()});
  }
  return parameters;
}

Parameters header_parameters() {
  Parameters parameters;
  for (std::size_t count = below(3); count > 0; --count) {
    const bool quoted = below(2) == 0;
    parameters.add({token(), quoted ? line() : token(), quoted});
  }
  return parameters;
}

Uri any_uri() {
  Uri uri{.scheme = static_cast<Scheme>(below(3)),
          .user = "u" + octets(),
          .user_parameters = uri_parameters()};
  if (uri.scheme != Scheme::tel) {
    uri.password = octets();
    uri.host = below(2) == 0 ? token() : "[2001:db8::1]";
    uri.port =
        below(2) == 0 ? std::nullopt : std::optional(static_cast<std::uint16_t>(below(65536)));
    uri.parameters = uri_parameters();
  }
  return uri;
}

std::vector<BodyPart> any_parts(std::size_t fewest) {
  std::vector<BodyPart> parts(fewest + below(4));
  for (BodyPart& part : parts) {
    part = {.type = {token() + "/" + token(), header_parameters()}, .content = octets()};
    if (below(2) == 0) {
      part.disposition = TokenValue{token(), header_parameters()};
      part.headers.add("Content-ID", line());
    }
  }
  return parts;
}

Message any_message() {
  Message message =
      below(2) == 0 ? Message{.method_text = token(), .request_uri = any_uri().to_string()}
                    : Message{.status = static_cast<Status>(100 + below(600)), .phrase = line()};
  message.headers.add("From", NameAddress{line(), any_uri(), header_parameters()}.to_string());
  for (std::size_t count = below(5); count > 0; --count) {
    message.headers.add(token(), line());
  }
  set_body(message, any_parts(0));
  return message;
}

TEST(Property, when_message_is_written_then_it_parses_to_the_same) {
  EXPECT_TRUE(rc::check([] {
    const Message message = any_message();
    RC_ASSERT(*parse(to_string(message)) == message);
  }));
}

TEST(Property, when_address_is_written_then_it_parses_to_the_same) {
  EXPECT_TRUE(rc::check([] {
    const NameAddress address{line(), any_uri(), header_parameters()};
    RC_ASSERT(*Uri::parse(address.uri.to_string()) == address.uri);
    RC_ASSERT(*NameAddress::parse(address.to_string()) == address);
  }));
}

TEST(Property, when_binary_parts_are_written_then_they_parse_to_the_same) {
  EXPECT_TRUE(rc::check([] {
    const auto parts = any_parts(2);
    Message message = Message::response(Status::ok);
    set_body(message, parts);
    RC_ASSERT(*body_parts(*parse(to_string(message))) == parts);
  }));
}

TEST(Property, when_fields_hold_any_octets_then_the_number_of_headers_is_kept) {
  EXPECT_TRUE(rc::check([] {
    Message message{.method_text = "M" + octets(), .request_uri = "u" + octets()};
    message.headers = {{"X" + octets(), octets()}, {"Y" + octets(), octets()}};
    RC_ASSERT(parse(to_string(message))->headers.size() == 2U);
  }));
}

TEST(Property, when_message_is_cut_short_then_it_is_refused) {
  EXPECT_TRUE(rc::check([] {
    const std::string text = to_string(any_message());
    RC_ASSERT(!parse(text.substr(0, below(text.size()))));
  }));
}

TEST(Property, when_message_is_mutated_then_it_is_refused_or_survives_a_round_trip) {
  EXPECT_TRUE(rc::check([] {
    const std::string original = to_string(any_message());
    for (int round = 0; round < 20; ++round) {
      std::string text = original;
      const std::size_t at = below(text.size());
      const std::string damage = octets();
      text.replace(at, damage.size(), damage);
      const auto message = parse(text);
      if (!message) {
        continue;
      }
      const bool adds_nul = damage.find('\0') != std::string::npos;  // is written as a space
      RC_ASSERT((adds_nul || *parse(to_string(*message)) == *message));
      const auto parts = body_parts(*message);
      RC_ASSERT((parts ? parts->size() <= max_body_parts : !parts.error().message.empty()));
      if (const auto from = NameAddress::parse(message->headers.get("From").value_or(""))) {
        RC_ASSERT(NameAddress::parse(from->to_string())->uri == from->uri);
      }
    }
  }));
}

}  // namespace
}  // namespace sipigw::sipmsg
