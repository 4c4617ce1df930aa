#include "call/rig.hpp"

// RFC 3262, and the forks of our INVITE.

namespace sipigw::test {
namespace {

struct ReliableToCaller : CallRig {
  static Sip demanding_invite() { return invite().with("Require", "100rel"); }
};

TEST_F(ReliableToCaller, when_caller_only_supports_it_then_the_key_decides) {
  start();
  exchange.send(call_from_sip(invite().with("Supported", "100rel")), acm());
  EXPECT_EQ(sip.expect(180).header("RSeq"), "");
}

TEST_F(ReliableToCaller, when_it_is_preferred_then_a_caller_without_it_is_still_served) {
  settings.sip.front().prefers_reliable_responses = true;
  start();
  exchange.send(call_from_sip(invite().with("Supported", "100rel")), acm());
  EXPECT_EQ(sip.expect(180).header("Require"), "100rel");
  exchange.send(call_from_sip(), acm());
  EXPECT_EQ(sip.expect(180).header("Require"), "");
}

TEST_F(ReliableToCaller, when_responses_pile_up_then_each_and_the_200_wait_for_a_prack) {
  start();
  const unsigned cic = call_from_sip(demanding_invite());
  exchange.send(cic, early_acm());
  exchange.send(cic, cpg(1));
  exchange.send(cic, Type::anm);
  const Sip progress = sip.expect(183);
  EXPECT_TRUE(progress.sdp_has("RTP/AVP 8"));
  sip.expect_nothing();

  sip.send(sip.prack_for(progress));
  sip.expect(200);
  const Sip ringing = sip.expect(180);
  EXPECT_EQ(std::stoul(ringing.header("RSeq")), std::stoul(progress.header("RSeq")) + 1);
  EXPECT_EQ(ringing.sdp(), "");
  sip.expect_nothing();

  sip.send(sip.prack_for(ringing));
  sip.expect(200);
  const Sip ok = sip.expect(200);
  EXPECT_EQ(ok.isup()->type(), Type::anm);
  EXPECT_EQ(ok.sdp(), "");
}

TEST_F(ReliableToCaller, when_no_prack_comes_then_repeats_double_until_64_t1) {
  start();
  const unsigned cic = call_from_sip(demanding_invite());
  exchange.send(cic, acm());
  const std::string rseq = sip.expect(180).header("RSeq");
  for (const Duration pause : {500ms, 1000ms, 2000ms, 4000ms, 8000ms, 16000ms}) {
    expect_silence_for(pause);
    EXPECT_EQ(sip.expect(180).header("RSeq"), rseq);
  }
  expect_silence_for(500ms);
  sip.expect(504);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 102);
  expect_all_released();
}

TEST_F(ReliableToCaller, when_prack_names_no_waiting_response_then_it_gets_481) {
  start();
  exchange.send(call_from_sip(demanding_invite()), acm());
  const Sip ringing = sip.expect(180);
  const std::string rseq = ringing.header("RSeq");
  for (const std::string& rack :
       {rseq + " 2 INVITE", rseq + " 1 UPDATE", rseq + "0 1 INVITE", std::string("x")}) {
    sip.send(sip.in_dialog(Method::prack).with("RAck", rack));
    sip.expect(481);
  }
  sip.send(sip.prack_for(ringing));
  sip.expect(200);
  sip.send(sip.prack_for(ringing));
  sip.expect(481);
}

TEST_F(ReliableToCaller, when_exchange_releases_before_the_prack_then_the_failure_does_not_wait) {
  start();
  const unsigned cic = call_from_sip(demanding_invite());
  exchange.send(cic, acm());
  sip.expect(180);
  exchange.send(cic, rel(Cause::user_busy));
  exchange.expect(cic, Type::rlc);
  sip.expect(486);
  expect_all_released();
}

// Q.1912.5 6.1.1
TEST_F(ReliableToCaller, when_invite_has_no_offer_then_iam_follows_the_answer_in_prack) {
  start();
  sip.send(bare_invite().with("Supported", "100rel"));
  const Sip progress = sip.expect(183);
  EXPECT_TRUE(progress.sdp_has("PCMA"));
  EXPECT_FALSE(progress.sdp_has("PCMU"));
  exchange.expect_nothing();
  sip.send(sip.prack_for(progress).with_sdp(sdp_with("4100 RTP/AVP 8")));
  EXPECT_EQ(sip.expect(200).sdp(), "");
  EXPECT_EQ(context(exchange.expect(Type::iam).cic).ip()->remote->endpoint.port, 4100);
}

TEST_F(ReliableToCaller, when_prack_lacks_the_answer_then_no_iam_leaves) {
  start();
  sip.send(bare_invite().with("Supported", "100rel"));
  sip.send(sip.prack_for(sip.expect(183)));
  sip.expect(200);
  sip.expect(488);
  expect_all_released();
}

TEST_F(ReliableToCaller, when_update_moves_early_media_then_the_media_gateway_follows) {
  start();
  const unsigned cic = call_from_sip(demanding_invite());
  exchange.send(cic, acm());
  sip.send(sip.prack_for(sip.expect(180)));
  sip.expect(200);
  sip.send(sip.in_dialog(Method::update).with_sdp(sdp_with("4100 RTP/AVP 8")));
  EXPECT_TRUE(sip.expect(200).sdp_has("RTP/AVP 8"));
  EXPECT_EQ(context(cic).ip()->remote->endpoint.port, 4100);
}

struct ReliableFromCallee : CallRig {
  void SetUp() override {
    start_plain_sip();
    request = call_from_exchange();
  }

  Sip reliable(int status, int rseq, std::string_view tag = "callee") const {
    return ScriptedSip::response(request, status, tag)
        .with("Require", "100rel")
        .with("RSeq", std::to_string(rseq));
  }

  ScriptedSip::Request request;
};

TEST_F(ReliableFromCallee, when_response_repeats_or_skips_a_number_then_it_is_ignored) {
  EXPECT_TRUE(request.message.headers.lists("Supported", "100rel"));
  sip.send(request, reliable(183, 7).with_sdp());
  const auto prack = sip.expect(Method::prack);
  EXPECT_EQ(prack.header("RAck"), "7 1 INVITE");
  EXPECT_EQ(prack.header("CSeq"), "2 PRACK");
  sip.answer(prack, 200);
  sip.send(request, reliable(180, 7));
  sip.send(request, reliable(180, 9));
  sip.expect_nothing();
  exchange.expect_nothing();
  sip.send(request, reliable(180, 8));
  EXPECT_EQ(sip.expect(Method::prack).header("RAck"), "8 1 INVITE");
  exchange.expect(2, Type::acm);
}

TEST_F(ReliableFromCallee, when_our_prack_crosses_the_200_then_its_481_ends_no_call) {
  sip.send(request, reliable(180, 1));
  const auto prack = sip.expect(Method::prack);
  sip.send(request, ScriptedSip::response(request, 200).with_sdp());
  sip.expect(Method::ack);
  sip.answer(prack, 481);
  EXPECT_EQ(switchboard->calls(1).at(0).phase, call::Phase::answered);
}

TEST_F(ReliableFromCallee, when_earlier_fork_answers_without_sdp_then_its_early_media_are_used) {
  sip.send(request, reliable(183, 1, "first").with_sdp(sdp_with("4100 RTP/AVP 8")));
  sip.answer(sip.expect(Method::prack), 200);
  sip.send(request, reliable(183, 1, "second").with_sdp(sdp_with("4200 RTP/AVP 8")));
  const auto prack = sip.expect(Method::prack);
  EXPECT_EQ(prack.message.to_tag(), "second");
  sip.answer(prack, 200);
  EXPECT_EQ(context(2).ip()->remote->endpoint.port, 4200);

  sip.send(request, ScriptedSip::response(request, 200, "first"));
  EXPECT_EQ(sip.expect(Method::ack).header("CSeq"), "1 ACK");
  exchange.expect(2, Type::con);
  EXPECT_EQ(context(2).ip()->remote->endpoint.port, 4100);

  exchange.send(2, rel());
  exchange.expect(2, Type::rlc);
  const auto bye = sip.expect(Method::bye);
  EXPECT_EQ(bye.message.to_tag(), "first");
  EXPECT_EQ(bye.header("CSeq"), "3 BYE");
  sip.answer(bye, 200);
  expect_all_released();
}

}  // namespace
}  // namespace sipigw::test
