#include "sipigw/m3ua/signalling_gateway.hpp"

#include "fake_peer.hpp"

namespace sipigw::m3ua {
namespace {

using namespace std::chrono_literals;
using enum MessageType;

struct Gateway : LinkTest {
  std::optional<SignallingGateway> gateway;

  void start() {
    gateway.emplace(settings, time.timers(), log);
    gateway->attach(isup, theirs, user);
    gateway->accept(first.associate());
    gateway->accept(second.associate());
  }

  static void activate(FakePeer& peer) {
    peer.send(aspup);
    peer.send(aspac);
    peer.take();
  }

  bool transfer(std::uint8_t sls) { return gateway->transfer(isup, theirs, sls, as_octets("ACM")); }
};

TEST_F(Gateway, when_an_asp_comes_and_goes_then_each_step_is_acknowledged_and_notified) {
  start();
  first.send(aspup);
  EXPECT_EQ(first.take(), (Lines{"ASPUP ACK", "NTFY AS inactive rc=7"}));
  first.send({.type = aspac,
              .traffic_mode = TrafficMode::loadshare,
              .routing_contexts = {RoutingContext{7}}});
  EXPECT_EQ(first.take(), (Lines{"ASPAC ACK loadshare rc=7", "NTFY AS active rc=7"}));
  first.send(data_for_us());
  EXPECT_TRUE(transfer(1));
  EXPECT_EQ(first.take(), Lines{"DATA rc=7 opc=101 dpc=202 si=5 ni=2 sls=1 length=3"});
  first.send(aspia);
  EXPECT_EQ(first.take(), (Lines{"ASPIA ACK", "NTFY AS pending rc=7"}));
  EXPECT_TRUE(transfer(1));
  time.advance(2s);
  EXPECT_FALSE(transfer(1));
  first.send(aspdn);
  EXPECT_EQ(first.take(), (Lines{"NTFY AS inactive rc=7", "ASPDN ACK"}));
  EXPECT_EQ(user.take(), (Lines{"resume", "sls 3: IAM", "pause"}));
  EXPECT_EQ(second.take(), Lines{});
}

TEST_F(Gateway, when_a_request_does_not_fit_then_it_is_refused) {
  start();
  first.send(aspac);
  first.send(data_for_us());
  EXPECT_EQ(first.take(), Lines{"ERR unexpected message"});
  first.send(aspup);
  first.take();
  first.send({.type = aspac, .routing_contexts = {RoutingContext{8}}});
  first.send({.type = aspia, .routing_contexts = {RoutingContext{8}}});
  first.send({.type = aspac, .traffic_mode = TrafficMode::override});
  EXPECT_EQ(first.take(),
            (Lines{"ERR no configured AS for ASP rc=8", "ERR invalid routing context rc=8",
                   "ERR unsupported traffic mode"}));
  EXPECT_EQ(user.take(), Lines{});
}

TEST_F(Gateway, when_an_active_asp_sends_aspup_then_it_is_inactive_and_gets_err) {
  start();
  activate(first);
  first.send(aspup);
  EXPECT_EQ(first.take(), (Lines{"ASPUP ACK", "NTFY AS pending rc=7", "ERR unexpected message"}));
  time.advance(2s);
  EXPECT_FALSE(gateway->is_reachable(theirs));
}

TEST_F(Gateway, when_one_of_two_asps_is_lost_then_the_other_gets_all_traffic) {
  start();
  activate(first);
  activate(second);
  EXPECT_TRUE(transfer(0) && transfer(1));
  EXPECT_EQ(first.take().size(), 1U);
  first.drop();
  EXPECT_TRUE(transfer(0) && transfer(1));
  time.advance(500ms);
  EXPECT_EQ(second.take().size(), 3U);
  EXPECT_EQ(gateway->status().links.size(), 1U);
  EXPECT_EQ(user.take(), Lines{"resume"});
}

TEST_F(Gateway, when_a_second_asp_overrides_then_the_first_is_told) {
  settings.traffic_mode = TrafficMode::override;
  start();
  activate(first);
  second.send({.type = aspup, .asp_identifier = AspIdentifier{2}});
  second.send(aspac);
  EXPECT_TRUE(transfer(0));
  EXPECT_EQ(first.take(), Lines{"NTFY alternate ASP active asp=2 rc=7"});
  EXPECT_EQ(user.take(), Lines{"resume"});
}

TEST_F(Gateway, when_it_announces_a_destination_then_active_asps_hear_of_it) {
  start();
  activate(first);
  gateway->announce({.type = duna, .affected_point_codes = {{ours}}});
  EXPECT_EQ(first.take(), Lines{"DUNA rc=7 pc=101"});
  EXPECT_EQ(second.take(), Lines{});
}

TEST_F(Gateway, when_it_is_audited_then_only_its_own_point_code_is_available_as_announced) {
  start();
  activate(first);
  first.send({.type = daud, .affected_point_codes = {{PointCode{100}, 2}}});
  EXPECT_EQ(first.take(), (Lines{"DUNA rc=7 pc=100/2", "DAVA rc=7 pc=101"}));
  gateway->announce({.type = drst, .affected_point_codes = {{ours}}});
  first.send({.type = daud, .affected_point_codes = {{ours}}});
  EXPECT_EQ(first.take(), Lines(2, "DRST rc=7 pc=101"));
}

TEST_F(Gateway, when_a_tcp_peer_never_speaks_then_it_is_closed) {
  first.has_heartbeat = false;
  start();
  time.advance(20s);
  EXPECT_FALSE(first.is_associated());
  EXPECT_TRUE(second.is_associated());
}

TEST_F(Gateway, when_there_are_too_many_associations_then_the_next_is_refused) {
  start();
  for (std::size_t count = 0; count < SignallingGateway::max_associations; ++count) {
    gateway->accept(second.associate());
  }
  EXPECT_EQ(gateway->status().links.size(), SignallingGateway::max_associations);
  EXPECT_TRUE(log.mentions("refused M3UA association"));
}

}  // namespace
}  // namespace sipigw::m3ua
