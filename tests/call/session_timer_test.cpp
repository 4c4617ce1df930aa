#include "call/rig.hpp"

// RFC 4028.

namespace sipigw::test {
namespace {

struct SessionTimers : CallRig {
  static Sip timed_invite(std::string_view expires) {
    return invite().with("Supported", "timer").with("Session-Expires", expires);
  }

  /// Returns our 200.
  Sip answer_call(const Sip& request) {
    exchange.send(call_from_sip(request), con());
    Sip ok = sip.expect(200);
    sip.send_ack();
    return ok;
  }
};

TEST_F(SessionTimers, when_interval_is_below_90_s_then_422_names_the_least) {
  start();
  sip.send(timed_invite("89"));
  EXPECT_EQ(sip.expect(422).header("Min-SE"), "90");
  expect_all_released();
}

TEST_F(SessionTimers, when_caller_stops_refreshing_then_call_ends_32_s_before_expiry) {
  start();
  const Sip ok = answer_call(timed_invite("1800"));
  EXPECT_EQ(ok.header("Session-Expires"), "1800;refresher=uac");
  EXPECT_EQ(ok.header("Require"), "timer");
  advance(900s);
  sip.send(sip.in_dialog(Method::update).with("Supported", "timer").with("Session-Expires", "600"));
  EXPECT_EQ(sip.expect(200).header("Session-Expires"), "600;refresher=uac");
  expect_silence_for(568s);
  sip.answer(sip.expect(Method::bye), 200);
  EXPECT_EQ(cause_in(complete_our_release(1)), 127);
  expect_all_released();
}

TEST_F(SessionTimers, when_refresh_has_no_interval_then_the_session_no_longer_expires) {
  start();
  answer_call(timed_invite("90"));
  sip.send(sip.in_dialog(Method::update));
  EXPECT_EQ(sip.expect(200).header("Session-Expires"), "");
  expect_silence_for(24h);
}

TEST_F(SessionTimers, when_we_are_the_refresher_then_update_leaves_at_half_the_interval) {
  start();
  answer_call(timed_invite("200;refresher=uas").with("Allow", "INVITE, UPDATE"));
  for (int round = 0; round < 2; ++round) {
    expect_silence_for(100s);
    const auto refresh = sip.expect(Method::update);
    EXPECT_EQ(refresh.header("Session-Expires"), "200;refresher=uac");
    EXPECT_EQ(refresh.sdp(), "");
    sip.send(refresh,
             ScriptedSip::response(refresh, 200).with("Session-Expires", "200;refresher=uac"));
  }
}

TEST_F(SessionTimers, when_caller_knows_no_timers_then_we_refresh_with_unchanged_sdp) {
  settings.sip.front().session_expires = 120s;
  start();
  const Sip ok = answer_call(invite());
  EXPECT_EQ(ok.header("Session-Expires"), "120;refresher=uas");
  EXPECT_EQ(ok.header("Require"), "");
  expect_silence_for(60s);
  const auto refresh = sip.expect(Method::invite);
  EXPECT_EQ(refresh.sdp(), ok.sdp());
  sip.send(refresh, ScriptedSip::response(refresh, 200).with_sdp());
  sip.expect(Method::ack);

  expect_silence_for(60s);
  sip.answer(sip.expect(Method::invite), 408);
  sip.answer(sip.expect(Method::bye), 408);
  complete_our_release(1);
  expect_all_released();
}

TEST_F(SessionTimers, when_no_refresh_reaches_the_peer_then_call_ends_with_the_session) {
  settings.sip.front().session_expires = 160s;
  start();
  answer_call(invite());
  for (const Duration pause : {80s, 20s, 20s}) {
    expect_silence_for(pause);
    sip.answer(sip.expect(Method::invite), 503);
  }
  expect_silence_for(20s);
  const auto refresh = sip.expect(Method::invite);
  sip.answer(refresh, 100);
  expect_silence_for(20s);
  sip.expect(Method::cancel);
  sip.answer(refresh, 408);
  sip.answer(sip.expect(Method::bye), 408);
  complete_our_release(1);
  expect_all_released();
}

// RFC 3261 14.1: the caller made the Call-ID, so we wait up to 2 s.
TEST_F(SessionTimers, when_our_refresh_meets_the_peers_then_both_get_491_and_ours_is_repeated) {
  settings.sip.front().session_expires = 120s;
  start();
  answer_call(invite());
  advance(60s);
  const auto refresh = sip.expect(Method::invite);
  sip.send(sip.in_dialog(Method::invite).with_sdp());
  sip.expect(491);
  sip.answer(refresh, 491);
  advance(2s);
  sip.expect(Method::invite);
}

TEST_F(SessionTimers, when_callee_wants_a_longer_interval_then_invite_is_repeated_with_it) {
  settings.sip.front().session_expires = 120s;
  start();
  const auto first = call_from_exchange();
  EXPECT_EQ(first.header("Session-Expires"), "120");
  sip.send(first, ScriptedSip::response(first, 422).with("Min-SE", "300"));
  const auto second = sip.expect(Method::invite);
  EXPECT_EQ(second.header("Call-ID"), first.header("Call-ID"));
  EXPECT_EQ(second.header("From"), first.header("From"));
  EXPECT_EQ(second.header("CSeq"), "2 INVITE");
  EXPECT_EQ(second.header("Session-Expires"), "300");
  EXPECT_EQ(second.header("Min-SE"), "300");

  sip.send(
      second,
      ScriptedSip::response(second, 200).with("Session-Expires", "300;refresher=uas").with_sdp());
  EXPECT_EQ(sip.expect(Method::ack).header("CSeq"), "2 ACK");
  exchange.expect(2, Type::con);
  expect_silence_for(268s);
  sip.answer(sip.expect(Method::bye), 200);
  EXPECT_EQ(cause_in(complete_our_release(2)), 102);  // Q.1912.5 Table 7-36
  expect_all_released();
}

}  // namespace
}  // namespace sipigw::test
