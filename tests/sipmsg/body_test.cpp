#include "sipigw/sipmsg/body.hpp"

#include <gtest/gtest.h>

#include "support/hex.hpp"
#include "support/peer_program.hpp"
#include "support/tshark.hpp"

namespace sipigw::sipmsg {
namespace {

using namespace std::string_literals;
using Texts = std::vector<std::string>;

Result<std::vector<BodyPart>> parts_of(std::string body,
                                       std::string type = "multipart/mixed;boundary=b") {
  return body_parts({.headers = {{"c", std::move(type)}}, .body = std::move(body)});
}

Texts contents_of(const std::string& body) {
  const auto parts = parts_of(body);
  if (!parts) {
    return {parts.error().message};
  }
  Texts contents;
  for (const BodyPart& part : *parts) {
    contents.push_back(part.content);
  }
  return contents;
}

BodyPart sdp_part() {
  return {.type = {"application/sdp"},
          .content =
              "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n"
              "m=audio 4000 RTP/AVP 8\r\n"};
}

BodyPart isup_part(std::string_view octets) {
  return {.type = {"application/ISUP", {{"version", "itu-t92+"}}},
          .disposition = TokenValue{"signal", {{"handling", "required"}}},
          .content = std::string(as_text(test::hex(octets)))};
}

TEST(Body, when_there_is_one_part_then_the_message_headers_describe_it) {
  Message message{
      .headers = {{"Content-Type", "multipart/mixed;boundary=old"}, {"MIME-Version", "1.0"}}};
  set_body(message, {isup_part("1000")});
  EXPECT_EQ(message.headers, (Headers{{"Content-Type", "application/ISUP;version=itu-t92+"},
                                      {"Content-Disposition", "signal;handling=required"}}));
  EXPECT_EQ(message.body, "\x10\0"s);
  EXPECT_EQ(*body_parts(message), std::vector{isup_part("1000")});

  set_body(message, {});
  EXPECT_EQ(message, Message{});
  EXPECT_TRUE(body_parts(message)->empty());
}

TEST(Body, when_there_are_two_parts_then_they_are_written_as_rfc_3204_shows) {
  Message message;
  set_body(message, {{.type = {"application/sdp"}, .content = "v=0\r\n"}, isup_part("0900")});
  EXPECT_EQ(message.headers,
            (Headers{{"MIME-Version", "1.0"},
                     {"Content-Type", "multipart/mixed;boundary=sipigw-boundary"}}));
  EXPECT_EQ(message.body,
            "--sipigw-boundary\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n\r\n"
            "--sipigw-boundary\r\nContent-Type: application/ISUP;version=itu-t92+\r\n"
            "Content-Disposition: signal;handling=required\r\n\r\n\x09\0\r\n"
            "--sipigw-boundary--\r\n"s);
}

TEST(Body, when_a_part_holds_the_usual_boundary_then_another_is_chosen) {
  const std::vector<BodyPart> parts{
      sdp_part(), {.type = {"text/plain"}, .content = "\r\n--sipigw-boundary--\r\n"}};
  Message message;
  set_body(message, parts);
  EXPECT_EQ(*body_parts(message), parts);
}

TEST(Body, when_boundary_is_quoted_and_there_is_a_preamble_then_only_parts_are_read) {
  const auto parts = parts_of(
      "preamble\r\n--a b:c \t\r\n\r\nno headers\r\n--a b:c\r\nContent-Type: application/isup\r\n"
      "Content-ID: <1>\r\nContent-Disposition: signal;\r\n handling=OPTIONAL\r\n\r\nx\r\n--a "
      "b:c--\r\nepilogue",
      "multipart/mixed; boundary=\"a b:c\"");
  ASSERT_TRUE(parts) << parts.error().message;
  ASSERT_EQ(parts->size(), 2U);
  EXPECT_EQ(parts->front(), (BodyPart{.type = {"text/plain"}, .content = "no headers"}));
  EXPECT_FALSE(parts->front().is_optional());
  EXPECT_TRUE(parts->back().is_optional());
  EXPECT_EQ(parts->back().headers.get("Content-ID"), "<1>");
}

TEST(Body, when_content_resembles_a_delimiter_then_it_stays_content) {
  EXPECT_EQ(contents_of("--b\r\n\r\n\0x--b\r\n--bc\r\n--b--x\r\n\r\n--b--"s),
            Texts{"\0x--b\r\n--bc\r\n--b--x\r\n"s});
}

TEST(Body, when_part_has_no_content_or_bare_line_feeds_then_it_is_read) {
  EXPECT_EQ(contents_of("--b\r\nContent-Type: a/b\r\n\r\n--b\r\n\r\n\r\n--b--"), (Texts{"", ""}));
  EXPECT_EQ(contents_of("--b\nContent-Type: a/b\n\nx\n--b--\n"), Texts{"x"});
}

TEST(Body, when_part_has_a_length_then_it_settles_only_the_line_breaks_at_the_end) {
  EXPECT_EQ(contents_of("--b\r\nContent-Length: 2\r\n\r\nxy\r\n\r\n--b--"), Texts{"xy"});
  EXPECT_EQ(contents_of("--b\r\nContent-Length: 4\r\n\r\nxy\r\n--b--"), Texts{"xy\r\n"});
  EXPECT_EQ(contents_of("--b\r\nContent-Length: 1\r\n\r\nxy\r\n--b--"), Texts{"xy"});
  EXPECT_EQ(contents_of("--b\r\nContent-Length: 999\r\n\r\nxy\r\n--b--"), Texts{"xy"});
}

TEST(Body, when_the_last_delimiter_is_misspelt_or_absent_then_the_parts_are_read_as_meant) {
  for (const std::string& end :
       {"\r\n--b"s, "\r\n--b\r\n"s, "\r\n--b \r\n\r\n"s, "\r\n--b-\r\n"s, "\r\n--b---"s,
        "\r\n--b--\0"s, "\r\n--b\r\n--"s, "\r\n--b\r\n--b--\r\n"s, "--b--\r\n"s, "\r\n"s, ""s,
        "\r\n-b--\r\n"s, "\r\n--B--"s, "\r\n---b--"s, "\nb--"s}) {
    EXPECT_EQ(contents_of("--b\r\n\r\nx\r\n--b\r\n\r\ny\0"s + end), (Texts{"x", "y\0"s})) << end;
  }
}

TEST(Body, when_multiparts_are_nested_then_leaves_come_in_order_up_to_the_limit) {
  const auto nest = [](const std::string& inner, const std::string& from, const std::string& into) {
    return "--" + into + "\r\nContent-Type: multipart/related;boundary=" + from + "\r\n\r\n" +
           inner + "\r\n--" + into + "\r\n\r\n" + into + "\r\n--" + into + "--";
  };
  const std::string two_deep = nest("--z\r\n\r\nz\r\n--z--", "z", "y");
  EXPECT_EQ(contents_of(nest(two_deep, "y", "b")), (Texts{"z", "y", "b"}));
  EXPECT_EQ(contents_of(nest(nest(two_deep, "y", "x"), "x", "b")),
            Texts{"multipart bodies nested more than 3 deep"});
}

TEST(Body, when_malformed_then_error_names_the_cause) {
  std::string many;
  for (std::size_t count = 0; count <= max_body_parts; ++count) {
    many += "--b\r\n\r\nx\r\n";
  }
  const std::vector<std::pair<std::string, std::string>> cases{
      {"text", "no part opens"},
      {"--b--\r\n", "no part opens"},
      {"--b\r\n\r\nx--b\r\n\r\ny", "not closed"},
      {"--b\r\nContent-Type: a/b\r\n--b--", "no empty line"},
      {"--b\r\nCon\0tent-Type: a/b\r\n\r\nx\r\n--b--"s, "not a header field"},
      {"--b\r\nContent-Type: a/\r\n\r\nx\r\n--b--", "Content-Type"},
      {"--b\r\nContent-Disposition: ;\r\n\r\nx\r\n--b--", "Content-Disposition"},
      {many + "--b--", "more than 16 body parts"},
  };
  for (const auto& [body, cause] : cases) {
    EXPECT_NE(contents_of(body).front().find(cause), std::string::npos) << cause;
  }
  EXPECT_FALSE(parts_of("--\r\n\r\nx\r\n----", "multipart/mixed"));
  EXPECT_FALSE(body_parts({.body = "untyped"}));
}

TEST(Body, when_tshark_reads_our_multipart_then_it_finds_the_sdp_and_the_isup) {
  REQUIRE_PROGRAM("tshark");
  Message invite = Message::request(Method::invite, "sip:+4930123@192.0.2.2");
  invite.headers = {{"Via", "SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK1"},
                    {"From", "<sip:a@192.0.2.1>;tag=1"},
                    {"To", "<sip:b@192.0.2.2>"},
                    {"Call-ID", "1"},
                    {"CSeq", "1 INVITE"}};
  set_body(invite, {sdp_part(), isup_part("01 00 2001 0a 00 02 00 05 0310 032143")});
  const std::string text = to_string(invite);
  const auto fields = test::tshark_read("sip", {Bytes(text.begin(), text.end())},
                                        {"sdp.media.port", "isup.message_type", "isup.called"});
  EXPECT_EQ(fields.at(0), (test::TsharkFields{{"sdp.media.port", "4000"},
                                              {"isup.message_type", "1"},
                                              {"isup.called", "301234"}}));
}

TEST(Body, when_the_last_line_only_resembles_the_boundary_then_it_is_content) {
  for (const std::string last : {"x\r\nb", "x\r\n-c--", "x-B--"}) {
    EXPECT_EQ(contents_of("--b\r\n\r\n" + last), Texts{last});
  }
}

TEST(Body, when_a_part_follows_a_misplaced_delimiter_then_it_is_not_lost) {
  const std::string rest = "Content-Type: a/b\r\n\r\ny\r\n--b--\r\n";
  EXPECT_EQ(contents_of("--b\r\n\r\nx\r\n--b--\r\n" + rest), (Texts{"x", "y"}));
  EXPECT_EQ(contents_of("--b\r\n\r\nx--b\r\n" + rest),
            Texts{"a delimiter does not begin its line: 'b'"});
}

TEST(Body, when_a_disposition_has_a_slip_then_its_type_and_handling_are_read) {
  const auto parts =
      parts_of("--b\r\nContent-Disposition: signal handling=optional\r\n\r\nx\r\n--b--");
  ASSERT_TRUE(parts) << parts.error().message;
  EXPECT_EQ(parts->front().disposition, (TokenValue{"signal", {{"handling", "optional"}}}));
}

TEST(Body, when_thousands_of_delimiters_look_like_padding_then_the_part_after_them_is_read) {
  std::string body;
  while (body.size() < 64'000) {
    body += "---\n";
  }
  const auto parts = parts_of(body + "\nx", "multipart/mixed;boundary=-");
  ASSERT_TRUE(parts) << parts.error().message;
  EXPECT_EQ(parts->back().content, "x");
}

}  // namespace
}  // namespace sipigw::sipmsg
