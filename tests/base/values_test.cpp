#include <gtest/gtest.h>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/endpoint.hpp"
#include "sipigw/base/fault_log.hpp"
#include "sipigw/base/text.hpp"
#include "support/recording_log.hpp"
#include "support/virtual_time.hpp"

namespace sipigw {
namespace {

TEST(Octets, when_reader_passes_the_end_then_it_yields_zero_and_fails) {
  const Bytes octets{1, 2, 3};
  ByteReader reader(octets);
  EXPECT_EQ(reader.u16(), 0x0102);
  EXPECT_TRUE(reader.ok());
  EXPECT_EQ(reader.u16(), 0);
  EXPECT_FALSE(reader.ok());
}

TEST(Octets, when_hex_is_pasted_with_separators_then_it_is_read) {
  EXPECT_EQ(to_hex(*from_hex("0x0A ff:10\n")), "0aff10");
  EXPECT_EQ(from_hex("0g").error().message, "'g' at position 2 is not a hex digit");
  EXPECT_EQ(from_hex("abc").error().message, "the number of hex digits is odd");
}

TEST(Text, when_number_has_a_tail_or_overflows_then_it_is_refused) {
  EXPECT_EQ(parse_number<std::uint8_t>("255"), 255);
  for (const char* text : {"256", "1x", "", "-1", " 1"}) {
    EXPECT_EQ(parse_number<std::uint8_t>(text), std::nullopt) << text;
  }
}

TEST(Text, when_it_holds_control_characters_then_printable_escapes_them) {
  EXPECT_EQ(printable("a\r\n\x1b[2J"), "a\\x0d\\x0a\\x1b[2J");
}

TEST(Endpoints, when_text_is_valid_then_it_round_trips) {
  for (const char* text : {"192.0.2.1:5060", "[2001:db8::1]:2905"}) {
    EXPECT_EQ(Endpoint::parse(text)->to_string(), text);
  }
  EXPECT_EQ(IpAddress::parse("::ffff:192.0.2.1"), IpAddress::parse("192.0.2.1"));
}

TEST(Endpoints, when_text_is_invalid_then_it_is_refused) {
  for (const char* text : {"192.0.2.1", "[::1]", "::1:5060", "host:5060", "192.0.2.1:65536"}) {
    EXPECT_FALSE(Endpoint::parse(text)) << text;
  }
}

TEST(Faults, when_they_flood_then_all_are_counted_and_few_are_logged) {
  test::VirtualTime time;
  test::RecordingLog log;
  FaultLog faults(log, time, "malformed message");
  for (int i = 0; i < 1000; ++i) {
    faults.report("stp1", "too short");
  }
  EXPECT_EQ(log.lines.size(), 10U);
  time.advance(std::chrono::seconds(10));
  faults.report("stp1", "too long");
  EXPECT_EQ(log.lines.back(), "malformed message from stp1: too long (990 more were not logged)");
  EXPECT_EQ(faults.count(), 1001U);
}

}  // namespace
}  // namespace sipigw
