#include "sipigw/m3ua/application_server.hpp"

#include <set>

#include "asp_link.hpp"
#include "support/hex.hpp"

namespace sipigw::m3ua {
namespace {

using namespace std::chrono_literals;
using enum MessageType;

TEST_F(AspLink, when_the_gateway_acknowledges_then_the_link_is_active_and_carries_data) {
  start({&first});
  EXPECT_EQ(link().state, LinkState::connecting);
  first.accept();
  EXPECT_EQ(first.take(), Lines{"ASPUP"});
  first.send(aspup_ack);
  EXPECT_EQ(first.take(), Lines{"ASPAC loadshare rc=7"});
  EXPECT_FALSE(server->is_reachable(theirs));
  EXPECT_FALSE(transfer(0));
  first.send(aspac_ack);
  first.send(data_for_us());
  EXPECT_EQ(user.take(), (Lines{"resume", "sls 3: IAM"}));
  EXPECT_EQ(first.take(), Lines{"DAUD rc=7 pc=202"});
  EXPECT_TRUE(transfer(0x25));
  EXPECT_EQ(first.take(), Lines{"DATA rc=7 opc=101 dpc=202 si=5 ni=2 sls=5 length=3"});
  EXPECT_EQ(link().counters.data_sent, 1U);
  EXPECT_EQ(link().counters.data_received, 1U);
  EXPECT_EQ(server->status().unroutable, 1U);
  EXPECT_EQ(time.timers().running_count(), 0U);
}

TEST_F(AspLink, when_no_acknowledgement_comes_then_the_request_is_repeated_after_t_ack) {
  start({&first});
  first.accept();
  first.take();
  time.advance(1999ms);
  EXPECT_EQ(first.take(), Lines{});
  time.advance(1ms);
  EXPECT_EQ(first.take(), Lines{"ASPUP"});
  first.send(aspup_ack);
  first.send(aspup_ack);
  time.advance(4s);
  EXPECT_EQ(first.take(), Lines(3, "ASPAC loadshare rc=7"));
  EXPECT_EQ(link().problem, "the peer does not answer ASPAC");
}

TEST_F(AspLink, when_the_gateway_refuses_aspac_then_the_status_says_why) {
  start({&first});
  bring_up(first);
  first.send({.type = err, .error_code = ErrorCode::unsupported_traffic_mode});
  time.advance(2s);
  EXPECT_EQ(link().problem, "the peer says ERR unsupported traffic mode");
  EXPECT_EQ(link().counters.errors_received, 1U);
  first.send(aspac_ack);
  EXPECT_EQ(link().problem, "");
}

TEST_F(AspLink, when_connecting_keeps_failing_then_the_wait_doubles_until_the_asp_is_up) {
  start({&first});
  for (const Duration wait : {250ms, 500ms, 1000ms, 2000ms, 4000ms, 8000ms, 8000ms}) {
    first.drop();
    time.advance(wait - 1ms);
    ASSERT_FALSE(first.is_associated());
    time.advance(1ms);
    ASSERT_TRUE(first.is_associated());
  }
  EXPECT_EQ(log.lines, Lines{"link stp1 of national: cable cut"});
  bring_up(first);
  first.drop();
  time.advance(250ms);
  EXPECT_TRUE(first.is_associated());
}

TEST_F(AspLink, when_connecting_hangs_then_it_is_given_up_and_tried_again) {
  start({&first});
  time.advance(4990ms);
  EXPECT_TRUE(first.is_associated());
  time.advance(10ms);
  EXPECT_FALSE(first.is_associated());
  EXPECT_TRUE(log.mentions("peer does not answer"));
  time.advance(250ms);
  EXPECT_EQ(first.associations, 2);
}

TEST_F(AspLink, when_the_connector_fails_at_once_then_it_is_tried_again) {
  const Connector failing = []() -> Result<std::unique_ptr<Association>> {
    return Error{"no SCTP"};
  };
  server.emplace(settings, std::vector<LinkSettings>{{"stp1", failing}}, time.timers(), log);
  time.advance(1s);
  EXPECT_EQ(link().problem, "no SCTP");
  EXPECT_EQ(link().counters.failures, 3U);
}

TEST_F(AspLink, when_beat_comes_then_its_parameters_are_echoed) {
  start_active({&first});
  first.send_octets(test::hex("01000303 00000018 00090005 09000000 70000005 ab000000"));
  EXPECT_EQ(first.received.at(0).octets,
            test::hex("01000306 00000018 00090005 09000000 70000005 ab000000"));
}

TEST_F(AspLink, when_a_tcp_peer_falls_silent_then_it_is_probed_and_given_up) {
  first.has_heartbeat = false;
  start_active({&first});
  time.advance(9s);
  first.send(data_for_us());
  time.advance(9999ms);
  EXPECT_EQ(first.take(), Lines{});
  time.advance(2ms);
  EXPECT_EQ(first.take(), Lines{"BEAT"});
  first.send(beat_ack);
  time.advance(19999ms);
  EXPECT_EQ(first.take(), Lines{"BEAT"});
  time.advance(1ms);
  EXPECT_FALSE(first.is_associated());
  EXPECT_EQ(user.take().back(), "pause");
}

TEST_F(AspLink, when_the_gateway_demotes_the_asp_unasked_then_it_returns_to_active) {
  start_active({&first});
  first.send(aspia_ack);
  EXPECT_EQ(first.take(), Lines{"ASPAC loadshare rc=7"});
  first.send(aspac_ack);
  first.send(aspup_ack);
  EXPECT_EQ(first.take(),
            (Lines{"DAUD rc=7 pc=202", "ASPAC loadshare rc=7", "ERR unexpected message"}));
  first.send(aspac_ack);
  first.send(aspdn_ack);
  first.send(aspdn_ack);
  EXPECT_EQ(first.take(), (Lines{"DAUD rc=7 pc=202", "ASPUP"}));
  first.send(aspup_ack);
  first.send(aspac_ack);
  EXPECT_EQ(user.take(), (Lines{"pause", "resume", "pause", "resume", "pause", "resume"}));
}

TEST_F(AspLink, when_a_message_is_bad_then_err_answers_it_and_the_link_stays_active) {
  start_active({&first});
  Bytes unknown_class = test::hex("01000701 00000030");
  unknown_class.resize(48, 0xEE);
  first.send_octets(unknown_class);
  unknown_class.resize(40);
  EXPECT_EQ(decode(first.received.at(0).octets)->diagnostic_information, unknown_class);
  first.send(aspup);
  first.send(data);
  first.send({.type = dereg_req, .routing_contexts = {RoutingContext{7}}});
  Message foreign = data_for_us();
  foreign.routing_contexts = {RoutingContext{8}};
  first.send(foreign);
  EXPECT_EQ(first.take(), (Lines{"ERR unsupported message class", "ERR unexpected message",
                                 "ERR missing parameter", "ERR unsupported message class rc=7",
                                 "ERR invalid routing context rc=8"}));
  EXPECT_EQ(link().counters.bad_messages, 5U);
  EXPECT_TRUE(log.mentions("bad M3UA message from stp1: DATA lacks its Protocol Data"));
  EXPECT_EQ(user.take(), Lines{});
}

TEST_F(AspLink, when_err_comes_even_malformed_then_no_err_answers_it) {
  start_active({&first});
  first.send({.type = err, .error_code = ErrorCode{99}, .routing_contexts = {RoutingContext{8}}});
  first.send(err);
  first.send_octets(test::hex("02000000 00000008"));
  first.send_octets(test::hex("01000000"));
  EXPECT_EQ(first.take(), Lines{});
}

TEST_F(AspLink, when_data_is_not_for_an_attached_user_then_it_is_counted) {
  start_active({&first});
  std::vector<Message> strays(4, data_for_us());
  strays[0].protocol_data->dpc = PointCode{9};
  strays[1].protocol_data->opc = PointCode{9};
  strays[2].protocol_data->service = ServiceIndicator::sccp;
  strays[3].protocol_data->network = NetworkIndicator::international;
  for (const Message& stray : strays) {
    first.send(stray);
  }
  EXPECT_FALSE(server->attach(isup, theirs, user));
  server->detach(isup, theirs);
  first.send(data_for_us());
  EXPECT_EQ(server->status().misrouted, 5U);
  EXPECT_EQ(user.take(), Lines{});
}

TEST_F(AspLink, when_the_queue_is_full_or_the_payload_too_long_then_the_transfer_fails) {
  start_active({&first});
  EXPECT_FALSE(server->transfer(isup, theirs, 0, Bytes(70000)));
  first.queue_is_full = true;
  EXPECT_FALSE(transfer(0));
  EXPECT_EQ(link().counters.data_discarded, 2U);
}

TEST_F(AspLink, when_links_share_the_load_then_each_sls_keeps_one_link_and_one_stream) {
  second.streams = 3;
  start_active({&first, &second});
  transfer_on_every_sls();
  transfer_on_every_sls();
  std::set<std::tuple<int, const FakePeer*, int>> ways;
  for (const FakePeer* peer : {&first, &second}) {
    EXPECT_EQ(peer->received.size(), 16U);
    for (const auto& [stream, octets] : peer->received) {
      EXPECT_TRUE(stream > 0 && stream < peer->streams);
      ways.emplace(decode(octets)->protocol_data->sls, peer, stream);
    }
  }
  EXPECT_EQ(ways.size(), 16U);
}

TEST_F(AspLink, when_links_fail_then_the_user_pauses_only_with_the_last) {
  start_active({&first, &second});
  first.drop();
  transfer_on_every_sls();
  EXPECT_EQ(second.take().size(), 16U);
  EXPECT_EQ(user.take(), Lines{});
  second.drop();
  EXPECT_EQ(user.take(), Lines{"pause"});
}

TEST_F(AspLink, when_gateways_report_a_destination_then_traffic_follows) {
  start_active({&first, &second});
  first.send(about(duna, {theirs}));
  second.send(about(duna, {PointCode{203}}));
  transfer_on_every_sls();
  EXPECT_EQ(second.take().size(), 16U);
  second.send(about(duna, {PointCode{200}, 3}));
  EXPECT_EQ(user.take(), Lines{"pause"});
  EXPECT_FALSE(transfer(0));
  first.send(about(dava, {PointCode{0}, 255}));
  EXPECT_EQ(user.take(), Lines{"resume"});
  time.advance(500ms);
  transfer_on_every_sls();
  EXPECT_EQ(first.take().size(), 16U);
}

TEST_F(AspLink, when_a_link_comes_back_then_an_earlier_duna_is_forgotten) {
  start_active({&first});
  first.send(about(duna, {theirs}));
  first.drop();
  time.advance(250ms);
  bring_up(first);
  first.send(aspac_ack);
  EXPECT_EQ(user.take(), (Lines{"pause", "resume"}));
}

TEST_F(AspLink, when_scon_or_dupu_comes_then_only_the_users_concerned_hear_of_it) {
  start_active({&first});
  RecordingUser bicc;
  server->attach(ServiceIndicator::bicc, theirs, bicc);
  first.send(about(scon, {PointCode{9}}));
  first.send({.type = scon, .affected_point_codes = {{theirs}}, .congestion_level = 2});
  first.send({.type = dupu,
              .affected_point_codes = {{theirs}},
              .user_cause = UserCause{UnavailabilityCause::unequipped, 5}});
  EXPECT_EQ(user.take(), (Lines{"congestion 2", "unequipped 0"}));
  EXPECT_EQ(bicc.take(), Lines{"congestion 2"});
}

TEST_F(AspLink, when_a_user_detaches_users_while_it_is_paused_then_they_hear_no_more) {
  struct Leaver : RecordingUser {
    MtpService* service = nullptr;
    void on_pause() override {
      service->detach(isup, PointCode{1});
      service->detach(isup, theirs);
    }
  } leaver;
  start_active({&first});
  leaver.service = &*server;
  server->attach(isup, PointCode{1}, leaver);
  first.drop();
  EXPECT_EQ(user.take(), Lines{});
}

TEST_F(AspLink, when_the_active_link_fails_in_override_mode_then_the_standby_takes_over) {
  start_override();
  second.send(data_for_us());
  transfer_on_every_sls();
  EXPECT_EQ(first.take().size(), 16U);
  first.drop();
  EXPECT_EQ(second.take(), Lines{"ASPAC override rc=7"});
  second.send(aspac_ack);
  time.advance(250ms);
  bring_up(first);
  EXPECT_EQ(first.take(), Lines{"ASPUP"});
  EXPECT_EQ(user.take(), Lines{});
}

TEST_F(AspLink, when_aspac_is_answered_late_in_override_mode_then_only_one_link_stays_active) {
  start_override();
  first.send(aspia_ack);
  time.advance(2s);
  EXPECT_EQ(first.take(), Lines{"ASPAC override rc=7"});
  first.send(aspac_ack);
  second.send(aspac_ack);
  EXPECT_EQ(second.take(), (Lines{"ASPAC override rc=7", "ASPIA rc=7"}));
  EXPECT_EQ(link().state, LinkState::active);
}

TEST_F(AspLink, when_another_asp_takes_over_then_ours_waits_until_it_is_needed) {
  start_override();
  first.send({.type = ntfy, .status = NotifyStatus::alternate_asp_active});
  time.advance(1min);
  EXPECT_EQ(user.take(), Lines{"pause"});
  EXPECT_EQ(first.received.size() + second.received.size(), 0U);
  first.send({.type = ntfy, .status = NotifyStatus::as_pending});
  EXPECT_EQ(second.take(), Lines{"ASPAC override rc=7"});
}

}  // namespace
}  // namespace sipigw::m3ua
