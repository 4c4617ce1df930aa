#include "call/rig.hpp"
#include "sipigw/isup/indicators.hpp"

namespace sipigw::test {
namespace {

struct Overload : CallRig, call::LoadGuard {
  Overload() { load_guard = this; }

  bool admits(std::uint32_t /*trunk*/, bool is_urgent) override { return !level || is_urgent; }
  std::optional<isup::CongestionLevel> congestion_level() const override { return level; }

  std::optional<isup::CongestionLevel> level;
};

// Q.764 2.11
TEST_F(Overload, when_an_iam_is_shed_then_rel_has_42_and_the_level_and_no_context_is_made) {
  start();
  level = isup::CongestionLevel{2};
  exchange.send(2, iam());
  const isup::Message release = complete_our_release(2);
  EXPECT_EQ(cause_in(release), 42);
  EXPECT_NE(encoded(release).find("270102"), std::string::npos);
  EXPECT_EQ(h248_transactions(), 0U);
  expect_all_released();
}

TEST_F(Overload, when_the_caller_has_priority_then_the_iam_is_not_shed) {
  start();
  level = isup::CongestionLevel{2};
  call_from_exchange(iam().set(isup::CallingPartysCategory{isup::Category{11}}));
}

TEST_F(Overload, when_a_call_exists_then_it_ends_as_ever_and_its_rel_tells_the_level) {
  start();
  const unsigned cic = answered_call_from_sip();
  level = isup::CongestionLevel{1};
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(200);
  const isup::Message release = complete_our_release(cic);
  EXPECT_EQ(cause_in(release), 16);
  EXPECT_NE(encoded(release).find("270101"), std::string::npos);
}

TEST_F(Overload, when_invites_are_sorted_then_only_a_believed_priority_or_an_emergency_is_urgent) {
  settings.sip.push_back(
      {.name = "stranger", .peers = {*sipmsg::TransportAddress::parse("udp:127.0.0.2:5060")}});
  start();
  const call::InviteSorter sorter = switchboard->invite_sorter();
  const auto is_urgent = [&](const Sip& request, const char* source) {
    return sorter.is_urgent(request.message,
                            *sorter.sources.interconnect_of(*Endpoint::parse(source)));
  };
  const Sip priority = invite().with("Resource-Priority", "ets.0");
  EXPECT_FALSE(is_urgent(invite(), "127.0.0.1:5070"));
  EXPECT_TRUE(is_urgent(priority, "127.0.0.1:5070"));
  EXPECT_FALSE(is_urgent(priority, "127.0.0.2:5060"));
}

TEST_F(Overload, when_only_its_iam_tells_of_priority_then_an_invite_is_urgent_too) {
  start();
  const call::InviteSorter sorter = switchboard->invite_sorter();
  const auto is_urgent = [&](isup::Category category) {
    return sorter.is_urgent(invite().with(iam().set(isup::CallingPartysCategory{category})).message,
                            *sorter.sources.interconnect_of(*Endpoint::parse("127.0.0.1:5070")));
  };
  EXPECT_TRUE(is_urgent(isup::Category::priority));
  EXPECT_FALSE(is_urgent(isup::Category{10}));
}

TEST_F(Overload, when_a_call_begins_and_ends_then_other_threads_can_tell_by_its_tag) {
  start();
  const auto live = switchboard->live_calls();
  const unsigned cic = answered_call_from_sip();
  const Sip bye = sip.in_dialog(Method::bye);
  EXPECT_TRUE(live->may_have(bye.message.to_tag()));
  EXPECT_FALSE(live->may_have("77-0"));
  EXPECT_FALSE(live->may_have("made-up"));
  sip.send(bye);
  sip.expect(200);
  complete_our_release(cic);
  EXPECT_FALSE(live->may_have(bye.message.to_tag()));
}

// RFC 3261 21.5.4
TEST_F(Overload,
       when_a_peer_answers_503_with_retry_after_then_the_other_has_the_calls_for_so_long) {
  settings.sip.front().peers.push_back(*sipmsg::TransportAddress::parse("udp:127.0.0.2:5060"));
  start();
  const auto first = call_from_exchange();
  sip.send(first, ScriptedSip::response(first, 503).with("Retry-After", "20"));
  const auto peers_called = [&] {
    std::set<sipmsg::TransportAddress> called;
    for (int call = 0; call < 4; ++call) {
      const auto request = call_from_exchange();
      called.insert(request.next_hop);
      sip.answer(request, 486);
      complete_our_release(2);
    }
    return called;
  };
  sip.answer(sip.expect(Method::invite), 486);
  complete_our_release(2);
  advance(19s);
  EXPECT_FALSE(peers_called().contains(first.next_hop));
  advance(1s);
  EXPECT_TRUE(peers_called().contains(first.next_hop));
}

}  // namespace
}  // namespace sipigw::test
