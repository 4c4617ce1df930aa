#include <gtest/gtest.h>

#include "sipigw/sipmsg/message.hpp"
#include "sipigw/sipmsg/uri.hpp"

// Header values that break the grammar, but whose meaning is clear.

namespace sipigw::sipmsg {
namespace {

using Views = std::vector<std::string_view>;

TEST(Slips, when_an_address_has_one_then_it_is_read_as_meant_and_can_be_mended) {
  for (const auto& [text, mended] : std::vector<std::pair<std::string, std::string>>{
           {"Jörg Probe <sip:1@a>;tag=t", R"("Jörg Probe" <sip:1@a>;tag=t)"},
           {"Doe, Jane <sip:1@a>;tag=t", R"("Doe, Jane" <sip:1@a>;tag=t)"},
           {"a;tag=no <sip:1@a>;tag=t", R"("a;tag=no" <sip:1@a>;tag=t)"},
           {"sip:2@b <sip:1@a>;tag=t", R"("sip:2@b" <sip:1@a>;tag=t)"},
           {"Jo <3 <sip:1@a>;tag=t", R"("Jo <3" <sip:1@a>;tag=t)"},
           {R"("Jo <sip:1@a>;tag=t)", R"("Jo" <sip:1@a>;tag=t)"},
           {R"(Jo" <sip:1@a>;x="y";tag=t)", R"("Jo\"" <sip:1@a>;x="y";tag=t)"},
           {R"("Jo\" <sip:1@a>;tag=t)", R"("Jo\\" <sip:1@a>;tag=t)"},
           {R"("Jo "the <boss>" D" <sip:1@a>;tag=t)", R"("Jo the <boss> D" <sip:1@a>;tag=t)"},
           {R"("Jo" sip:1@a;tag=t)", R"("Jo" <sip:1@a>;tag=t)"},
           {"<sip:1@a> stray;tag=t", "<sip:1@a>;tag=t"},
           {"<sip:1@a>>;tag=t", "<sip:1@a>;tag=t"},
           {"<sip:1@a>tag=t", "<sip:1@a>;tag=t"},
           {"<sip:1@a>;tag=t stray", "<sip:1@a>;tag=t"},
           {R"(<sip:1@a>;tag="t)", "<sip:1@a>;tag=t"},
           {"<sip:1@a>;tag=;;=1;a b;tag=t;", "<sip:1@a>;tag=t"},
           {R"(<sip:1@a>;x="open;tag=t;y="z")", R"(<sip:1@a>;x="open";tag=t;y="z")"},
           {R"(<sip:1@a>;x=";tag=no" y;tag=t)", R"(<sip:1@a>;x=";tag=no";tag=t)"},
           {"sip:1@a;x=<sip:2@b>;tag=t", R"(<sip:1@a>;x="<sip:2@b>";tag=t)"},
           {"<sip:1@a;x=ö>;tag=t", "<sip:1@a;x=%C3%B6>;tag=t"},
       }) {
    SCOPED_TRACE(text);
    const Message message{.headers = {{"From", text}}};
    const auto address = NameAddress::parse(text);
    ASSERT_TRUE(address) << address.error().message;
    EXPECT_EQ(address->uri.user, "1");
    EXPECT_EQ(address->tag(), "t");
    EXPECT_EQ(message.from_tag(), "t");
    EXPECT_EQ(message.headers.get_list("From"), Views{text});
    EXPECT_EQ(without_slips(text), mended);
    EXPECT_FALSE(has_slip(mended));
  }
}

TEST(Slips, when_an_address_has_none_then_it_is_sent_on_as_it_came) {
  for (const char* text : {"Jo  Doe<SIP:%31@a> ; tag = t", "sip:1@a;tag=t", "<sip:1@a>;tag=a/b==",
                           R"("<sip:2@b>;x="<sip:1@a>;+sip.instance="<urn:uuid:1>")"}) {
    EXPECT_EQ(without_slips(text), text);
    EXPECT_EQ(NameAddress::parse(text)->uri.user, "1") << text;
  }
}

TEST(Slips, when_a_tag_is_no_token_then_both_readers_and_the_writer_keep_it) {
  for (const std::string tag : {"a/b==", R"("a;b")"}) {
    const Message message{.headers = {{"To", "<sip:1@a>;tag=" + tag}}};
    const auto address = NameAddress::parse(*message.headers.get("To"));
    EXPECT_EQ(message.to_tag(), tag);
    EXPECT_EQ(address->tag(), tag);
    EXPECT_EQ(address->to_string(), message.headers.get("To"));
  }
}

TEST(Slips, when_the_uri_is_bad_or_in_doubt_then_none_is_picked) {
  for (const char* text :
       {"", "*", "Jo", "<>", "<sip:caller", "Jo <sip:1@a;tag=t", "<sip:1 2@a>", "sip:1@a sip:2@b",
        "<tel:+1> <tel:+2>", "<tel:+1>;tag=t, <tel:+2>", R"x("Jo <tel:+1>")x",
        R"("a" <tel:+1>" <tel:+2>)", R"("a <tel:+1> <tel:+2>)", R"("a" <tel:+1>;x=" <tel:+2>)",
        R"("<tel:+1>" tel:+2 x)", "<tel:+1?Reason=SIP;index=1, <tel:+2>"}) {
    EXPECT_FALSE(NameAddress::parse(text)) << text;
  }
}

TEST(Slips, when_a_list_of_addresses_has_them_then_it_is_split_between_the_addresses) {
  for (const char* name : {"m", "P-Asserted-Identity", "Diversion", "Remote-Party-ID"}) {
    const Headers headers{
        {name, R"(Doe, Jane <sip:1@a>;x=1, ,tel:2,Roe, Dr: J. <tel:3>,"Jo <tel:4>)"},
        {name, R"(<tel:5?Reason=SIP;text="a>, b">, privacy=full, <tel:6>)"}};
    EXPECT_EQ(headers.get_list(name),
              (Views{"Doe, Jane <sip:1@a>;x=1", "tel:2", "Roe, Dr: J. <tel:3>", R"("Jo <tel:4>)",
                     R"(<tel:5?Reason=SIP;text="a>, b">)", "privacy=full", "<tel:6>"}));
  }
}

// RFC 3261 25.1, hvalue
TEST(Slips, when_a_reason_in_a_uri_is_unescaped_then_it_gets_its_escapes) {
  for (const std::string uri : {"sip:+1@a;user=phone", "tel:+1"}) {
    const auto address = NameAddress::parse(
        "<" + uri + R"(?Reason=SIP;cause=486;text="a>, b@c&5%"&Privacy=history>;index=1)");
    ASSERT_TRUE(address) << address.error().message;
    EXPECT_EQ(address->to_string(),
              "<" + uri +
                  "?Reason=SIP%3Bcause%3D486%3Btext%3D%22a%3E%2C%20b%40c%265%25%22"
                  "&Privacy=history>;index=1");
  }
}

TEST(Slips, when_a_parameter_of_another_header_is_bad_then_the_others_are_read) {
  EXPECT_EQ(Reason::find({{"Reason", R"(Q.850;cause=17;text="Busy)"}}, "Q.850")->cause, 17);
  EXPECT_FALSE(Reason::parse(R"(Q.850;cause=17;text="Busy)"));
  EXPECT_EQ(TokenValue::parse(R"(multipart/mixed;=;boundary="b)")->parameters.get("boundary"), "b");
  EXPECT_EQ(Via::parse("SIP/2.0/UDP a;b c;branch=1")->branch(), "1");
}

TEST(Slips, when_remote_party_id_has_one_then_its_wish_for_privacy_holds) {
  for (const char* text :
       {"Doe, Jane <tel:1>;privacy=full", "<tel:1> privacy=full", "<tel:1>,privacy=full",
        R"(<tel:1>;x="open;privacy=uri)", "a;privacy=off;party=redirect <tel:1>;privacy=full",
        R"("Jo <tel:2>;party=redirect, <tel:1>;privacy=full)"}) {
    EXPECT_TRUE(Privacy::of({{"Remote-Party-ID", text}}).id) << text;
  }
  EXPECT_FALSE(Privacy::of({{"Remote-Party-ID", "Fuller, Yuri <tel:1>;privacy=off"}}).id);
}

TEST(Slips, when_a_privacy_line_has_run_into_another_header_then_its_wish_holds) {
  for (const std::string before : {"P-Asserted-Identity: <sip:+4930111@a>", "f: sip:1@a;tag=t",
                                   "P-Preferred-Identity: <tel:1>, <tel:2>", "Supported: timer",
                                   R"(Contact: "Jo" <sip:1@a>)"}) {
    for (const char* const line : {"\r\n Privacy: id", "\r\n\tprivacy : id", "Privacy:id"}) {
      const Reading reading = read("INVITE sip:a SIP/2.0\r\n" + before + line + "\r\n\r\n");
      EXPECT_TRUE(Privacy::of(reading.message.headers).id) << before << line;
    }
  }
  EXPECT_TRUE(Privacy::of({{"P-Asserted-Identity", "<tel:1> Privacy id"}}).id);
  EXPECT_EQ(Privacy::of({{"Allow", "BYE Privacy: user"}, {"Privacy", "none"}}).to_string(), "user");
}

TEST(Slips, when_privacy_is_only_mentioned_then_nothing_is_withheld_or_lifted) {
  EXPECT_EQ(Privacy::of({{"From", R"("Privacy: id" <sip:privacy@a>;tag=t)"},
                         {"History-Info", "<tel:1?Privacy:history>;index=1"},
                         {"Subject", "privacy id"},
                         {"Allow", "BYE Privacy: none"}}),
            Privacy{});
}

TEST(Slips, when_a_uri_has_no_closing_bracket_then_the_tag_is_still_found) {
  EXPECT_EQ((Message{.headers = {{"To", "<sip:1@a;tag=t"}}}).to_tag(), "t");
}

TEST(Slips, when_a_reason_has_thousands_of_equals_signs_then_only_the_first_ends_its_name) {
  const auto address = NameAddress::parse("<tel:1?Reason=" + std::string(60'000, '=') + ">");
  ASSERT_TRUE(address);
  EXPECT_TRUE(address->uri.headers.starts_with("Reason=%3D"));
  EXPECT_EQ(address->uri.headers.size(), 7 + 3 * 60'000U);
}

TEST(Slips, when_quotes_hide_thousands_of_brackets_then_no_address_reaches_past_them) {
  std::string pieces;
  while (pieces.size() < 60'000) {
    pieces += R"(<a:"?")";
  }
  const Headers headers{{"Contact", pieces + ",<tel:1>"}};
  EXPECT_EQ(headers.get_list("Contact"), (Views{pieces, "<tel:1>"}));
  const auto with_text = [](const std::string& text) {
    return NameAddress::parse(R"(<tel:1?Reason=SIP;text=")" + text + R"(">)");
  };
  EXPECT_TRUE(with_text("from <tel:2> to <tel:3>"));
  EXPECT_FALSE(with_text(std::string(60'000, '<')));
}

}  // namespace
}  // namespace sipigw::sipmsg
