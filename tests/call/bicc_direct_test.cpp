#include "call/bicc_rig.hpp"
#include "sipigw/isup/indicators.hpp"

// BICC without a media gateway (Q.1912.5 A.2 and A.3).

namespace sipigw::test {
namespace {

struct DirectBearer : BiccRig {
  DirectBearer() : BiccRig(true) {}
  ~DirectBearer() override { EXPECT_EQ(h248_transactions(), 0U); }

  static void expect_node_in(const Sip& message, const std::string& line = "6000 RTP/AVP 8\r") {
    EXPECT_TRUE(message.sdp_has("c=IN IP4 127.0.0.2") && message.sdp_has("m=audio " + line))
        << message.sdp();
  }

  static void expect_sip_peer_in(const Elements& elements, Tunnelled type, int port = 4000) {
    const bicc::Ipbcp message = ipbcp_in(elements);
    EXPECT_EQ(message.type, type);
    EXPECT_EQ(message.endpoint.to_string(), "127.0.0.1:" + std::to_string(port));
    EXPECT_EQ(message.codecs.size(), 1U);
  }

  void answer_and_hang_up(unsigned cic) {
    exchange.send(cic, con());
    sip.expect(200);
    sip.send_ack();
    hang_up(cic);
  }
};

TEST_F(DirectBearer,
       when_an_invite_has_an_offer_then_it_is_the_request_and_accepted_is_the_answer) {
  start();
  sip.send(bare_invite().with_sdp(
      sdp_with("4000 RTP/AVP 18 8 101\r\na=rtpmap:101 telephone-event/8000")));
  const auto [cic, message] = exchange.expect(Type::iam);
  expect_sip_peer_in(elements_in(message), Tunnelled::request);
  exchange.send(cic, acm());
  EXPECT_EQ(sip.expect(180).sdp(), "");
  accept_bearer(cic);
  expect_node_in(sip.expect(183));
  exchange.send(cic, Type::anm);
  expect_node_in(sip.expect(200));
  sip.send_ack();
  hang_up(cic);
}

TEST_F(DirectBearer, when_the_caller_has_preconditions_then_its_update_becomes_the_cot) {
  start();
  sip.send(bare_invite()
               .with("Supported", "100rel, precondition")
               .with_sdp(sdp_with_local_status("none")));
  const auto [cic, message] = exchange.expect(Type::iam);
  EXPECT_TRUE(trunk::awaits_continuity(message));
  EXPECT_EQ(as_text(elements_in(message).tunnelled).find("qos"), std::string::npos);
  sip.expect_nothing();
  accept_bearer(cic);
  const Sip progress = sip.expect(183);
  EXPECT_TRUE(progress.sdp_has("a=conf:qos remote sendrecv"));
  acknowledge(progress);
  sip.send(sip.in_dialog(Method::update).with_sdp(sdp_with_local_status("sendrecv")));
  expect_node_in(sip.expect(200));
  exchange.expect(cic, Type::cot);
  answer_and_hang_up(cic);
}

TEST_F(DirectBearer, when_an_invite_has_no_offer_then_the_set_up_is_backward) {
  start();
  sip.send(bare_invite());
  sip.expect(421);
  sip.send(bare_invite().with("Supported", "100rel"));
  const auto [cic, message] = exchange.expect(Type::iam);
  EXPECT_EQ(elements_in(message).action, Action::connect_backward);
  exchange.send(cic, acm());
  const Sip ringing = sip.expect(180);
  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::request)}));
  acknowledge(ringing);
  const Sip progress = sip.expect(183);
  expect_node_in(progress);
  sip.send(sip.prack_for(progress).with_sdp());
  sip.expect(200);
  expect_sip_peer_in(expect_apm(cic), Tunnelled::accepted);
  exchange.send(cic, Type::anm);
  sip.expect(200);
  sip.send_ack();
  hang_up(cic);
}

TEST_F(DirectBearer, when_backward_is_configured_then_the_request_must_suit_the_offer) {
  bearers().procedure = Procedure::backward;
  start();
  unsigned cic = call_from_sip();
  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::request, 6000, 18)}));
  EXPECT_EQ(ipbcp_in(expect_apm(cic)).type, Tunnelled::rejected);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 47);
  sip.expect(488);
  cic = call_from_sip();
  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::request)}));
  expect_sip_peer_in(expect_apm(cic), Tunnelled::accepted);
  expect_node_in(sip.expect(183));
  answer_and_hang_up(cic);
}

TEST_F(DirectBearer, when_an_iam_has_a_request_then_it_is_offered_with_the_cot_as_precondition) {
  start();
  const auto request = call_from_exchange(bicc_iam(Procedure::fast_forward, {}, true));
  expect_node_in(request);
  EXPECT_TRUE(request.sdp_has("a=curr:qos local none") &&
              request.sdp_has("a=des:qos mandatory local sendrecv"));
  sip.send(request, ScriptedSip::response(request, 180)
                        .with("Require", "100rel")
                        .with("RSeq", "1")
                        .with_sdp(sdp_with_local_status("sendrecv")));
  const Elements response = expect_apm(2);
  EXPECT_EQ(response.action, Action::forward_without_notification);
  expect_sip_peer_in(response, Tunnelled::accepted);
  sip.answer(sip.expect(Method::prack), 200);
  exchange.expect_nothing();
  exchange.send(2, cot(true));
  EXPECT_TRUE(sip.expect(Method::update).sdp_has("a=curr:qos local sendrecv"));
  EXPECT_FALSE(exchange.expect(2, Type::acm).has<isup::OptionalBackwardCallIndicators>());
}

TEST_F(DirectBearer, when_theirs_is_delayed_then_the_invite_waits_and_the_answer_needs_connected) {
  bearers().asks_for_notification = true;
  start();
  exchange.send(2, bicc_iam(Procedure::delayed_forward));
  EXPECT_EQ(expect_apm(2).action, Action::forward_with_notification);
  sip.expect_nothing();
  exchange.send(2, apm({.tunnelled = ipbcp(Tunnelled::request)}));
  const auto request = sip.expect(Method::invite);
  sip.send(request, ScriptedSip::response(request, 200).with_sdp());
  sip.expect(Method::ack);
  expect_sip_peer_in(expect_apm(2), Tunnelled::accepted);
  exchange.expect_nothing();
  exchange.send(2, apm({Action::connected}));
  exchange.expect(2, Type::con);
  hang_up(2);
}

TEST_F(DirectBearer, when_theirs_is_backward_then_the_answer_goes_in_the_prack) {
  start();
  const auto request = call_from_exchange(bicc_iam(Procedure::backward));
  EXPECT_EQ(request.sdp(), "");
  const Sip ringing =
      ScriptedSip::response(request, 180).with("Require", "100rel").with("RSeq", "1").with_sdp();
  sip.send(request, ringing);
  sip.send(request, ringing);
  expect_sip_peer_in(expect_apm(2), Tunnelled::request);
  sip.expect_nothing();
  exchange.send(2, apm({.tunnelled = ipbcp(Tunnelled::accepted)}));
  const auto prack = sip.expect(Method::prack);
  expect_node_in(prack);
  sip.answer(prack, 200);
  exchange.expect(2, Type::acm);
  sip.answer(request, 200);
  EXPECT_EQ(sip.expect(Method::ack).sdp(), "");
  exchange.expect(2, Type::anm);
  hang_up(2);
}

TEST_F(DirectBearer, when_the_offer_is_in_the_200_then_the_ack_accepts_or_declines_it) {
  start();
  auto request = call_from_exchange(bicc_iam(Procedure::backward));
  sip.send(request, ScriptedSip::response(request, 200).with_sdp());
  expect_apm(2);
  exchange.send(2, apm({.tunnelled = ipbcp(Tunnelled::rejected)}));
  EXPECT_TRUE(sip.expect(Method::ack).sdp_has("m=audio 0 "));
  sip.answer(sip.expect(Method::bye), 200);
  EXPECT_EQ(cause_in(complete_our_release(2)), 47);

  request = call_from_exchange(bicc_iam(Procedure::backward));
  sip.send(request, ScriptedSip::response(request, 200).with_sdp());
  expect_apm(2);
  exchange.send(2, apm({.tunnelled = ipbcp(Tunnelled::accepted)}));
  expect_node_in(sip.expect(Method::ack));
  exchange.expect(2, Type::con);
  hang_up(2);
}

TEST_F(DirectBearer, when_the_answer_declines_the_stream_then_the_request_is_rejected) {
  start();
  const auto request = call_from_exchange(bicc_iam(Procedure::fast_forward));
  sip.send(request, ScriptedSip::response(request, 200).with_sdp(sdp_with("0 RTP/AVP 8")));
  sip.expect(Method::ack);
  sip.answer(sip.expect(Method::bye), 200);
  EXPECT_EQ(ipbcp_in(expect_apm(2)).type, Tunnelled::rejected);
  complete_our_release(2);
  expect_all_released();
}

TEST_F(DirectBearer, when_sip_moves_its_media_then_the_other_node_decides) {
  start();
  const unsigned cic = answered_from_sip();
  sip.send(sip.in_dialog(Method::update).with_sdp(sdp_with("4002 RTP/AVP 8")));
  expect_sip_peer_in(expect_apm(cic), Tunnelled::request, 4002);
  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::request, 6008)}));  // It crosses ours.
  EXPECT_EQ(ipbcp_in(expect_apm(cic)).type, Tunnelled::rejected);
  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::rejected)}));
  sip.expect(488);
  sip.send(sip.in_dialog(Method::update).with_sdp(sdp_with("4002 RTP/AVP 8")));
  expect_apm(cic);
  expect_silence_for(10s);
  sip.expect(488);

  sip.send(sip.in_dialog(Method::update).with_sdp(sdp_with("4004 RTP/AVP 0")));
  expect_sip_peer_in(expect_apm(cic), Tunnelled::request, 4004);
  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::accepted, 6002, 0)}));
  expect_node_in(sip.expect(200), "6002 RTP/AVP 0\r");

  sip.send(sip.in_dialog(Method::update).with_sdp(sdp_with("4004 RTP/AVP 8 0\r\na=sendonly")));
  expect_node_in(sip.expect(200), "6002 RTP/AVP 0\r");
  exchange.expect(cic, Type::cpg);
  hang_up(cic);
}

TEST_F(DirectBearer, when_the_other_node_moves_its_media_then_sip_decides) {
  start();
  const unsigned cic = answered_from_node();
  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::request, 6002)}));
  auto change = sip.expect(Method::invite);
  expect_node_in(change, "6002");
  sip.answer(change, 488);
  EXPECT_EQ(ipbcp_in(expect_apm(cic)).type, Tunnelled::rejected);

  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::request, 6004, 0)}));
  change = sip.expect(Method::invite);
  expect_node_in(change, "6004 RTP/AVP 0\r");
  sip.send(change, ScriptedSip::response(change, 200).with_sdp(sdp_with("4006 RTP/AVP 0")));
  sip.expect(Method::ack);
  expect_sip_peer_in(expect_apm(cic), Tunnelled::accepted, 4006);
  hang_up(cic);
}

TEST_F(DirectBearer, when_the_other_node_moves_before_answer_then_an_update_offers_that) {
  settings.sip.front().prefers_reliable_responses = true;
  start();
  const unsigned cic = call_from_sip(invite().with("Supported", "100rel"));
  accept_bearer(cic);
  acknowledge(sip.expect(183));
  for (const int status : {488, 200}) {
    exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::request, 6002)}));
    const auto update = sip.expect(Method::update);
    expect_node_in(update, "6002");
    sip.send(update, ScriptedSip::response(update, status).with_sdp());
    EXPECT_EQ(ipbcp_in(expect_apm(cic)).type,
              status == 200 ? Tunnelled::accepted : Tunnelled::rejected);
  }
  answer_and_hang_up(cic);
}

}  // namespace
}  // namespace sipigw::test
