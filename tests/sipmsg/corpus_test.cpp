#include "support/corpus.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <utility>

#include "sipigw/sipmsg/body.hpp"
#include "sipigw/sipmsg/replies.hpp"
#include "sipigw/sipmsg/uri.hpp"

namespace sipigw::sipmsg {
namespace {

/// A NUL in a header, as in intmeth of RFC 4475, is written as a space.
Message as_written(Message message) {
  for (Header field : std::exchange(message.headers, {})) {
    std::ranges::replace(field.value, '\0', ' ');
    message.headers.add(field.name, field.value);
  }
  return message;
}

void expect_fully_understood(const Message& original) {
  const Message message = as_written(original);
  EXPECT_EQ(*parse(to_string(original)), message);
  EXPECT_TRUE(top_via(message));
  EXPECT_TRUE(message.cseq());
  EXPECT_FALSE(message.call_id().empty());
  EXPECT_TRUE(!message.is_request() || Uri::parse(message.request_uri)) << message.request_uri;
  for (const char* name : {"From", "To", "Contact", "Route", "P-Asserted-Identity"}) {
    for (const std::string_view value : message.headers.get_list(name)) {
      const auto address = NameAddress::parse(value);
      ASSERT_TRUE(address) << name << ": " << address.error().message;
      EXPECT_EQ(*NameAddress::parse(address->to_string()), *address);
    }
  }
  EXPECT_EQ(NameAddress::parse(*message.headers.get("From"))->tag(), message.from_tag());
  const auto parts = body_parts(message);
  EXPECT_TRUE(parts) << parts.error().message;
}

std::map<std::string, Message> read_folder(std::string_view folder) {
  std::map<std::string, Message> messages;
  for (const test::Sample& sample : test::corpus_folder(folder)) {
    SCOPED_TRACE(sample.name);
    const auto message = parse(as_text(sample.content));
    EXPECT_TRUE(message) << message.error().message;
    expect_fully_understood(*message);
    messages[sample.name.substr(sample.name.rfind('/') + 1)] = *message;
  }
  return messages;
}

TEST(Corpus, when_message_is_valid_by_rfc_4475_then_it_is_understood) {
  REQUIRE_CORPUS();
  const auto messages = read_folder("sip-rfc4475-valid");
  EXPECT_EQ(messages.size(), 13U);
  EXPECT_EQ(messages.at("wsinv.sip").to_tag(), "1918181833n");
  EXPECT_EQ(messages.at("wsinv.sip").headers.get_list("Via").size(), 3U);
  EXPECT_EQ(messages.at("esc02.sip").method(), Method::other);
  EXPECT_EQ(messages.at("dblreq.sip").body, "");
  EXPECT_EQ(body_parts(messages.at("mpart01.sip"))->size(), 2U);
}

TEST(Corpus, when_message_is_sip_i_then_its_isup_part_is_found) {
  REQUIRE_CORPUS();
  std::map<std::string, std::string> isup;
  for (const auto& [name, message] : read_folder("sipi")) {
    for (const BodyPart& part : *body_parts(message)) {
      if (part.type.is("application/isup")) {
        isup[name] = to_hex(as_octets(part.content));
      }
    }
  }
  EXPECT_EQ(isup.size(), 9U);
  EXPECT_EQ(isup["mts-ivr-01-INVITE.sip"].size(), 2 * 43U);
  EXPECT_EQ(isup["mts-ivr-07-200.sip"], "1000");
  EXPECT_EQ(isup["nmusco-01-183.sip"], "0612000129010100");
}

}  // namespace
}  // namespace sipigw::sipmsg
