#include "call/rig.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/network.hpp"

namespace sipigw::test {
namespace {

using h248::CommandKind;

struct IncomingCall : CallRig {
  IncomingCall() { start(); }
};

struct IncomingPlainCall : CallRig {
  IncomingPlainCall() { start_plain_sip(); }
};

TEST_F(IncomingCall, when_called_party_answers_and_caller_hangs_up_then_each_message_is_carried) {
  sip.send(invite().with(iam()));
  const auto [cic, sent] = exchange.expect(Type::iam);
  EXPECT_EQ(sent, iam().set(isup::HopCounter{23}));
  EXPECT_EQ(context(cic).ip()->remote->endpoint.to_string(), "127.0.0.1:4000");
  EXPECT_TRUE(context(cic).passes_towards_ip());
  EXPECT_FALSE(context(cic).passes_towards_circuit());

  exchange.send(cic, acm());
  const Sip ringing = sip.expect(180);
  EXPECT_EQ(ringing.isup(), acm());
  EXPECT_TRUE(ringing.sdp_has("m=audio " + std::to_string(context(cic).ip()->port) + " RTP/AVP 8"));

  exchange.send(cic, Type::anm);
  const Sip ok = sip.expect(200);
  EXPECT_EQ(ok.isup()->type(), Type::anm);
  EXPECT_EQ(ok.sdp(), ringing.sdp());
  EXPECT_EQ(ok.message.to_tag(), ringing.message.to_tag());
  EXPECT_TRUE(context(cic).passes_towards_circuit());
  sip.send_ack();

  sip.send(sip.in_dialog(Method::bye).with(rel(Cause::normal_call_clearing, isup::Location::user)));
  EXPECT_EQ(sip.expect(200).isup()->type(), Type::rlc);
  EXPECT_EQ(complete_our_release(cic), rel(Cause::normal_call_clearing, isup::Location::user));
  EXPECT_EQ(h248_transactions(), 3U);
  expect_all_released();
}

TEST_F(IncomingCall, when_exchange_reports_progress_then_each_message_gets_its_response) {
  const unsigned cic = call_from_sip();
  exchange.send(cic, early_acm());
  EXPECT_EQ(sip.expect(183).isup(), early_acm());
  exchange.send(cic, cpg(3));
  EXPECT_EQ(sip.expect(183).isup(), cpg(3));
  exchange.send(cic, cpg(1));
  EXPECT_EQ(sip.expect(180).isup(), cpg(1));
  exchange.send(cic, Type::fac);
  EXPECT_EQ(sip.expect(183).isup()->type(), Type::fac);
}

TEST_F(IncomingPlainCall, when_exchange_reports_progress_then_only_ringing_and_in_band_pass) {
  const unsigned cic = call_from_sip();
  exchange.send(cic, early_acm());
  exchange.send(cic, cpg(2));
  exchange.send(cic, Type::fac);
  sip.expect_nothing();
  exchange.send(cic, cpg(3));
  EXPECT_TRUE(sip.expect(183).sdp_has("m=audio"));
  exchange.send(cic, cpg(1));
  EXPECT_EQ(sip.expect(180).header("Content-Type"), "application/sdp");
}

TEST_F(IncomingPlainCall, when_caller_gates_early_media_then_acm_authorises_it) {
  const unsigned cic = call_from_sip(invite().with("P-Early-Media", "supported"));
  exchange.send(cic, early_acm());
  EXPECT_EQ(sip.expect(183).header("P-Early-Media"), "sendonly");
}

TEST_F(IncomingCall, when_acm_asks_for_through_connection_then_speech_passes_before_answer) {
  const unsigned cic = call_from_sip();
  exchange.send(cic, early_acm().set(isup::UidActionIndicators{.through_connection = true}));
  EXPECT_TRUE(context(cic).passes_towards_circuit());
}

TEST_F(IncomingCall, when_exchange_reports_busy_then_caller_gets_486_with_cause) {
  const unsigned cic = call_from_sip();
  exchange.send(cic, rel(Cause::user_busy));
  exchange.expect(cic, Type::rlc);
  const Sip busy = sip.expect(486);
  EXPECT_EQ(busy.q850_cause(), 17);
  EXPECT_EQ(busy.isup(), rel(Cause::user_busy));
  expect_all_released();
}

TEST_F(IncomingCall, when_exchange_releases_then_rlc_follows_the_subtract) {
  const unsigned cic = call_from_sip();
  stall_media();
  exchange.send(cic, rel(Cause::unallocated_number));
  sip.expect(404);
  exchange.expect_nothing();
  resume_media();
  exchange.expect(cic, Type::rlc);
  expect_all_released();
}

TEST_F(IncomingCall, when_caller_cancels_before_the_bearer_is_ready_then_no_iam_leaves) {
  stall_media();
  sip.send(invite());
  sip.send_cancel();
  sip.expect(487);
  resume_media();
  expect_all_released();
}

TEST_F(IncomingCall, when_caller_cancels_before_acm_then_rel_has_cause_31) {
  const unsigned cic = call_from_sip();
  sip.send_cancel();
  sip.expect(487);
  exchange.send(cic, acm());
  EXPECT_EQ(complete_our_release(cic),
            rel(Cause::normal_unspecified, isup::Location::beyond_interworking_point));
  expect_all_released();
}

TEST_F(IncomingCall, when_caller_cancels_while_ringing_then_rel_has_the_cause_of_reason) {
  const unsigned cic = call_from_sip();
  exchange.send(cic, acm());
  sip.expect(180);
  sip.send_cancel("SIP;cause=200, Q.850;cause=26");
  sip.expect(487);
  exchange.send(cic, Type::anm);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 26);
  expect_all_released();
}

TEST_F(IncomingCall, when_caller_cancels_during_through_connection_then_no_200_follows) {
  const unsigned cic = call_from_sip();
  stall_media();
  exchange.send(cic, con());
  sip.send_cancel();
  sip.expect(487);
  resume_media();
  complete_our_release(cic);
  expect_all_released();
}

TEST_F(IncomingCall, when_cancel_crosses_our_200_then_the_call_stands) {
  exchange.send(call_from_sip(), con());
  EXPECT_EQ(sip.expect(200).isup(), con());
  sip.send_cancel();
  sip.send_ack();
  expect_silence_for(1h);
  EXPECT_EQ(switchboard->calls(1).at(0).phase, call::Phase::answered);
}

TEST_F(IncomingCall, when_cancel_and_rel_cross_then_both_sides_end) {
  const unsigned cic = call_from_sip();
  sip.send_cancel();
  sip.expect(487);
  exchange.expect(cic, Type::rel);
  exchange.send(cic, rel(Cause::user_busy));
  exchange.expect(cic, Type::rlc);
  exchange.send(cic, Type::rlc);
  expect_all_released();
}

TEST_F(IncomingCall, when_caller_ends_the_early_dialog_with_bye_then_invite_gets_487) {
  const unsigned cic = call_from_sip();
  exchange.send(cic, acm());
  sip.expect(180);
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(200);
  sip.expect(487);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 16);
  expect_all_released();
}

TEST_F(IncomingCall, when_rel_follows_anm_at_once_then_caller_gets_200_and_after_its_ack_bye) {
  const unsigned cic = call_from_sip();
  stall_media();
  exchange.send(cic, con());
  exchange.send(cic, rel());
  resume_media();
  exchange.expect(cic, Type::rlc);
  sip.expect(200);
  sip.expect_nothing();
  sip.send_ack();
  const auto bye = sip.expect(Method::bye);
  EXPECT_EQ(bye.isup(), rel());
  sip.answer(bye, 200);
  expect_all_released();
}

TEST_F(IncomingCall, when_ack_never_comes_then_both_sides_are_released_with_cause_127) {
  const unsigned cic = call_from_sip();
  exchange.send(cic, con());
  sip.expect(200);
  sip.let_ack_time_out();
  sip.answer(sip.expect(Method::bye), 408);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 127);
  expect_all_released();
}

TEST_F(IncomingCall, when_t7_expires_then_caller_gets_484) {
  const unsigned cic = call_from_sip();
  expect_silence_for(20s);
  EXPECT_EQ(sip.expect(484).q850_cause(), 102);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 102);
  expect_all_released();
}

TEST_F(IncomingCall, when_t9_expires_then_caller_gets_480) {
  const unsigned cic = call_from_sip();
  exchange.send(cic, acm());
  sip.expect(180);
  expect_silence_for(90s);
  EXPECT_EQ(sip.expect(480).q850_cause(), 19);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 19);
  expect_all_released();
}

TEST_F(IncomingCall, when_our_rel_is_never_answered_then_only_the_circuit_waits_for_t1_and_t5) {
  const unsigned cic = call_from_sip();
  sip.send_cancel();
  sip.expect(487);
  EXPECT_EQ(switchboard->active_calls(), 0U);
  for (int sent = 0; sent < 20; ++sent) {
    exchange.expect(cic, Type::rel);
    expect_silence_for(15s);
  }
  exchange.expect(cic, Type::rsc);
  exchange.send(cic, Type::rlc);
  expect_all_released();
}

TEST_F(IncomingCall, when_circuit_is_reset_after_acm_then_caller_gets_480_with_a_rel) {
  const unsigned cic = call_from_sip();
  exchange.send(cic, acm());
  sip.expect(180);
  exchange.send(cic, Type::rsc);
  exchange.expect(cic, Type::rlc);
  EXPECT_EQ(cause_in(*sip.expect(480).isup()), 41);
  expect_all_released();
}

TEST_F(IncomingCall, when_circuit_is_reset_before_acm_then_call_moves_to_another_twice_at_most) {
  unsigned cic = call_from_sip();
  for (int repeat = 0; repeat < 2; ++repeat) {
    exchange.send(cic, Type::rsc);
    exchange.expect(cic, Type::rlc);
    const unsigned next = exchange.expect(Type::iam).cic;
    EXPECT_NE(next, std::exchange(cic, next));
    EXPECT_EQ(media_gateway.context_count(), 1U);
  }
  exchange.send(cic, Type::rsc);
  exchange.expect(cic, Type::rlc);
  EXPECT_EQ(sip.expect(480).q850_cause(), 34);
  expect_all_released();
}

TEST_F(IncomingCall, when_exchange_seizes_our_selected_circuit_then_both_calls_go_on) {
  stall_media();
  sip.send(invite());
  exchange.send(1, iam());
  resume_media();
  exchange.expect(3, Type::iam);
  sip.expect(Method::invite);
  EXPECT_EQ(media_gateway.context_count(), 2U);
}

TEST_F(IncomingCall, when_every_circuit_is_busy_then_caller_gets_480_with_cause_34) {
  for (int call = 0; call < 4; ++call) {
    call_from_sip();
  }
  EXPECT_FALSE(switchboard->is_ready());
  sip.send(invite());
  const Sip refusal = sip.expect(480);
  EXPECT_EQ(refusal.q850_cause(), 34);
  EXPECT_EQ(cause_in(*refusal.isup()), 34);
}

TEST_F(IncomingCall, when_route_to_exchange_fails_before_the_iam_then_caller_is_refused) {
  stall_media();
  sip.send(invite());
  exchange.set_reachable(false);
  resume_media();
  EXPECT_EQ(sip.expect(480).q850_cause(), 41);
  expect_all_released();
}

TEST_F(IncomingCall, when_media_gateway_refuses_the_bearer_then_no_iam_leaves) {
  media_gateway.refuse_next(CommandKind::add, h248::ErrorCode{510}, 1);
  sip.send(invite());
  EXPECT_EQ(sip.expect(480).q850_cause(), 47);
  expect_all_released();
}

TEST_F(IncomingCall, when_media_gateway_is_silent_then_call_is_refused_and_nothing_leaks) {
  stall_media();
  sip.send(invite());
  expect_silence_for(5s);
  EXPECT_EQ(sip.expect(480).q850_cause(), 47);
  resume_media();
  advance(10s);
  expect_all_released();
}

TEST_F(IncomingCall, when_through_connection_fails_then_both_sides_are_released) {
  const unsigned cic = call_from_sip();
  media_gateway.refuse_next(CommandKind::modify, h248::ErrorCode{500});
  exchange.send(cic, con());
  EXPECT_EQ(sip.expect(480).q850_cause(), 47);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 47);
  expect_all_released();
}

TEST_F(IncomingCall, when_invite_has_no_offer_then_ours_is_in_the_200_and_the_ack_answers) {
  const unsigned cic = call_from_sip(bare_invite());
  exchange.send(cic, acm());
  EXPECT_EQ(sip.expect(180).sdp(), "");
  exchange.send(cic, Type::anm);
  EXPECT_TRUE(sip.expect(200).sdp_has("RTP/AVP 8 101"));
  sip.send_ack(Sip().with_sdp(sdp_with("4002 RTP/AVP 8")));
  EXPECT_EQ(context(cic).ip()->remote->endpoint.port, 4002);
  EXPECT_TRUE(context(cic).passes_towards_ip());
}

TEST_F(IncomingCall, when_ack_lacks_the_answer_that_it_owes_then_call_is_released) {
  const unsigned cic = call_from_sip(bare_invite());
  exchange.send(cic, con());
  sip.expect(200);
  sip.send_ack();
  sip.answer(sip.expect(Method::bye), 200);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 127);
  expect_all_released();
}

TEST_F(IncomingCall, when_invite_cannot_be_interworked_then_status_and_warning_say_why) {
  const std::vector<std::tuple<Sip, int, std::string>> cases{
      {invite("alice"), 404, "no telephone number"},
      {invite("+49"), 484, "country code"},
      {invite("+49" + std::string(40, '1')), 484, "too many digits"},
      {invite().without("Contact"), 400, "Contact"},
      {invite().with("Max-Forwards", "0"), 483, "hops"},
      {invite().with(iam().set(isup::HopCounter{1})), 483, "hops"},
      {bare_invite().with_sdp(sdp_with("4000 RTP/AVP 18")), 488, "no codec"},
      {bare_invite().with_sdp(sdp_with("4000 RTP/SAVP 8")), 488, "RTP/AVP"},
      {bare_invite().with_sdp(sdp_with("port RTP/AVP 8")), 400, "SDP"},
      {invite().with_part("application/ISUP", "\x01\x02"), 400, "encapsulated ISUP"},
      {invite().with("Content-Type", "multipart/mixed;boundary=x"), 400, "body"},
      {invite().with_part("text/html", "<p>"), 415, "text/html"},
  };
  for (const auto& [request, status, explanation] : cases) {
    sip.send(request);
    const std::string warning = sip.expect(status).header("Warning");
    EXPECT_NE(warning.find(explanation), std::string::npos) << warning;
  }
  EXPECT_EQ(switchboard->counters().malformed_sip_messages, 4U);
  EXPECT_EQ(h248_transactions(), 0U);
  expect_all_released();
}

TEST_F(IncomingPlainCall, when_invite_requires_isup_to_be_understood_then_415_lists_what_is) {
  sip.send(invite().with(iam()));
  EXPECT_EQ(sip.expect(415).header("Accept"), "application/sdp, multipart/mixed");
  expect_all_released();
}

using IncomingAnsiCall = CallRig;

TEST_F(IncomingAnsiCall, when_both_laws_are_offered_then_iam_and_answer_say_mu_law) {
  exchange.variant = &isup::ansi();
  settings.trunks.front().law = mapping::Law::mu;
  start();
  sip.send(bare_invite().with_sdp(sdp_with("4000 RTP/AVP 8 0")));
  const auto [cic, sent] = exchange.expect(Type::iam);
  EXPECT_EQ(to_hex(*sent.find(isup::ParameterCode::user_service_information)), "9090a2");
  EXPECT_FALSE(sent.has(isup::ParameterCode::transmission_medium_requirement));
  exchange.send(cic, Type::anm);
  const Sip ok = sip.expect(200);
  EXPECT_TRUE(ok.sdp_has("RTP/AVP 0\r\n"));
  EXPECT_NE(ok.message.body.find("version=ansi00"), std::string::npos);
}

}  // namespace
}  // namespace sipigw::test
