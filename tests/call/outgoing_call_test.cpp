#include "call/rig.hpp"
#include "sipigw/isup/bearer.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/numbers.hpp"

namespace sipigw::test {
namespace {

using h248::CommandKind;
using sipmsg::ResponseOrigin;

constexpr unsigned cic = 2;

Sip response(const ScriptedSip::Request& request, int status, std::string_view tag = "callee") {
  return ScriptedSip::response(request, status, tag);
}

isup::Message iam_awaiting_cot() {
  return iam().set(isup::NatureOfConnectionIndicators{
      .continuity_check = isup::ContinuityCheck::performed_on_previous_circuit});
}

struct OutgoingCall : CallRig {
  OutgoingCall() { start(); }
};

struct OutgoingPlainCall : CallRig {
  OutgoingPlainCall() { start_plain_sip(); }
};

TEST_F(OutgoingCall, when_called_party_answers_and_caller_hangs_up_then_each_message_is_carried) {
  const auto request = call_from_exchange();
  EXPECT_EQ(request.message.request_uri, "sip:+49305550100@127.0.0.1:5070;user=phone");
  EXPECT_EQ(request.header("P-Asserted-Identity"), "<sip:+49895550199@127.0.0.1;user=phone>");
  EXPECT_EQ(request.isup(), iam().set(isup::NatureOfConnectionIndicators{.satellites = 1}));
  EXPECT_TRUE(request.sdp_has("m=audio " + std::to_string(context(cic).ip()->port) + " RTP/AVP 8"));

  sip.answer(request, 100);
  sip.send(request, response(request, 180).with_sdp().with(acm()));
  EXPECT_EQ(exchange.expect(cic, Type::acm), acm());
  EXPECT_EQ(context(cic).circuit()->signal, "");
  EXPECT_TRUE(context(cic).passes_towards_circuit());
  EXPECT_FALSE(context(cic).passes_towards_ip());

  const auto anm = isup::Message(Type::anm).set(isup::ConnectedNumber{.digits = "305550111"});
  sip.send(request, response(request, 200).with(anm));
  EXPECT_EQ(sip.expect(Method::ack).message.request_uri, "sip:callee@127.0.0.1:5070");
  EXPECT_EQ(exchange.expect(cic, Type::anm), anm);
  EXPECT_TRUE(context(cic).passes_towards_ip());

  exchange.send(cic, rel());
  exchange.expect(cic, Type::rlc);
  const auto bye = sip.expect(Method::bye);
  EXPECT_EQ(bye.isup(), rel());
  EXPECT_EQ(bye.q850_cause(), 16);
  sip.answer(bye, 200);
  EXPECT_EQ(h248_transactions(), 4U);
  expect_all_released();
}

TEST_F(OutgoingPlainCall, when_peer_rings_then_caller_hears_ring_tone_until_the_answer) {
  const auto request = call_from_exchange();
  EXPECT_EQ(request.header("Content-Type"), "application/sdp");
  sip.answer(request, 180);
  sip.answer(request, 180);
  EXPECT_EQ(encoded(exchange.expect(cic, Type::acm)), "06062100");  // Table 7-23
  EXPECT_EQ(context(cic).circuit()->signal, "cg/rt");

  stall_media();
  sip.send(request, response(request, 200).with_sdp());
  sip.expect(Method::ack);
  exchange.expect_nothing();
  resume_media();
  EXPECT_EQ(encoded(exchange.expect(cic, Type::anm)), "0900");
  EXPECT_EQ(context(cic).circuit()->signal, "");
  EXPECT_EQ(context(cic).ip()->remote->endpoint.port, 4000);
}

TEST_F(OutgoingPlainCall, when_peer_authorises_early_media_then_it_replaces_the_ring_tone) {
  const auto request = call_from_exchange();
  sip.send(request, response(request, 183).with_sdp());
  exchange.expect_nothing();
  sip.answer(request, 180);
  exchange.expect(cic, Type::acm);
  sip.send(request, response(request, 183).with("P-Early-Media", "sendonly"));
  EXPECT_EQ(encoded(exchange.expect(cic, Type::cpg)), "2c030129010100");
  EXPECT_EQ(context(cic).circuit()->signal, "");
}

TEST_F(OutgoingPlainCall, when_peer_answers_at_once_then_exchange_gets_con) {
  const auto request = call_from_exchange();
  sip.send(request, response(request, 200).with_sdp());
  EXPECT_EQ(encoded(exchange.expect(cic, Type::con)), "07022100");
}

TEST_F(OutgoingCall, when_t_oiw2_expires_then_early_acm_is_sent_and_the_real_one_becomes_cpg) {
  const auto request = call_from_exchange();
  sip.answer(request, 100);
  expect_silence_for(4s);
  EXPECT_EQ(encoded(exchange.expect(cic, Type::acm)), "06022100");
  sip.send(request, response(request, 180).with(acm()));
  sip.send(request, response(request, 180).with(acm()));
  EXPECT_EQ(encoded(exchange.expect(cic, Type::cpg)), "2c01011102161400");
  sip.send(request, response(request, 200).with_sdp().with(con()));
  EXPECT_EQ(encoded(exchange.expect(cic, Type::anm)), "09011102161400");
}

TEST_F(OutgoingCall, when_nobody_ends_a_ringing_call_then_we_do) {
  const auto request = call_from_exchange();
  sip.answer(request, 180);
  exchange.expect(cic, Type::acm);
  expect_silence_for(5min);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 19);
  EXPECT_EQ(sip.expect(Method::cancel).q850_cause(), 19);
  sip.answer(request, 487);
  expect_all_released();
}

TEST_F(OutgoingCall, when_peer_refuses_then_cause_comes_from_body_or_else_reason_or_else_status) {
  const auto cause_for = [&](const std::function<void(Sip&)>& change) {
    const auto request = call_from_exchange();
    Sip busy = response(request, 486);
    change(busy);
    sip.send(request, busy);
    return cause_in(complete_our_release(cic));
  };
  EXPECT_EQ(cause_for([](Sip&) {}), 17);
  EXPECT_EQ(cause_for([](Sip& busy) { busy.with("Reason", "Q.850;cause=34"); }), 34);
  EXPECT_EQ(cause_for([](Sip& busy) { busy.with("Reason", "Q.850;cause=300"); }), 17);
  EXPECT_EQ(cause_for([](Sip& busy) { busy.with("Reason", "Q.850;cause=34").with(rel()); }), 16);
  EXPECT_EQ(cause_for([](Sip& busy) { busy.with_part("application/ISUP", "\x0c"); }), 17);
  expect_all_released();
}

TEST_F(OutgoingCall, when_peer_never_responds_then_cause_is_102) {
  const auto request = call_from_exchange();
  advance(32s);
  exchange.expect(cic, Type::acm);
  sip.send(request, response(request, 408), ResponseOrigin::timeout);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 102);
  EXPECT_TRUE(log.mentions("udp:127.0.0.1:5070 does not respond"));
  expect_all_released();
}

TEST_F(OutgoingCall, when_caller_hangs_up_before_the_bearer_is_ready_then_no_invite_leaves) {
  stall_media();
  exchange.send(cic, iam());
  exchange.send(cic, rel());
  resume_media();
  exchange.expect(cic, Type::rlc);
  expect_all_released();
}

TEST_F(OutgoingCall, when_caller_hangs_up_before_any_response_then_circuit_does_not_wait_for_sip) {
  const auto request = call_from_exchange();
  exchange.send(cic, rel());
  exchange.expect(cic, Type::rlc);
  EXPECT_EQ(sip.expect(Method::cancel).q850_cause(), 16);
  expect_silence_for(10s);
  sip.answer(request, 180);
  sip.answer(request, 487);
  expect_all_released();
}

TEST_F(OutgoingCall, when_caller_hangs_up_while_ringing_then_cancel_has_the_cause) {
  const auto request = call_from_exchange();
  sip.answer(request, 180);
  exchange.expect(cic, Type::acm);
  exchange.send(cic, rel(Cause::no_answer));
  exchange.expect(cic, Type::rlc);
  EXPECT_EQ(sip.expect(Method::cancel).q850_cause(), 19);
  sip.answer(request, 487);
  expect_all_released();
}

TEST_F(OutgoingCall, when_200_crosses_our_cancel_then_ack_and_bye_with_the_rel_follow) {
  const auto request = call_from_exchange();
  exchange.send(cic, rel());
  exchange.expect(cic, Type::rlc);
  sip.expect(Method::cancel);
  sip.send(request, response(request, 200).with_sdp());
  sip.expect(Method::ack);
  const auto bye = sip.expect(Method::bye);
  EXPECT_EQ(bye.isup(), rel());
  sip.answer(bye, 200);
  expect_all_released();
}

TEST_F(OutgoingCall, when_caller_hangs_up_during_through_connection_then_peer_gets_bye) {
  const auto request = call_from_exchange();
  stall_media();
  sip.send(request, response(request, 200).with_sdp());
  sip.expect(Method::ack);
  exchange.send(cic, rel());
  resume_media();
  exchange.expect(cic, Type::rlc);
  sip.answer(sip.expect(Method::bye), 200);
  expect_all_released();
}

TEST_F(OutgoingCall, when_refusal_and_rel_cross_then_both_sides_end) {
  sip.answer(call_from_exchange(), 486);
  exchange.expect(cic, Type::rel);
  exchange.send(cic, rel());
  exchange.expect(cic, Type::rlc);
  exchange.send(cic, Type::rlc);
  expect_all_released();
}

TEST_F(OutgoingCall, when_bye_follows_200_at_once_then_exchange_gets_the_answer_first) {
  const auto request = call_from_exchange();
  stall_media();
  sip.send(request, response(request, 200).with_sdp());
  sip.expect(Method::ack);
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(200);
  resume_media();
  exchange.expect(cic, Type::con);
  complete_our_release(cic);
  expect_all_released();
}

TEST_F(OutgoingCall, when_a_second_fork_answers_then_it_gets_ack_and_bye_and_the_call_stands) {
  const auto request = call_from_exchange();
  sip.send(request, response(request, 200).with_sdp());
  sip.expect(Method::ack);
  exchange.expect(cic, Type::con);
  sip.send(request, response(request, 200, "other").with_sdp(sdp_with("5000 RTP/AVP 8")));
  EXPECT_EQ(sip.expect(Method::ack).message.to_tag(), "other");
  const auto bye = sip.expect(Method::bye);
  EXPECT_EQ(bye.message.to_tag(), "other");
  sip.answer(bye, 200);
  EXPECT_EQ(context(cic).ip()->remote->endpoint.port, 4000);
  EXPECT_EQ(switchboard->calls(1).at(0).phase, call::Phase::answered);
}

TEST_F(OutgoingCall, when_200_has_no_usable_answer_then_both_sides_are_released) {
  for (const char* line : {"4000 RTP/AVP 18", "0 RTP/AVP 8"}) {
    const auto request = call_from_exchange();
    sip.send(request, response(request, 200).with_sdp(sdp_with(line)));
    sip.expect(Method::ack);
    sip.answer(sip.expect(Method::bye), 200);
    EXPECT_EQ(cause_in(complete_our_release(cic)), 88);
  }
  expect_all_released();
}

TEST_F(OutgoingCall, when_circuit_is_reset_while_ringing_then_invite_is_cancelled) {
  const auto request = call_from_exchange();
  sip.answer(request, 180);
  exchange.expect(cic, Type::acm);
  exchange.send(1, grs(3));
  exchange.expect(1, Type::gra);
  EXPECT_EQ(sip.expect(Method::cancel).q850_cause(), 41);
  sip.answer(request, 487);
  expect_all_released();
}

TEST_F(OutgoingCall, when_acm_cannot_be_sent_then_call_is_released_once_the_route_is_back) {
  const auto request = call_from_exchange();
  exchange.set_reachable(false);
  sip.answer(request, 180);
  EXPECT_EQ(sip.expect(Method::cancel).q850_cause(), 41);
  sip.answer(request, 487);
  exchange.set_reachable(true);
  advance(15s);
  complete_our_release(cic);
  expect_all_released();
}

TEST_F(OutgoingCall, when_media_gateway_refuses_the_bearer_then_cause_is_47) {
  media_gateway.refuse_next(CommandKind::add, h248::ErrorCode{510});
  exchange.send(cic, iam());
  EXPECT_EQ(cause_in(complete_our_release(cic)), 47);
  expect_all_released();
}

TEST_F(OutgoingCall, when_through_connection_fails_then_no_answer_is_sent) {
  const auto request = call_from_exchange();
  media_gateway.refuse_next(CommandKind::modify, h248::ErrorCode{500});
  sip.send(request, response(request, 200).with_sdp());
  sip.expect(Method::ack);
  sip.answer(sip.expect(Method::bye), 200);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 47);
  expect_all_released();
}

TEST_F(OutgoingCall, when_iam_cannot_be_interworked_then_rel_has_the_cause) {
  const std::vector<std::pair<isup::Message, int>> cases{
      {iam().set(isup::TransmissionMediumRequirement{isup::TransmissionMedium::unrestricted_384k}),
       65},
      {iam().set(isup::HopCounter{1}), 25},
      {iam("F"), 28},
  };
  for (const auto& [message, cause] : cases) {
    exchange.send(cic, message);
    EXPECT_EQ(cause_in(complete_our_release(cic)), cause);
  }
  expect_all_released();
}

TEST_F(OutgoingCall, when_iam_announces_cot_then_invite_waits_for_it) {
  exchange.send(cic, iam_awaiting_cot());
  expect_silence_for(9s);
  exchange.send(cic, cot(true));
  EXPECT_EQ(sip.expect(Method::invite).isup()->get<isup::NatureOfConnectionIndicators>(),
            isup::NatureOfConnectionIndicators{.satellites = 1});
}

TEST_F(OutgoingCall, when_t8_expires_then_no_invite_leaves) {
  exchange.send(cic, iam_awaiting_cot());
  expect_silence_for(10s);
  complete_our_release(cic);
  expect_all_released();
}

TEST_F(OutgoingCall, when_transparent_message_precedes_the_early_dialog_then_info_waits_for_it) {
  const auto request = call_from_exchange();
  exchange.send(cic, Type::fac);
  sip.expect_nothing();
  sip.send(request, response(request, 183).with(isup::Message(Type::idr)));
  EXPECT_EQ(sip.expect(Method::info).isup()->type(), Type::fac);
  exchange.expect(cic, Type::idr);
}

using UntrustedPeer = CallRig;

TEST_F(UntrustedPeer, when_number_is_withheld_then_it_is_nowhere_in_the_invite_or_the_log) {
  policy().trusted = false;
  log.set_threshold(LogLevel::debug);
  start();
  const auto request = call_from_exchange(iam().set(isup::CallingPartyNumber{
      .presentation = isup::Presentation::restricted, .digits = "895550199"}));
  const std::string wire = to_string(request.message);
  EXPECT_EQ(wire.find("5550199"), std::string::npos) << wire;
  EXPECT_EQ(request.isup()->get<isup::CallingPartyNumber>()->digits, "");
  EXPECT_EQ(request.header("Privacy"), "id");
  EXPECT_FALSE(log.mentions("5550199"));
  EXPECT_EQ(switchboard->calls(1).at(0).calling, "");
  EXPECT_TRUE(switchboard->calls(1).at(0).calling_withheld);
}

TEST_F(UntrustedPeer, when_its_malformed_invite_holds_a_withheld_number_then_the_log_does_not) {
  start();
  sip.send(invite().with("Privacy", "id").with("Contact", "<sip:+49895550199@127.0.0.1:99999>"));
  sip.expect(400);
  EXPECT_TRUE(log.mentions("Contact"));
  EXPECT_FALSE(log.mentions("5550199"));
}

TEST_F(UntrustedPeer, when_it_asserts_an_identity_and_sends_isup_then_neither_is_believed) {
  policy().trusted = false;
  start();
  sip.send(invite().with(iam().set(isup::CallingPartysCategory{isup::Category::priority})));
  const isup::Message sent = exchange.expect(Type::iam).message;
  EXPECT_FALSE(sent.has<isup::CallingPartyNumber>());
  EXPECT_EQ(sent.get<isup::CallingPartysCategory>()->value, isup::Category::ordinary);
}

}  // namespace
}  // namespace sipigw::test
