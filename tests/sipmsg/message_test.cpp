#include "sipigw/sipmsg/message.hpp"

#include <gtest/gtest.h>

namespace sipigw::sipmsg {
namespace {

using Views = std::vector<std::string_view>;

TEST(Message, when_request_is_parsed_then_every_field_is_as_written) {
  const auto message = parse(
      "\r\nINVITE sip:+4930555@gw.example;user=phone SIP/2.0\r\n"
      "f: \"A;tag=no <x>\" <sip:a@a.example;tag=no>;x=\";tag=no\" ; TAG = 1928\r\n"
      "TO :sip:b@b.example;tag=77\r\n"
      "i:a84b\r\n"
      "CSeq: 314\r\n\t INVITE\n"
      "X-Empty:\r\n"
      "l: 4\r\n"
      "\r\n"
      "bodyand more");
  ASSERT_TRUE(message) << message.error().message;
  EXPECT_EQ(message->method(), Method::invite);
  EXPECT_EQ(message->request_uri, "sip:+4930555@gw.example;user=phone");
  EXPECT_EQ(message->from_tag(), "1928");
  EXPECT_EQ(message->to_tag(), "77");
  EXPECT_EQ(message->call_id(), "a84b");
  EXPECT_EQ(*message->cseq(), (CSeq{314, "INVITE"}));
  EXPECT_EQ(message->headers.get("x-empty"), "");
  EXPECT_FALSE(message->headers.has("Content-Length"));
  EXPECT_EQ(message->body, "body");
}

TEST(Message, when_response_is_parsed_then_its_method_is_that_of_cseq) {
  const auto message = parse("SIP/2.0 486 Not just now\r\nCSeq: 2 UPDATE\r\n\r\nrest");
  ASSERT_TRUE(message);
  EXPECT_FALSE(message->is_request());
  EXPECT_EQ(message->status, Status::busy_here);
  EXPECT_EQ(message->phrase, "Not just now");
  EXPECT_EQ(message->method(), Method::update);
  EXPECT_EQ(message->body, "rest");
}

TEST(Message, when_framing_is_wrong_then_error_names_the_cause) {
  const std::string start = "BYE sip:a@b SIP/2.0\r\n";
  std::string many_headers = start;
  for (std::size_t count = 0; count <= max_header_count; ++count) {
    many_headers += "A: b\r\n";
  }
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "request line"},
      {"BYE sip:a@b SIP/3.0\r\n\r\n", "version is SIP/3.0"},
      {"BYE <sip:a@b> SIP/2.0\r\n\r\n", "request line"},
      {"SIP/2.0 99 Low\r\n\r\n", "status line"},
      {"SIP/2.0 700 High\r\n\r\n", "status line"},
      {start + "To: a\r\n", "no empty line"},
      {start + "No colon\r\n\r\n", "not a header field"},
      {start + " folded: first\r\n\r\n", "not a header field"},
      {start + "To: a\rFrom: b\r\n\r\n", "CR inside"},
      {start + "l: 5\r\n\r\nfour", "Content-Length is 5 but the body has 4"},
      {start + "l: -1\r\n\r\n", "bad Content-Length"},
      {start + "l: 1\r\nContent-Length: 2\r\n\r\nab", "bad Content-Length"},
      {many_headers + "\r\n", "more than 256 header fields"},
      {start + "\r\n" + std::string(max_message_size, 'x'), "limit of 65535"},
  };
  for (const auto& [text, cause] : cases) {
    const auto message = parse(text);
    ASSERT_FALSE(message) << cause;
    EXPECT_NE(message.error().message.find(cause), std::string::npos) << message.error().message;
  }
}

TEST(Message, when_written_then_content_length_is_the_size_of_the_body) {
  Message message = Message::response(Status::session_progress);
  message.headers = {{"l", "99"}, {"Require", "100rel"}};
  message.body = "abc";
  EXPECT_EQ(to_string(message),
            "SIP/2.0 183 Session Progress\r\nRequire: 100rel\r\nContent-Length: 3\r\n\r\nabc");
}

TEST(Message, when_fields_hold_line_ends_then_no_header_is_injected) {
  Message request = Message::request(Method::bye, "sip:a@b SIP/2.0\r\nEvil: 1");
  request.headers = {{"Subject", "x\r\nEvil: 2"}, {"A\nEvil", "3"}};
  EXPECT_EQ(to_string(request),
            "BYE sip:a@b%20SIP/2.0%0D%0AEvil:%201 SIP/2.0\r\n"
            "Subject: x  Evil: 2\r\nA%0AEvil: 3\r\nContent-Length: 0\r\n\r\n");
  EXPECT_EQ(to_string(Message{.status = Status::ok, .phrase = "OK\nEvil: 4"}),
            "SIP/2.0 200 OK Evil: 4\r\nContent-Length: 0\r\n\r\n");
}

TEST(Message, when_fields_hold_a_nul_then_only_the_body_keeps_it) {
  using namespace std::string_literals;
  const Message response{
      .status = Status::ok, .phrase = "O\0K"s, .headers = {{"Subject", "a\0b"s}}, .body = "\0"s};
  EXPECT_EQ(to_string(response), "SIP/2.0 200 O K\r\nSubject: a b\r\nContent-Length: 1\r\n\r\n\0"s);
}

TEST(Message, when_to_tag_is_set_then_it_is_added_or_replaced) {
  Message message = Message::response(Status::ok);
  message.set_to_tag("one");
  EXPECT_EQ(message.to_tag(), "one");
  message.headers.set("To", "<sip:a@b>;tag=old;x");
  message.set_to_tag("two");
  EXPECT_EQ(message.headers.get("To"), "<sip:a@b>;tag=two;x");
}

TEST(Codes, when_code_has_no_registered_phrase_then_its_class_names_it) {
  EXPECT_EQ(standard_phrase(Status{481}), "Call/Transaction Does Not Exist");
  EXPECT_EQ(standard_phrase(Status{499}), "Client Error");
  EXPECT_EQ(standard_phrase(Status{699}), "Global Failure");
}

TEST(Codes, when_method_is_in_another_case_then_it_is_another_method) {
  EXPECT_EQ(method_named("REGISTER"), Method::registration);
  EXPECT_EQ(method_named("PRACK"), Method::prack);
  EXPECT_EQ(method_named("invite"), Method::other);
}

TEST(Headers, when_list_is_split_then_quotes_and_brackets_protect_commas) {
  const Headers headers{{"Contact", R"("Doe, \"J,\" <" <sip:a,b@c>;q=1 ,, sip:d@e)"},
                        {"Subject", "x"},
                        {"m", "<sip:f@g>"}};
  EXPECT_EQ(headers.get_list("contact"),
            (Views{R"("Doe, \"J,\" <" <sip:a,b@c>;q=1)", "sip:d@e", "<sip:f@g>"}));
  EXPECT_EQ(headers.get_all("M").size(), 2U);
}

TEST(Headers, when_token_is_looked_for_then_only_whole_items_match) {
  const Headers headers{{"k", "timer, 100REL"}};
  EXPECT_TRUE(headers.lists("Supported", "100rel"));
  EXPECT_FALSE(headers.lists("Supported", "time"));
}

TEST(Headers, when_set_or_removed_then_all_spellings_go_and_order_stays) {
  Headers headers{{"A1", "1"}, {"s", "2"}, {"B1", "3"}, {"SUBJECT", "4"}};
  headers.set("Subject", "5");
  EXPECT_EQ(headers, (Headers{{"A1", "1"}, {"s", "5"}, {"B1", "3"}}));
  headers.remove("subject");
  headers.add("C1", *headers.get("A1"));
  EXPECT_EQ(headers, (Headers{{"A1", "1"}, {"B1", "3"}, {"C1", "1"}}));
}

}  // namespace
}  // namespace sipigw::sipmsg
