#include "sipigw/sipmsg/replies.hpp"

#include <gtest/gtest.h>

namespace sipigw::sipmsg {
namespace {

using namespace std::string_literals;

std::string noted(const std::string& via, std::string_view source = "192.0.2.1:9988") {
  Message request{.headers = {{"v", via}, {"Via", "SIP/2.0/UDP lowest;rport"}}};
  note_source(request, *top_via(request), *Endpoint::parse(source));
  EXPECT_EQ(request.headers.get_all("Via").back(), "SIP/2.0/UDP lowest;rport");
  return std::string(*request.headers.get("Via"));
}

// RFC 3261 20.42
TEST(TopVia, when_it_has_spaces_wherever_allowed_then_it_is_read) {
  const auto via = top_via(
      {.headers = {
           {"Via", "SIP / 2.0 / TCP \t[2001:db8::1] : 5070 ; x=\"a,b\" ; branch = z9, x"}}});
  ASSERT_TRUE(via) << via.error().message;
  EXPECT_EQ(via->transport, "TCP");
  EXPECT_EQ(via->host, "[2001:db8::1]");
  EXPECT_EQ(via->port, 5070);
  EXPECT_EQ(via->branch(), "z9");
}

// RFC 4475 3.1.2.16
TEST(TopVia, when_it_has_another_version_then_it_still_says_where_the_505_goes) {
  EXPECT_EQ(Via::parse("SIP/7.0/UDP c.example.com;branch=z9")->host, "c.example.com");
}

TEST(TopVia, when_it_names_no_sender_or_has_a_stray_quote_then_it_is_refused) {
  EXPECT_FALSE(top_via({}));
  for (const char* text : {"", "SIP/2.0/UDP", "SIP/2.0 host", "HTTP/1.1/TCP host",
                           "SIP/2.0/UDP a b", "SIP/2.0/UDP user@host", "SIP/2.0/UDP host:70000",
                           "SIP/2.0/UDP [::1", "SIP/2.0/UDP a;x=\"open"}) {
    EXPECT_FALSE(Via::parse(text)) << text;
  }
}

// RFC 3261 18.2.1
TEST(NoteSource, when_via_names_the_source_then_it_stays_else_it_gets_received) {
  EXPECT_EQ(noted("SIP/2.0/UDP 192.0.2.1 ;branch=1"), "SIP/2.0/UDP 192.0.2.1 ;branch=1");
  EXPECT_EQ(noted("SIP/2.0/UDP [2001:DB8::1]", "[2001:db8::1]:1"), "SIP/2.0/UDP [2001:DB8::1]");
  EXPECT_EQ(noted("SIP/2.0/UDP pc;branch=a/b=="), "SIP/2.0/UDP pc;branch=a/b==;received=192.0.2.1");
}

// RFC 3261 25.1, via-received
TEST(NoteSource, when_the_source_is_ipv6_then_received_has_neither_brackets_nor_quotes) {
  const std::string via = noted("SIP/2.0/UDP pc", "[2001:db8::1]:5060");
  EXPECT_EQ(via, "SIP/2.0/UDP pc;received=2001:db8::1");
  EXPECT_EQ(Via::parse(via)->to_string(), via);
}

// RFC 3581 4
TEST(NoteSource, when_via_has_rport_then_only_its_top_value_gets_address_and_port) {
  EXPECT_EQ(
      noted("SIP/2.0/UDP 192.0.2.1;rport;branch=1, SIP/2.0/UDP lower;rport"),
      "SIP/2.0/UDP 192.0.2.1;branch=1;received=192.0.2.1;rport=9988, SIP/2.0/UDP lower;rport");
}

TEST(NoteSource, when_the_sender_names_another_target_then_that_is_dropped) {
  EXPECT_EQ(noted("SIP/2.0/UDP 192.0.2.1;MADDR=192.0.2.9;received=192.0.2.9;received = x;branch=1"),
            "SIP/2.0/UDP 192.0.2.1;branch=1");
}

// RFC 3261 18.2.2, RFC 3581 4
TEST(ReplyPort, when_rport_comes_over_udp_then_it_is_the_source_port_else_that_of_via) {
  const auto port = [](const char* via, Transport transport) {
    return reply_port(*Via::parse(via), {transport, *Endpoint::parse("192.0.2.1:9988")});
  };
  EXPECT_EQ(port("SIP/2.0/UDP a:5070;rport=1", Transport::udp), 9988);
  EXPECT_EQ(port("SIP/2.0/TCP a:5070;rport", Transport::tcp), 5070);
  EXPECT_EQ(port("SIP/2.0/UDP a:0", Transport::udp), 5060);
  EXPECT_EQ(port("SIP/2.0/TLS a", Transport::tls), 5061);
}

// RFC 3261 8.2.6.2
TEST(ReplyText, when_a_request_is_answered_then_its_five_headers_come_first) {
  const Message request{.headers = {{"t", "<sip:b@b>"},
                                    {"v", "SIP/2.0/UDP a"},
                                    {"Subject", "no"},
                                    {"CSEQ", "1 BYE"},
                                    {"f", "\"\\\0\" <sip:a@a>;tag=1"s},
                                    {"Via", "SIP/2.0/UDP b"},
                                    {"i", "one"},
                                    {"i", "two"}}};
  Message response = Message::response(Status::ok);
  response.headers = {{"To", ";tag=x"}, {"Server", "a\0\r\nb"s}, {"l", "9"}};
  response.body = "\0"s;
  EXPECT_EQ(reply_text(response, repeated_lines(request), "x\r"),
            "SIP/2.0 200 OK\r\nVia: SIP/2.0/UDP a\r\nVia: SIP/2.0/UDP b\r\n"
            "From: \"\\ \" <sip:a@a>;tag=1\r\nCall-ID: one\r\nCSeq: 1 BYE\r\n"
            "To: <sip:b@b>;tag=x%0D\r\nServer: a   b\r\nContent-Length: 1\r\n\r\n\0"s);
}

TEST(ReplyText, when_the_request_lacks_to_then_no_other_header_gets_the_tag) {
  const Message response = Message::response(Status::bad_request);
  EXPECT_EQ(reply_text(response, repeated_lines({.headers = {{"CSeq", "1 BYE"}}}), "x"),
            "SIP/2.0 400 Bad Request\r\nCSeq: 1 BYE\r\nContent-Length: 0\r\n\r\n");
  EXPECT_EQ(reply_text(response, "", "x"), to_string(response));
}

}  // namespace
}  // namespace sipigw::sipmsg
