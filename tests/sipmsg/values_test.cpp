#include "sipigw/sipmsg/values.hpp"

#include <gtest/gtest.h>

#include "sipigw/sipmsg/transport_address.hpp"
#include "sipigw/sipmsg/uri.hpp"

namespace sipigw::sipmsg {
namespace {

TEST(Uri, when_sip_uri_has_every_component_then_each_is_read_and_written_back) {
  const std::string text =
      "sips:*21%23;phone-context=+33;npdi:pw@[2001:db8::1]:5071;user=phone;lr?a=b";
  const auto uri = Uri::parse(text);
  ASSERT_TRUE(uri) << uri.error().message;
  EXPECT_EQ(*uri, (Uri{.scheme = Scheme::sips,
                       .user = "*21#",
                       .user_parameters = {{"phone-context", "+33"}, {"npdi"}},
                       .password = "pw",
                       .host = "[2001:db8::1]",
                       .port = 5071,
                       .parameters = {{"user", "phone"}, {"lr"}},
                       .headers = "a=b"}));
  EXPECT_EQ(uri->to_string(), text);
}

TEST(Uri, when_scheme_is_tel_then_number_is_where_a_sip_uri_has_it) {
  const auto uri = Uri::parse("TEL:+1-201-555-0123;ISUB=12;cpc=payphone");
  ASSERT_TRUE(uri);
  EXPECT_EQ(uri->user, "+1-201-555-0123");
  EXPECT_EQ(uri->user_parameters.get("isub"), "12");
  EXPECT_EQ(uri->to_string(), "tel:+1-201-555-0123;ISUB=12;cpc=payphone");
}

TEST(Uri, when_scheme_is_unknown_then_it_is_carried_whole) {
  const auto uri = Uri::parse("urn:service:sos.police");
  ASSERT_TRUE(uri);
  EXPECT_EQ(uri->scheme, Scheme::other);
  EXPECT_EQ(uri->to_string(), "urn:service:sos.police");
}

TEST(Uri, when_malformed_then_it_is_refused) {
  for (const char* text :
       {"", "alice", "sip:", "sip:a@", "sip:@b", "sip:a b@c", "sip:a@b:", "sip:a@b:65536",
        "sip:a@[::1", "sip:a@[1.2.3.4]", "sip:a@::1", "sip:a%2@b", "sip:a@b@c", "tel:;a=b"}) {
    EXPECT_FALSE(Uri::parse(text)) << text;
  }
}

TEST(NameAddress, when_brackets_are_absent_then_parameters_belong_to_the_header) {
  const auto address = NameAddress::parse("sip:+4930@gw;user=phone;tag=9");
  ASSERT_TRUE(address);
  EXPECT_TRUE(address->uri.parameters.empty());
  EXPECT_EQ(address->tag(), "9");
  EXPECT_EQ(address->to_string(), "<sip:+4930@gw>;user=phone;tag=9");
}

TEST(NameAddress, when_display_name_is_quoted_then_escapes_are_undone) {
  const auto address = NameAddress::parse(R"( "J \"<R>\" \\"<sip:j@x;lr> ; tag = 1 )");
  ASSERT_TRUE(address) << address.error().message;
  EXPECT_EQ(address->display_name, R"(J "<R>" \)");
  EXPECT_EQ(address->to_string(), R"("J \"<R>\" \\" <sip:j@x;lr>;tag=1)");
  EXPECT_EQ(NameAddress::parse("Bob Smith <tel:+1>")->display_name, "Bob Smith");
}

TEST(NameAddress, when_malformed_then_the_strict_parser_refuses_it) {
  for (const char* text :
       {"", "*", "a sip:a@b", "<sip:a@b", "\"open <sip:a@b>", "\"a\" b <sip:a@b>", "<sip:a@b> c",
        "<sip:a@b>;x=\"open", "<sip:a@b>;=1"}) {
    EXPECT_FALSE(NameAddress::parse_strictly(text)) << text;
  }
}

TEST(TokenValue, when_media_type_has_spaces_and_quotes_then_they_are_understood) {
  const auto type = TokenValue::parse(R"(Multipart / Mixed ; boundary="a;b=c" ;x=y;)");
  ASSERT_TRUE(type);
  EXPECT_TRUE(type->is("multipart/mixed"));
  EXPECT_EQ(type->parameters.get("Boundary"), "a;b=c");
  EXPECT_EQ(type->to_string(), R"(Multipart/Mixed;boundary="a;b=c";x=y)");
  EXPECT_FALSE(TokenValue::parse("application/"));
  EXPECT_FALSE(TokenValue::parse(";a=b"));
}

TEST(CSeq, when_number_or_method_is_unfit_then_it_is_refused) {
  EXPECT_EQ(CSeq::parse("0009\tINVITE")->number, 9U);
  for (const char* text : {"", "1", "INVITE", "-1 BYE", "4294967296 BYE", "1 BYE BYE"}) {
    EXPECT_FALSE(CSeq::parse(text)) << text;
  }
}

TEST(Reason, when_several_are_listed_then_the_protocol_picks_one) {
  const Headers headers{{"Reason", R"(SIP ;cause=200 ;text="Done, elsewhere", Q.850;cause=x)"},
                        {"Reason", R"(q.850; cause=17; text="Busy"; location=LN)"}};
  EXPECT_EQ(Reason::find(headers, "SIP")->text, "Done, elsewhere");
  const auto reason = Reason::find(headers, "Q.850");
  ASSERT_TRUE(reason);
  EXPECT_EQ(reason->cause, 17);
  EXPECT_EQ(reason->to_string(), R"(q.850;cause=17;text="Busy";location=LN)");
  EXPECT_FALSE(Reason::find(headers, "preemption"));
}

TEST(Privacy, when_values_are_oddly_separated_then_none_is_missed) {
  const Privacy privacy =
      Privacy::of({{"Privacy", "Critical, unknown; ID"}, {"privacy", "\"user\""}});
  EXPECT_EQ(privacy, (Privacy{.id = true, .user = true, .critical = true}));
  EXPECT_EQ(privacy.to_string(), "id;user;critical");
  EXPECT_EQ(Privacy::of({}).to_string(), "");
}

TEST(TransportAddress, when_parsed_then_it_is_written_back_the_same) {
  for (const char* text : {"udp:127.0.0.1:5060", "tcp:[::1]:0", "tls:192.0.2.1:5061"}) {
    const auto address = TransportAddress::parse(text);
    ASSERT_TRUE(address) << text;
    EXPECT_EQ(address->to_string(), text);
    EXPECT_EQ(TransportAddress::of(address->to_uri()), *address);
  }
  EXPECT_NE(TransportAddress::parse("127.0.0.1:5060").error().message.find("udp:"),
            std::string::npos);
  EXPECT_FALSE(TransportAddress::parse("udp:localhost:5060"));
}

TEST(TransportAddress, when_taken_from_a_uri_then_rfc_3263_defaults_apply) {
  const auto target = [](const char* uri) {
    const auto address = TransportAddress::of(*Uri::parse(uri));
    return address ? address->to_string() : "none";
  };
  EXPECT_EQ(target("sip:192.0.2.1"), "udp:192.0.2.1:5060");
  EXPECT_EQ(target("sip:[::1];transport=TCP"), "tcp:[::1]:5060");
  EXPECT_EQ(target("sips:192.0.2.1;transport=tcp"), "tls:192.0.2.1:5061");
  EXPECT_EQ(target("sip:gw.example:5080;maddr=192.0.2.2"), "udp:192.0.2.2:5080");
  EXPECT_EQ(target("sip:gw.example"), "none");
  EXPECT_EQ(target("sip:192.0.2.1;transport=sctp"), "sctp:192.0.2.1:5060");
  EXPECT_EQ(target("sip:192.0.2.1;transport=ws"), "none");
  EXPECT_EQ(target("tel:+49"), "none");
}

}  // namespace
}  // namespace sipigw::sipmsg
