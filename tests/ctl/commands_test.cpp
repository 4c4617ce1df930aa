#include "sipigw/ctl/commands.hpp"

#include "ctl/decode.hpp"
#include "ctl/layout.hpp"
#include "ctl/views.hpp"
#include "support/corpus.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::ctl {
namespace {

using ops::Json;

bool holds(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

void expect_refusal(const Invocation& invocation, ExitStatus status, std::string_view words) {
  const Printout printout = execute(invocation);
  EXPECT_EQ(printout.status, status);
  EXPECT_PRED2(holds, printout.text, words);
}

Json decoded(std::vector<std::string> words) {
  return *Json::parse(execute({.words = std::move(words), .json = true}).text);
}

TEST(Commands, when_the_command_line_is_wrong_then_the_usage_is_told) {
  const test::ScratchFolder folder;
  const std::string socket = folder.path("absent");
  expect_refusal({}, ExitStatus::usage_error, "circuits [TRUNK [CICS]]");
  expect_refusal({{"decode", "tup", "00"}}, ExitStatus::usage_error,
                 "'decode tup' is not a command");
  expect_refusal({{"decode", "isup"}}, ExitStatus::usage_error, "write: sipigwctl decode isup HEX");
  expect_refusal({{"status", "all"}, socket}, ExitStatus::usage_error, "wrong number of arguments");
  expect_refusal({{"status"}, socket}, ExitStatus::failure, "start sipigw");
}

TEST(Decode, when_hex_comes_in_pieces_then_the_fields_are_printed) {
  const Printout printout = execute({{"decode", "ISUP", "0x0100", "0x0C", "02:00", "02 80 91"}});
  EXPECT_EQ(printout.status, ExitStatus::success);
  EXPECT_EQ(printout.text, R"(REL (release, 0x0c), CIC 1
  cause indicators (0x12): 8091
    location: 0 (user)
    coding standard: 0 (ITU-T)
    cause: 17 (user busy)
)");
}

TEST(Decode, when_the_variant_differs_then_so_does_the_width_of_the_cic) {
  EXPECT_EQ(decoded({"decode", "isup", "ff3f1000"})["cic"].number(), 4095);
  EXPECT_EQ(decoded({"decode", "isup-ansi", "ff3f10"})["cic"].number(), 16383);
  const Json bicc = decoded({"decode", "bicc", "000001001000"});
  EXPECT_EQ(bicc["cic"].number(), 65536);
  EXPECT_EQ(bicc["type"].text(), "RLC");
}

TEST(Decode, when_the_message_is_bad_then_it_fails_with_the_cause) {
  const test::ScratchFolder folder;
  expect_refusal({{"decode", "isup", "0100", "c"}}, ExitStatus::failure,
                 "in 'c', the number of hex digits is odd");
  expect_refusal({{"decode", "isup", "01"}}, ExitStatus::failure, "ends within its CIC");
  expect_refusal({{"decode", "h248", folder.path("absent")}}, ExitStatus::failure, "No such file");
  expect_refusal({{"decode", "h248", folder.write("cut", "!/1 m\nT=1{")}}, ExitStatus::failure,
                 "cut: line 2");
}

TEST(Decode, when_a_file_holds_h248_then_its_tree_is_printed) {
  const test::ScratchFolder folder;
  const auto file =
      folder.write("add",
                   "\xEF\xBB\xBF!/2 [192.0.2.1]:2944 "
                   "T=7{C=${A=rtp/${M{O{MO=RC,tdmc/ec=on},L{\nv=0\r\nc=IN IP4 $\r\n}}}}}");
  EXPECT_EQ(execute({{"decode", "h248", file}}).text, R"(version: 2
mid: [192.0.2.1]:2944
transactions:
  - type: request
    id: 7
    actions:
      - context: $
        commands:
          - command: Add
            termination: rtp/$
            media:
              streams:
                - local_control:
                    mode: ReceiveOnly
                    properties:
                      - name: tdmc/ec
                        value: on
                  local:
                    - v=0
                    - c=IN IP4 $
)");
}

TEST(Decode, when_isup_comes_from_other_equipment_then_it_is_shown_as_valid_json) {
  REQUIRE_CORPUS();
  for (const test::Sample& sample : test::corpus_table("isup-itu.tsv")) {
    const auto fields = decode_isup(isup::itu(), sample.content);
    ASSERT_TRUE(fields) << sample.name;
    EXPECT_TRUE(Json::parse(fields->dump())) << sample.name;
  }
}

TEST(Views, when_time_has_passed_then_its_two_largest_units_are_shown) {
  EXPECT_EQ(elapsed(59), "59s");
  EXPECT_EQ(elapsed(725), "12m05s");
  EXPECT_EQ(elapsed(3600), "1h00m");
  EXPECT_EQ(elapsed(187'200), "2d04h");
}

TEST(Views, when_neighbouring_circuits_are_in_one_state_then_they_share_a_line) {
  EXPECT_EQ(circuits_view(*Json::parse(R"({"circuits": [
      {"trunk": "a", "cic": 1, "state": "idle"},
      {"trunk": "a", "cic": 2, "state": "idle"},
      {"trunk": "a", "cic": 4, "state": "idle", "test": {"kind": "query", "result": "passed"}},
      {"trunk": "a", "cic": 5, "state": "idle", "blocks": ["remote-hardware"]},
      {"trunk": "a", "cic": 6, "state": "releasing", "waiting_for": "RLC", "waiting_seconds": 3},
      {"trunk": "a", "cic": 7, "state": "releasing", "waiting_for": "RLC", "waiting_seconds": 70},
      {"trunk": "b", "cic": 8, "state": "unequipped", "alarm": "unequipped"}]})")),
            R"(TRUNK  CICS  COUNT  STATE       BLOCKED          WAITING FOR  SINCE      REMARKS
a      1-2   2      idle        -                -            -          -
a      4     1      idle        -                -            -          query passed
a      5     1      idle        remote-hardware  -            -          -
a      6-7   2      releasing   -                RLC          1m10s ago  -
b      8     1      unequipped  -                -            -          ALARM unequipped
)");
}

TEST(Views, when_calls_hold_text_from_the_network_then_it_is_printable) {
  EXPECT_EQ(calls_view(*Json::parse(R"({"active": 3, "calls": [{"id": 7, "state": "calling",
      "from": "a", "to": "b", "cic": 3, "calling_withheld": true, "called": "+4930",
      "age_seconds": 2, "sip_call_id": "x\u001b[2J"}]})")),
            R"(ID  STATE    FROM  TO  CIC  CALLING   CALLED  AGE  ANSWERED  SIP CALL-ID
7   calling  a     b   3    withheld  +4930   2s   -         x\x1b[2J
These are the oldest 1 of 3 calls; --limit shows more.
)");
}

TEST(Views, when_the_daemon_is_not_ready_then_the_reasons_come_first) {
  const std::string text = status_view(*Json::parse(R"({"ready": false, "node": "gw1",
      "version": "1.2", "uptime_seconds": 5, "not_ready_reasons": ["no link"],
      "circuits": {"idle": 0, "resetting": 30}})"));
  EXPECT_TRUE(text.starts_with("gw1 is not ready (sipigw 1.2, up 5s)\n  - no link\n")) << text;
  EXPECT_PRED2(holds, text, "0 idle, 30 resetting");
}

}  // namespace
}  // namespace sipigw::ctl
