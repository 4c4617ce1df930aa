#include "call/rig.hpp"

// Overlap through SIP: Q.1912.5 6.2 and 7.2.1, and TS 29.163 for the INFO method.

namespace sipigw::test {
namespace {

using call::SipOverlap;

struct SipOverlapRig : CallRig {
  void start_with(SipOverlap method) {
    settings.trunks.front().overlap = true;
    settings.trunks.front().min_digits = 2;
    settings.sip.front().overlap = method;
    start();
  }
};

struct OverlapToSip : SipOverlapRig {
  ScriptedSip::Request dial(const std::string& digits, Method method = Method::invite) {
    exchange.send(2, sam(digits));
    return sip.expect(method);
  }

  static std::string number_in(const Sip& request) {
    return sipmsg::Uri::parse(request.message.request_uri)->user;
  }
};

// Figure III.11
TEST_F(OverlapToSip, when_digits_trickle_in_then_each_sam_makes_an_invite_of_the_same_call) {
  start_with(SipOverlap::invites);
  const auto first = call_from_exchange(iam("30"));
  sip.answer(first, 484);
  expect_silence_for(3s);
  const auto second = dial("55");
  const auto third = dial("5");
  EXPECT_EQ(number_in(third), "+4930555");
  EXPECT_EQ(third.header("Call-ID"), first.header("Call-ID"));
  EXPECT_EQ(third.header("From"), first.header("From"));
  EXPECT_EQ(third.header("CSeq"), "3 INVITE");
  sip.answer(second, 484);
  expect_silence_for(3s);
  sip.send(third, ScriptedSip::response(third, 180).with(acm()));
  exchange.expect(2, Type::acm);

  exchange.send(2, sam("9"));
  sip.expect_nothing();
  sip.answer(third, 486);
  EXPECT_EQ(cause_in(complete_our_release(2)), 17);
  expect_all_released();
}

TEST_F(OverlapToSip, when_no_digit_follows_a_484_within_t_oiw3_then_cause_is_28) {
  start_with(SipOverlap::invites);
  sip.answer(call_from_exchange(iam("30")), 404);
  expect_silence_for(4s);
  EXPECT_EQ(cause_in(complete_our_release(2)), 28);
  expect_all_released();
}

TEST_F(OverlapToSip, when_number_has_ended_then_its_404_is_final) {
  start_with(SipOverlap::invites);
  sip.answer(call_from_exchange(iam("30")), 484);
  sip.answer(dial("1F"), 404);
  EXPECT_EQ(cause_in(complete_our_release(2)), 1);
  expect_all_released();
}

TEST_F(OverlapToSip, when_a_shorter_number_is_answered_then_the_longer_invite_is_cancelled) {
  start_with(SipOverlap::invites);
  const auto first = call_from_exchange(iam("30"));
  sip.send(first, ScriptedSip::response(first, 183).with_sdp(sdp_with("4100 RTP/AVP 8")));
  const auto second = dial("5");
  sip.answer(first, 200);
  sip.expect(Method::cancel);
  EXPECT_EQ(sip.expect(Method::ack).header("CSeq"), "1 ACK");
  exchange.expect(2, Type::con);
  EXPECT_EQ(context(2).ip()->remote->endpoint.port, 4100);
  sip.send(second, ScriptedSip::response(second, 487, "other"));
  EXPECT_EQ(switchboard->calls(1).at(0).phase, call::Phase::answered);
}

TEST_F(OverlapToSip, when_the_longer_invite_is_refused_then_call_waits_for_the_shorter) {
  start_with(SipOverlap::invites);
  const auto first = call_from_exchange(iam("30"));
  sip.answer(dial("5"), 484);
  sip.answer(first, 486);
  EXPECT_EQ(cause_in(complete_our_release(2)), 17);
  expect_all_released();
}

TEST_F(OverlapToSip, when_caller_hangs_up_then_every_open_invite_is_cancelled) {
  start_with(SipOverlap::invites);
  const auto first = call_from_exchange(iam("30"));
  const auto second = dial("5");
  exchange.send(2, rel());
  exchange.expect(2, Type::rlc);
  sip.expect(Method::cancel);
  sip.expect(Method::cancel);
  sip.answer(second, 487);
  sip.answer(first, 487);
  expect_all_released();
}

TEST_F(OverlapToSip, when_method_is_info_then_digits_wait_for_a_dialog_and_for_each_response) {
  start_with(SipOverlap::info);
  const auto first = call_from_exchange(iam("30"));
  exchange.send(2, sam("5"));
  sip.expect_nothing();
  sip.answer(first, 484);
  const auto second = sip.expect(Method::invite);
  EXPECT_EQ(number_in(second), "+49305");

  exchange.send(2, sam("6"));
  sip.answer(second, 183);
  const auto info = sip.expect(Method::info);
  EXPECT_EQ(info.message.body, "SubsequentDigit: 6");
  EXPECT_EQ(info.header("Content-Type"), "application/session-info");
  EXPECT_EQ(info.header("Content-Disposition"), "signal;handling=optional");
  exchange.send(2, sam("7"));
  exchange.send(2, sam("8"));
  sip.expect_nothing();
  sip.answer(info, 200);
  EXPECT_EQ(sip.expect(Method::info).message.body, "SubsequentDigit: 78");
}

TEST_F(OverlapToSip, when_shorter_number_is_busy_then_that_is_the_cause) {
  start_with(SipOverlap::invites);
  const auto first = call_from_exchange(iam("30"));
  const auto second = dial("5");
  sip.answer(first, 486);
  sip.answer(second, 484);
  EXPECT_EQ(cause_in(complete_our_release(2)), 17);
  expect_all_released();
}

TEST_F(OverlapToSip, when_shorter_number_gets_an_announcement_then_its_acm_passes) {
  start_with(SipOverlap::invites);
  const auto first = call_from_exchange(iam("30"));
  dial("5");
  sip.send(first, ScriptedSip::response(first, 183).with_sdp().with(early_acm()));
  sip.expect(Method::cancel);
  exchange.expect(2, Type::acm);
}

TEST_F(OverlapToSip, when_info_crosses_a_484_then_the_next_invite_has_its_digits) {
  start_with(SipOverlap::info);
  const auto first = call_from_exchange(iam("30"));
  sip.answer(first, 183);
  sip.answer(dial("5", Method::info), 481);
  sip.answer(first, 484);
  EXPECT_EQ(number_in(sip.expect(Method::invite)), "+49305");
}

TEST_F(OverlapToSip, when_info_is_refused_then_no_later_digit_makes_a_wrong_number) {
  policy().rules = mapping::rules_of(mapping::RuleSet::rfc3398);
  start_with(SipOverlap::info);
  const auto request = call_from_exchange(iam("30"));
  sip.send(request, ScriptedSip::response(request, 183).with_sdp());
  const auto info = dial("5", Method::info);
  exchange.send(2, sam("6"));
  sip.answer(info, 500);
  EXPECT_EQ(cause_in(complete_our_release(2)), 28);
  sip.expect(Method::cancel);
  sip.answer(request, 487);
  expect_all_released();
}

struct OverlapFromSip : SipOverlapRig {
  static Sip dialling(std::string_view number) {
    return invite(number).with("Call-ID", "dialling");
  }

  void send_digits(const std::string& digits) {
    sip.send(sip.in_dialog(Method::info)
                 .with_part("application/session-info", "SubsequentDigit: " + digits));
  }

  std::string digits_of_sam() {
    return exchange.expect(Type::sam).message.get<isup::SubsequentNumber>()->digits;
  }
};

TEST_F(OverlapFromSip, when_invite_has_more_digits_then_sam_has_them_and_the_earlier_gets_484) {
  start_with(SipOverlap::invites);
  const unsigned cic = call_from_sip(dialling("+4930"));
  sip.send(bare_invite("+493055").with("Call-ID", "dialling").with_sdp(sdp_with("4100 RTP/AVP 8")));
  sip.expect(484);
  EXPECT_EQ(digits_of_sam(), "55");
  EXPECT_EQ(context(cic).ip()->remote->endpoint.port, 4100);
  EXPECT_EQ(switchboard->calls(2).at(0).called, "+493055");

  sip.send(dialling("+49305"));
  sip.expect(484);
  exchange.send(cic, con());
  EXPECT_TRUE(sip.expect(200).sdp_has("RTP/AVP 8"));
  sip.send_ack();
  sip.send(dialling("+4930556"));
  sip.expect(484);
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(200);
  complete_our_release(cic);
  expect_all_released();
}

TEST_F(OverlapFromSip, when_longer_number_does_not_fit_the_call_then_it_is_routed_anew) {
  settings.routes = {{"carrier", "+49", {"pstn"}},
                     {"carrier", "+49305", {"pstn"}, {.replace_prefix = "+4940"}}};
  start_with(SipOverlap::invites);
  const unsigned cic = call_from_sip(dialling("+4930"));
  sip.send(dialling("+493051"));
  sip.expect(484);
  EXPECT_EQ(cause_in(exchange.expect(cic, Type::rel)), 28);
  EXPECT_EQ(exchange.expect(Type::iam).message.get<isup::CalledPartyNumber>()->digits, "401");
}

TEST_F(OverlapFromSip, when_circuit_is_lost_while_dialling_then_the_next_iam_has_all_digits) {
  start_with(SipOverlap::info);
  const unsigned cic = call_from_sip(invite("+4930").with("Supported", "100rel"));
  sip.send(sip.prack_for(sip.expect(183)));
  sip.expect(200);
  send_digits("12");
  sip.expect(200);
  exchange.expect(cic, Type::sam);
  exchange.send(cic, Type::rsc);
  exchange.expect(cic, Type::rlc);
  EXPECT_EQ(exchange.expect(Type::iam).message.get<isup::CalledPartyNumber>()->digits, "3012");
  sip.expect_nothing();
}

TEST_F(OverlapFromSip, when_method_is_info_then_a_reliable_183_opens_the_way_for_digits) {
  settings.routes = {{"carrier", "+49", {"pstn"}, {.max_digits = 7}}};
  start_with(SipOverlap::info);
  const unsigned cic = call_from_sip(invite("+4930").with("Supported", "100rel"));
  sip.send(sip.prack_for(sip.expect(183)));
  sip.expect(200);
  send_digits("12\r\n");
  sip.expect(200);
  EXPECT_EQ(digits_of_sam(), "12");
  for (const auto& [digits, status] : {std::pair{"34", 484}, {"x", 400}, {"F1", 400}, {"", 400}}) {
    send_digits(digits);
    sip.expect(status);
  }
  exchange.send(cic, acm());
  sip.expect(180);
  send_digits("3");
  sip.expect(200);
  exchange.expect_nothing();
}

}  // namespace
}  // namespace sipigw::test
