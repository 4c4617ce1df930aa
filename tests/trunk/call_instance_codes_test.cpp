#include "sipigw/isup/supervision.hpp"
#include "trunk/rig.hpp"

// What is BICC's own in a relation: wide ranges of codes, and no circuits behind them.

namespace sipigw::test {
namespace {

struct CallInstanceCodes : TrunkRig {
  void start_with(std::uint32_t first, std::uint32_t last) {
    exchange.variant = &isup::bicc();
    settings.ranges.clear();
    start();
    relation->set_cics(settings.id, std::array{trunk::CicRange{isup::Cic(first), isup::Cic(last)}});
  }
};

TEST_F(CallInstanceCodes, when_all_are_configured_then_calls_pass_while_the_reset_goes_on) {
  start_with(0, UINT32_MAX);
  EXPECT_EQ(counts().resetting, std::uint64_t{1} << 32U);
  EXPECT_FALSE(seize());
  exchange.acknowledge_resets();
  outgoing_call();
  incoming_call(UINT32_MAX);
  EXPECT_EQ(counts().busy, 2U);

  time.advance(10s);  // An exchange that stops answering gets no more than a window's worth.
  std::erase_if(exchange.received,
                [](const auto& each) { return each.message.type() != Type::grs; });
  EXPECT_LE(exchange.received.size(), 64U);
  EXPECT_LE(relation->circuits(settings.id).size(), 8192U);
}

TEST_F(CallInstanceCodes, when_one_is_blocked_or_reset_then_the_others_stay_idle) {
  start_with(100'000, 100'003);
  exchange.acknowledge_resets();
  time.advance(0ms);
  operate(trunk::Operation::block, "100001");
  isup::Message blocking = exchange.expect(100'001, Type::cgb);  // BICC has no BLO.
  blocking.set_type(Type::cgba);
  exchange.send(100'001, blocking);
  exchange.send(100'002, group_message(Type::cgb, 1, {0}));
  exchange.expect(100'002, Type::cgba);
  time.advance(0ms);
  EXPECT_EQ(counts(), (trunk::CircuitCounts{.idle = 2, .blocked = 2}));
  exchange.send(100'002, Type::rsc);
  exchange.expect(100'002, Type::rlc);
  EXPECT_EQ(counts().idle, 3U);
  EXPECT_FALSE(try_to(trunk::Operation::continuity_test, "100000"));
}

}  // namespace
}  // namespace sipigw::test
