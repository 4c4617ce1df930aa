#include <gtest/gtest.h>

#include "sipigw/sipmsg/message.hpp"

namespace sipigw::sipmsg {
namespace {

using namespace std::string_literals;
using Fault = Reading::Fault;

constexpr const char* bye = "BYE sip:a@b SIP/2.0";

/// With a header before and after `lines`.
std::string message_with(const std::string& start_line, const std::string& lines = "") {
  return start_line + "\r\ni: one\r\n" + lines + "CSeq: 1 BYE\r\n\r\nbody";
}

TEST(Reader, when_a_message_has_a_fault_then_it_keeps_its_method_and_headers) {
  struct Case {
    std::string text;
    Fault fault;
    std::string cause;
  };
  for (const auto& [text, fault, cause] : std::vector<Case>{
           {message_with("BYE sip:a@b; lr SIP/2.0"), Fault::malformed, "bad Request-URI"},
           {message_with("BYE <sip:a@b> SIP/2.0"), Fault::malformed, "bad Request-URI"},
           {message_with("BYE sip:a\0@b SIP/2.0"s), Fault::malformed, "bad Request-URI"},
           {message_with("BYE SIP/2.0"), Fault::malformed, "bad Request-URI"},
           {message_with("BYE sip:a@b SIP/7.0"), Fault::version, "version is SIP/7.0"},
           {message_with("SIP/7.0 200 OK"), Fault::version, "version is SIP/7.0"},
           {message_with(bye, "No colon\r\n more\r\n"), Fault::stray_line, "not a header field"},
           {message_with(bye, ": no name\r\n"), Fault::stray_line, "not a header field"},
           {message_with(bye, "\0: x\r\n"s), Fault::stray_line, "not a header field"},
           {message_with(bye, "\rTo: x\r\n"), Fault::stray_line, "not a header field"},
           {message_with(bye, "Content-Length 4\r\n"), Fault::stray_line, "not a header field"},
           {message_with(bye, "l: 5\r\n"), Fault::malformed, "Content-Length is 5"},
           {message_with(bye, "l:\r\n"), Fault::malformed, "bad Content-Length"},
           {message_with(bye, "l: -4\r\n"), Fault::malformed, "bad Content-Length"},
           {message_with(bye, "l: 4x\r\n"), Fault::malformed, "bad Content-Length"},
           {message_with(bye, "l: 4294967295\r\n"), Fault::malformed, "Content-Length"},
           {message_with(bye, "l: 4294967300\r\n"), Fault::malformed, "Content-Length"},
           {message_with(bye, "l: 18446744073709551620\r\n"), Fault::malformed, "Content-Length"},
           {message_with(bye, "l: 4\r\nl: 3\r\n"), Fault::malformed, "bad Content-Length"},
           {message_with(bye, "stray\r\nl: x\r\nstray\r\n"), Fault::malformed, "Content-Length"},
           {bye + "\r\ni: one\r\nCSeq: 1 BYE"s, Fault::malformed, "no empty line"},
           {message_with(bye) + std::string(max_message_size, 'x'), Fault::malformed, "limit"},
       }) {
    SCOPED_TRACE(text.substr(0, 80));
    const Reading reading = read(text);
    EXPECT_EQ(reading.fault, fault);
    EXPECT_NE(reading.cause.find(cause), std::string::npos) << reading.cause;
    EXPECT_EQ(reading.message.method(), Method::bye);
    EXPECT_EQ(reading.message.headers, (Headers{{"i", "one"}, {"CSeq", "1 BYE"}}));
  }
}

TEST(Reader, when_text_does_not_start_like_sip_then_nothing_is_read) {
  for (const std::string& text : {""s, "\r\n\r\n"s, "\0"s, "hello"s, message_with("GET / HTTP/1.1"),
                                  message_with("B(E sip:a@b SIP/2.0")}) {
    const Reading reading = read(text);
    EXPECT_EQ(reading.fault, Fault::not_sip) << text;
    EXPECT_TRUE(reading.cause.starts_with("no request line")) << reading.cause;
    EXPECT_EQ(reading.message, Message{});
  }
  EXPECT_EQ(read(message_with("SIP/2.0 4294967496 OK")).fault, Fault::not_sip);
}

TEST(Reader, when_there_are_too_many_headers_then_the_first_are_kept) {
  std::string lines;
  for (int count = 0; count < 15'000; ++count) {
    lines += "A:b\n";
  }
  const Reading reading = read(message_with(bye, lines));
  EXPECT_EQ(reading.fault, Fault::too_many_headers);
  EXPECT_EQ(reading.cause, "more than 256 header fields");
  EXPECT_EQ(reading.message.headers.size(), max_header_count);
  EXPECT_EQ(reading.message.call_id(), "one");
}

TEST(Reader, when_a_message_is_odd_but_clear_then_its_text_is_kept_as_it_came) {
  const Reading reading = read(
      "\r\n\n\r\nBYE  SIP:%61@B:05060;x=%zz  sip/2.0 \n"
      "fROM\t: J\xc3\xb6rg, \"\\\0\" <sip:a\n"
      "Max-Forwards:\r\n many  more \r\n\t \r\n\tyet \r\n"
      "L: 03\nContent-Length:\r\n 3 \n"
      "\n\0\r\nsurplus"s);
  EXPECT_EQ(reading.fault, Fault::none) << reading.cause;
  EXPECT_EQ(reading.message, (Message{.method_text = "BYE",
                                      .request_uri = "SIP:%61@B:05060;x=%zz",
                                      .headers = {{"fROM", "J\xc3\xb6rg, \"\\\0\" <sip:a"s},
                                                  {"Max-Forwards", "many  more yet"}},
                                      .body = "\0\r\n"s}));
}

TEST(Reader, when_a_status_line_has_no_phrase_then_it_is_read) {
  EXPECT_EQ(parse(message_with("SIP/2.0 200"))->status, Status::ok);
  EXPECT_EQ(parse(message_with("SIP/2.0 200 "))->phrase, "");
}

TEST(Reader, when_a_fault_is_near_a_number_then_its_cause_does_not_show_the_number) {
  for (const std::string& text :
       {message_with("BYE sip:5550199@b x SIP/2.0"), message_with("BYE sip:a@b SIP/5550199"),
        message_with("5550199"), message_with("SIP/2.0 5550199 OK"),
        message_with(bye, "From <tel5550199>\r\n"), message_with(bye, "l: 5550199\r\n"),
        message_with(bye, "f: 5550199\rx\r\n")}) {
    const Reading reading = read(text);
    EXPECT_NE(reading.fault, Fault::none) << text;
    EXPECT_EQ(reading.cause.find("0199"), std::string::npos) << reading.cause;
  }
}

}  // namespace
}  // namespace sipigw::sipmsg
