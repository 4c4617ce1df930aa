#include "sipigw/isup/codec.hpp"
#include "support/peer_program.hpp"
#include "support/tshark.hpp"
#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

struct Wire : TrunkRig {
  /// The given fields of each message sent, as tshark reads them, joined by spaces.
  Events read_by_tshark(const std::vector<std::string>& fields,
                        const std::vector<std::string>& preferences = {}) {
    std::vector<Bytes> messages;
    messages.reserve(exchange.received.size());
    for (const auto& [cic, message] : exchange.received) {
      messages.push_back(*isup::encode(*exchange.variant, isup::Cic(cic), message));
    }
    Events lines;
    for (const TsharkFields& packet : tshark_read("isup", messages, fields, preferences)) {
      std::string& line = lines.emplace_back();
      for (const std::string& field : fields) {
        line += packet.at(field).empty() ? "" : (line.empty() ? "" : " ") + packet.at(field);
      }
    }
    return lines;
  }
};

TEST_F(Wire, when_we_supervise_circuits_then_tshark_reads_what_we_mean) {
  REQUIRE_PROGRAM("tshark");
  bring_up();
  exchange.send(1, decoded("2a 01 01 01"));
  exchange.send(1, grs(3));
  exchange.send(1, decoded("7e 00"));
  exchange.report({m3ua::MtpStatus::Cause::user_part_inaccessible});
  operate(trunk::Operation::block_hardware, "3-4");
  operate(trunk::Operation::query, "1-4");
  operate(trunk::Operation::continuity_test, "1");
  relation->on_continuity_result(isup::Cic(1), false);
  // The type, and then any group type, number of circuits, states, cause or continuity.
  EXPECT_EQ(read_by_tshark({"isup.message_type", "isup.cgs_message_type", "isup.range_indicator",
                            "isup.call_processing_state", "isup.cause_indicator",
                            "isup.continuity_indicator"}),
            (Events{"43 2 3,3", "41 4", "47 97", "52", "24 1 2", "42 4", "17", "5 0"}));
}

TEST_F(Wire, when_we_answer_ansi_tests_then_tshark_reads_what_we_mean) {
  REQUIRE_PROGRAM("tshark");
  exchange.variant = &isup::ansi();
  bring_up();
  exchange.send(1, Type::cvt);
  exchange.send(2, Type::ccr);
  EXPECT_EQ(
      read_by_tshark({"isup.message_type", "isup.conn_rsp_ind", "isup.cg_char_ind.doubleSeize"},
                     {"mtp3.standard:ANSI"}),
      (Events{"235 1 0x01", "36"}));
}

}  // namespace
}  // namespace sipigw::test
