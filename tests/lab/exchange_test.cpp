#include "sipigw/lab/exchange.hpp"

#include <gtest/gtest.h>

#include <utility>

#include "support/recording_log.hpp"
#include "support/virtual_time.hpp"

namespace sipigw::lab {
namespace {

using namespace std::chrono_literals;
using Hex = std::vector<std::string>;

// From the CIC on, coded by Q.763.
const std::string rel_normal = "0c0200028290";
const std::string acm = "06160400";
const std::string anm = "0900";
const std::string rlc = "1000";

/// To a national number of four digits, given as two octets.
std::string iam_to(const std::string& digits) {
  return "010020000a0002000403" + ("10" + digits);
}

class FakeMtp final : public m3ua::MtpService {
 public:
  bool attach(m3ua::ServiceIndicator, m3ua::PointCode, m3ua::MtpUser& attached) override {
    user = &attached;
    return true;
  }
  void detach(m3ua::ServiceIndicator, m3ua::PointCode) override {}
  m3ua::PointCode local_point_code() const override { return m3ua::PointCode(202); }
  bool is_reachable(m3ua::PointCode) const override { return true; }
  bool transfer(m3ua::ServiceIndicator, m3ua::PointCode, std::uint8_t, ByteView octets) override {
    sent.push_back(to_hex(octets));
    return true;
  }

  m3ua::MtpUser* user = nullptr;
  Hex sent;
};

class LabExchange : public testing::Test {
 protected:
  Hex sent() { return std::exchange(mtp.sent, {}); }
  Hex reply_to(const std::string& hex) {
    mtp.user->on_transfer(0, *from_hex(hex));
    return sent();
  }
  Hex after(Duration duration) {
    time.advance(duration);
    return sent();
  }
  void reset() { ASSERT_EQ(reply_to("010017010101"), Hex{"01002901020100"}); }
  /// The CIC of the one IAM among the messages.
  static std::string seized(const Hex& messages) {
    std::string cic;
    for (const std::string& message : messages) {
      cic += message.substr(4, 2) == "01" ? message.substr(0, 4) : "";
    }
    return cic;
  }
  std::string call() {
    exchange.call("1234");
    return seized(sent());
  }

  test::VirtualTime time;
  test::RecordingLog log;
  FakeMtp mtp;
  Exchange exchange{{.remote_point_code = m3ua::PointCode(101),
                     .cics = {isup::Cic(1), isup::Cic(2)},
                     .calls = {.calling = "+4930", .withheld = true}},
                    mtp,
                    time.timers(),
                    log,
                    nullptr};
};

TEST_F(LabExchange, when_circuits_are_reset_then_generated_calls_begin_at_their_rate) {
  CallGenerator generator({.count = 2, .calls_per_second = 4, .called = "1234"}, exchange,
                          time.timers());
  generator.start();
  EXPECT_EQ(after(500ms), Hex{});
  reset();
  EXPECT_EQ(after(20ms), Hex{"0200010020000a00020604031021430a040417940300"});
  EXPECT_EQ(after(249ms), Hex{});
  EXPECT_EQ(seized(after(1ms)), "0100");
  EXPECT_TRUE(generator.has_placed_all());
}

TEST_F(LabExchange, when_the_gateway_resets_nothing_then_the_exchange_does) {
  EXPECT_EQ(after(Exchange::reset_wait), (Hex{"010012", "020012"}));
  reply_to("0100" + rlc);
  EXPECT_FALSE(exchange.is_ready());
  reply_to("0200" + rlc);
  EXPECT_TRUE(exchange.is_ready());
}

TEST_F(LabExchange, when_a_placed_call_is_answered_then_it_is_released_after_the_hold_time) {
  reset();
  const std::string cic = call();
  reply_to(cic + acm);
  reply_to(cic + anm);
  EXPECT_EQ(after(999ms), Hex{});
  EXPECT_EQ(after(1ms), Hex{cic + rel_normal});
  EXPECT_EQ(exchange.placed().in_progress(), 1U);
  reply_to(cic + rlc);
  EXPECT_EQ(to_string(exchange.placed()), "1 call, 1 completed, 0 failed, 0 in progress");
}

TEST_F(LabExchange, when_a_placed_call_is_refused_or_its_rlc_is_missing_then_it_has_failed) {
  reset();
  reply_to(call() + "0c0200028291");
  const std::string cic = call();
  reply_to(cic + anm);
  after(1s);
  EXPECT_EQ(after(Exchange::rlc_wait), Hex{cic + "12"});
  EXPECT_EQ(to_string(exchange.placed()),
            "2 calls, 0 completed, 2 failed, 0 in progress\n"
            "  1 failed: cause 17 (user busy) before the answer\n"
            "  1 failed: no RLC came");
}

TEST_F(LabExchange, when_circuits_are_queried_then_each_state_is_told) {
  EXPECT_EQ(reply_to("01002a010100"), Hex{"01002b020301000100"});
  reset();
  reply_to("010013");
  reply_to("0200" + iam_to("2143"));
  // Unequipped; idle and remotely blocked; incoming busy; unequipped.
  EXPECT_EQ(reply_to("00002a010103"), Hex{"00002b0203010304030e0403"});
}

TEST_F(LabExchange, when_its_user_part_is_tested_then_it_is_available) {
  EXPECT_EQ(reply_to("09003400"), Hex{"09003500"});
}

TEST_F(LabExchange, when_a_circuit_is_rechecked_then_it_takes_no_call_until_the_release) {
  reset();
  reply_to("010013");
  for (const std::string message : {"020011", "02000500", "020011"}) {
    EXPECT_EQ(reply_to(message), Hex{});
    EXPECT_EQ(call(), "");
  }
  EXPECT_EQ(reply_to("0200" + rel_normal), Hex{"0200" + rlc});
  EXPECT_EQ(call(), "0200");
}

TEST_F(LabExchange, when_a_call_needs_a_continuity_check_then_it_rings_only_after_success) {
  reset();
  const std::string iam = "0104" + iam_to("2143").substr(4);
  EXPECT_EQ(reply_to("0100" + iam), Hex{});
  EXPECT_EQ(reply_to("01000501"), Hex{"0100" + acm});
  reply_to("0200" + iam);
  EXPECT_EQ(reply_to("02000500"), Hex{});
  EXPECT_EQ(to_string(exchange.received()),
            "2 calls, 0 completed, 1 failed, 1 in progress\n"
            "  1 failed: the continuity check failed");
}

TEST(AnsiLabExchange, when_a_circuit_is_looped_or_validated_then_it_answers_as_t1_113_says) {
  test::VirtualTime time;
  test::RecordingLog log;
  FakeMtp mtp;
  const Exchange exchange({&isup::ansi(), m3ua::PointCode(101), {isup::Cic(1)}}, mtp, time.timers(),
                          log, nullptr);
  for (const char* const message : {"010011", "0100ec", "0200ec"}) {
    mtp.user->on_transfer(0, *from_hex(message));
  }
  // The valid circuit is digital, and the exchange controls the even CICs.
  EXPECT_EQ(mtp.sent, (Hex{"010024", "0100eb010a00", "0200eb000000"}));
}

TEST_F(LabExchange, when_a_call_comes_then_it_rings_and_is_answered) {
  reset();
  EXPECT_EQ(reply_to("0100" + iam_to("2143")), Hex{"0100" + acm});
  EXPECT_EQ(after(200ms), Hex{"0100" + anm});
  EXPECT_EQ(reply_to("0100" + rel_normal), Hex{"0100" + rlc});
  EXPECT_EQ(exchange.received().completed, 1U);
}

TEST_F(LabExchange, when_a_test_number_is_called_then_its_ending_decides) {
  reset();
  for (const auto& [digits, reply] : {std::pair<std::string, std::string>{"0510", "0c0200028281"},
                                      {"0570", "07160400"},
                                      {"0571", "0c0200028291"},
                                      {"0591", acm}}) {
    EXPECT_EQ(reply_to("0100" + iam_to(digits)), Hex{"0100" + reply});
    EXPECT_EQ(after(10s), Hex{});
    EXPECT_EQ(reply_to("010012"), Hex{"0100" + rlc});
  }
}

TEST_F(LabExchange, when_both_seize_a_circuit_then_the_higher_point_code_keeps_the_even_one) {
  reset();
  ASSERT_EQ(call(), "0200");
  EXPECT_EQ(reply_to("0200" + iam_to("2143")), Hex{});
  ASSERT_EQ(call(), "0100");
  reply_to("0200" + rel_normal);

  const Hex replies = reply_to("0100" + iam_to("2143"));
  EXPECT_EQ(replies.at(0), "0100" + acm);
  EXPECT_EQ(seized(replies), "0200");
  EXPECT_EQ(exchange.placed().started, 2U);
}

TEST_F(LabExchange, when_circuits_are_blocked_then_no_call_is_placed_on_them) {
  reset();
  EXPECT_EQ(reply_to("020013"), Hex{"020015"});
  EXPECT_EQ(reply_to("0100180001020101"), Hex{"01001a0001020101"});
  EXPECT_EQ(call(), "");
  EXPECT_EQ(reply_to("020014"), Hex{"020016"});
  EXPECT_EQ(call(), "0200");
  EXPECT_EQ(reply_to("0100190001020101"), Hex{"01001b0001020101"});
  EXPECT_EQ(call(), "0100");
}

TEST_F(LabExchange, when_a_message_is_unusable_then_the_log_says_why) {
  reset();
  EXPECT_EQ(reply_to("0100" + anm), Hex{});
  EXPECT_TRUE(log.mentions("unexpected ANM on CIC 1"));
  EXPECT_EQ(reply_to("0900" + anm), Hex{});
  EXPECT_TRUE(log.mentions("CIC 9, which this exchange lacks"));
}

TEST(LabCics, when_ranges_are_read_then_only_those_of_the_variant_pass) {
  EXPECT_EQ(parse_cics("1-15, 17-31,40", isup::itu())->size(), 31U);
  EXPECT_TRUE(parse_cics("4096", isup::ansi()));
  for (const char* const text : {"4096", "", "3-1", "1-2-3", "x"}) {
    EXPECT_FALSE(parse_cics(text, isup::itu())) << text;
  }
}

}  // namespace
}  // namespace sipigw::lab
