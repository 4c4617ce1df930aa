#include "sipigw/sipmsg/glance.hpp"

#include <gtest/gtest.h>

namespace sipigw::sipmsg {
namespace {

struct Glancing : testing::Test {
  void edit(std::string_view from, std::string_view to) {
    text.replace(text.find(from), from.size(), to);
  }
  Glance::Reply reply() const {
    return Glance::at(text).value().reply(Status::service_unavailable, "ours",
                                          *Endpoint::parse("192.0.2.1:9988"));
  }

  std::string text =
      "INVITE sip:+4930@gw SIP/2.0\r\n"
      "Via: SIP/2.0/UDP 192.0.2.1:5070;branch=z9hG4bK1\r\n"
      "Resource-Priority: ets.0\r\n"
      "v: SIP/2.0/TCP proxy;branch=z9hG4bK0\r\n"
      "f: <sip:a@b>;tag=theirs\r\n"
      "TO: \"x;tag=no\" <sip:c@d;tag=neither>\r\n"
      "i:  one@b \r\n"
      "CSeq: 7 INVITE\r\n"
      "l: 4\r\n"
      "\r\n"
      "bodysurplus";
};

TEST_F(Glancing, when_a_request_is_usual_then_it_is_read_in_any_spelling_of_its_headers) {
  const Glance glance = Glance::at(text).value();
  EXPECT_EQ(glance.method(), "INVITE");
  EXPECT_EQ(glance.call_id(), "one@b");
  EXPECT_EQ(glance.from_tag(), "theirs");
  EXPECT_EQ(glance.to_tag(), "");
  EXPECT_EQ(glance.cseq(), 7U);
  EXPECT_EQ(glance.branch(), "z9hG4bK1");
  EXPECT_EQ(to_string(glance.excerpt()),
            "INVITE sip:+4930@gw SIP/2.0\r\nResource-Priority: ets.0\r\n"
            "Content-Length: 4\r\n\r\nbody");
}

// RFC 3261 8.2.6.2
TEST_F(Glancing, when_it_is_answered_then_the_reply_repeats_its_five_headers_and_adds_a_tag) {
  EXPECT_EQ(reply().text,
            "SIP/2.0 503 Service Unavailable\r\n"
            "Via: SIP/2.0/UDP 192.0.2.1:5070;branch=z9hG4bK1\r\n"
            "Via: SIP/2.0/TCP proxy;branch=z9hG4bK0\r\n"
            "From: <sip:a@b>;tag=theirs\r\n"
            "Call-ID: one@b\r\n"
            "CSeq: 7 INVITE\r\n"
            "To: \"x;tag=no\" <sip:c@d;tag=neither>;tag=ours\r\n"
            "Content-Length: 0\r\n\r\n");
  EXPECT_EQ(reply().port, 5070);
  edit("neither>", "neither>;tag=given");
  EXPECT_EQ(parse(reply().text)->headers.get("To"), "\"x;tag=no\" <sip:c@d;tag=neither>;tag=given");
}

// RFC 3581 4
TEST_F(Glancing, when_via_has_rport_then_the_reply_goes_to_the_source_port) {
  edit(";branch=z9hG4bK1", ";rport");
  EXPECT_EQ(parse(reply().text)->headers.get("Via"),
            "SIP/2.0/UDP 192.0.2.1:5070;received=192.0.2.1;rport=9988");
  EXPECT_EQ(reply().port, 9988);
}

TEST_F(Glancing, when_a_message_is_no_sound_request_from_udp_then_there_is_no_glance) {
  const std::string usual = text;
  for (const auto& [from, to] : std::initializer_list<std::pair<const char*, std::string>>{
           {"INVITE sip:+4930@gw SIP/2.0", "SIP/2.0 200 OK"},
           {"gw SIP/2.0", "gw SIP/7.0"},
           {"SIP/2.0/UDP", "SIP/2.0/TCP"},
           {":5070", ":70000"},
           {"theirs", "theirs\rEvil: 1"},
           {"CSeq: 7 INVITE\r\n", ""},
           {"l: 4", "Call-ID: two"},
       }) {
    text = usual;
    edit(from, to);
    EXPECT_FALSE(Glance::at(text)) << text;
  }
}

}  // namespace
}  // namespace sipigw::sipmsg
