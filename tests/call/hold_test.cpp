#include "call/rig.hpp"

// Q.1912.5 B.9, B.11 and B.13; TS 29.163 7.4.10.

namespace sipigw::test {
namespace {

const isup::Message remote_hold = decoded("2c 02 01 2c01f9 00");
const isup::Message remote_retrieval = decoded("2c 02 01 2c01fa 00");

std::string sdp_that(const std::string& direction) {
  return sdp_with("4000 RTP/AVP 8\r\na=" + direction);
}

class Hold : public CallRig {
 protected:
  Hold() { policy().profile = mapping::Profile::sip; }

  void answered() {
    start();
    cic = answered_call_from_sip();
  }

  /// Returns our answer's direction.
  std::string peer_offers(const std::string& direction) {
    sip.send(sip.in_dialog(Method::invite).with_sdp(sdp_that(direction)));
    const Sip ok = sip.expect(200);
    sip.send_ack();
    return direction_of(ok);
  }

  /// Returns our offer.
  ScriptedSip::Request peer_answers(const std::string& direction, Method method = Method::invite) {
    auto offer = sip.expect(method);
    sip.send(offer, ScriptedSip::response(offer, 200).with_sdp(sdp_that(direction)));
    if (method == Method::invite) {
      sip.expect(Method::ack);
    }
    return offer;
  }

  static std::string direction_of(const Sip& message) {
    for (const char* const direction : {"sendonly", "recvonly", "inactive"}) {
      if (message.sdp_has(direction)) {
        return direction;
      }
    }
    return "sendrecv";
  }

  void ring_reliably(const ScriptedSip::Request& request, std::string_view tag) {
    sip.send(request, ScriptedSip::response(request, 180, tag)
                          .with("Require", "100rel")
                          .with("RSeq", "1")
                          .with_sdp());
  }

  void hang_up() {
    exchange.send(cic, rel());
    exchange.expect(cic, Type::rlc);
    sip.answer(sip.expect(Method::bye), 200);
    expect_all_released();
  }

  unsigned cic = 2;
};

TEST_F(Hold, when_the_peer_holds_and_retrieves_then_the_exchange_is_told_once_of_each) {
  answered();
  for (const auto& [offer, answer] :
       {std::pair{"sendonly", "recvonly"}, {"inactive", "inactive"}}) {
    EXPECT_EQ(peer_offers(offer), answer);
    EXPECT_EQ(exchange.expect(cic, Type::cpg), remote_hold);
    peer_offers(offer);
    exchange.expect_nothing();
    EXPECT_EQ(peer_offers("sendrecv"), "sendrecv");
    EXPECT_EQ(exchange.expect(cic, Type::cpg), remote_retrieval);
  }
  hang_up();
}

TEST_F(Hold, when_the_peer_holds_and_retrieves_in_its_answers_then_the_exchange_is_told_too) {
  answered();
  for (const auto& [answer, notification] :
       {std::pair{"sendonly", remote_hold}, {"sendrecv", remote_retrieval}}) {
    sip.send(sip.in_dialog(Method::invite));
    EXPECT_EQ(direction_of(sip.expect(200)), "sendrecv");
    sip.send_ack(Sip().with_sdp(sdp_that(answer)));
    EXPECT_EQ(exchange.expect(cic, Type::cpg), notification);
  }
  hang_up();
}

TEST_F(Hold, when_a_call_begins_inactive_then_neither_that_nor_its_activation_is_notified) {
  start();
  cic = call_from_sip(bare_invite().with_sdp(sdp_that("inactive")));
  exchange.send(cic, con());
  sip.expect(200);
  sip.send_ack();
  peer_offers("inactive");
  peer_offers("sendrecv");
  hang_up();
}

TEST_F(Hold, when_the_exchange_holds_and_retrieves_then_reinvites_follow) {
  settings.sip.front().hold_announcement = 7;
  answered();
  const std::vector<std::pair<isup::Message, isup::Message>> ways{
      {remote_hold, remote_retrieval},
      {remote_hold, decoded("33 01 2c01ea 00")},
      {decoded("2c 02 01 2c01c5 00"), decoded("2c 02 01 2c01c6 00")},
      {decoded("0d 00 00"), decoded("0e 00 00")}};
  for (const auto& [hold, retrieval] : ways) {
    exchange.send(cic, hold);
    EXPECT_EQ(direction_of(peer_answers("inactive")), "sendonly");
    exchange.send(cic, retrieval);
    EXPECT_EQ(direction_of(peer_answers("sendrecv")), "sendrecv");
    EXPECT_TRUE(context(cic).passes_towards_ip());
  }
  exchange.send(cic, remote_retrieval);
  hang_up();
}

TEST_F(Hold, when_both_sides_hold_then_each_retrieves_only_its_own) {
  answered();
  peer_offers("sendonly");
  exchange.expect(cic, Type::cpg);
  exchange.send(cic, remote_hold);
  EXPECT_EQ(direction_of(peer_answers("inactive")), "inactive");
  exchange.send(cic, remote_retrieval);
  EXPECT_EQ(direction_of(peer_answers("sendonly")), "recvonly");
  exchange.send(cic, remote_hold);
  peer_answers("inactive");
  EXPECT_EQ(peer_offers("sendrecv"), "sendonly");
  EXPECT_EQ(exchange.expect(cic, Type::cpg), remote_retrieval);
  hang_up();
}

TEST_F(Hold, when_it_comes_before_the_ack_or_during_our_offer_then_it_waits_its_turn) {
  start();
  cic = call_from_sip();
  exchange.send(cic, con());
  sip.expect(200);
  exchange.send(cic, remote_hold);
  sip.expect_nothing();
  sip.send_ack();
  exchange.send(cic, remote_retrieval);
  EXPECT_EQ(direction_of(peer_answers("recvonly")), "sendonly");
  EXPECT_EQ(direction_of(peer_answers("sendrecv")), "sendrecv");
  hang_up();
}

TEST_F(Hold, when_our_offer_meets_glare_then_it_is_repeated_and_when_refused_the_call_goes_on) {
  answered();
  exchange.send(cic, remote_hold);
  sip.answer(sip.expect(Method::invite), 491);
  advance(2s);
  sip.answer(sip.expect(Method::invite), 488);
  expect_silence_for(1min);
  exchange.send(cic, remote_retrieval);
  hang_up();
}

TEST_F(Hold, when_the_peer_will_not_be_retrieved_then_the_silent_call_is_released) {
  answered();
  exchange.send(cic, remote_hold);
  peer_answers("recvonly");
  exchange.send(cic, remote_retrieval);
  for (int attempt = 0; attempt < 3; ++attempt) {
    advance(2s);
    sip.answer(sip.expect(Method::invite), 488);
  }
  sip.answer(sip.expect(Method::bye), 200);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 127);
  expect_all_released();
}

TEST_F(Hold, when_the_peer_is_a_conference_then_it_does_not_hear_the_exchange_during_a_hold) {
  start();
  cic = call_from_sip(invite().with("Contact", "<sip:127.0.0.1:5070>;isfocus"));
  exchange.send(cic, con());
  sip.expect(200);
  sip.send_ack();
  stall_media();
  exchange.send(cic, remote_hold);
  sip.expect_nothing();
  resume_media();
  peer_answers("recvonly");
  EXPECT_FALSE(context(cic).passes_towards_ip());
  exchange.send(cic, remote_retrieval);
  peer_answers("sendrecv");
  EXPECT_TRUE(context(cic).passes_towards_ip());
  hang_up();
}

TEST_F(Hold, when_the_caller_holds_before_answer_then_each_early_dialog_gets_an_update) {
  start();
  const auto request = call_from_exchange();
  ring_reliably(request, "other");
  const auto prack = sip.expect(Method::prack);
  exchange.expect(cic, Type::acm);
  exchange.send(cic, remote_hold);
  sip.expect_nothing();
  sip.answer(prack, 200);
  EXPECT_EQ(direction_of(peer_answers("recvonly", Method::update)), "sendonly");
  ring_reliably(request, "callee");
  sip.answer(sip.expect(Method::prack), 200);
  EXPECT_EQ(peer_answers("recvonly", Method::update).message.to_tag(), "callee");
  exchange.send(cic, remote_retrieval);
  EXPECT_EQ(direction_of(peer_answers("sendrecv", Method::update)), "sendrecv");
  sip.send(request, ScriptedSip::response(request, 200, "other"));
  sip.expect(Method::ack);
  exchange.expect(cic, Type::anm);
  EXPECT_EQ(direction_of(peer_answers("sendrecv")), "sendrecv");
  hang_up();
}

TEST_F(Hold, when_an_early_dialog_refuses_the_hold_then_it_is_offered_anew_after_the_answer) {
  start();
  const auto request = call_from_exchange();
  sip.send(
      request,
      ScriptedSip::response(request, 180).with("Require", "100rel").with("RSeq", "1").with_sdp());
  sip.answer(sip.expect(Method::prack), 200);
  exchange.expect(2, Type::acm);
  exchange.send(2, decoded("2c 02 01 2c01f9 00"));
  sip.answer(sip.expect(Method::update), 481);
  sip.answer(request, 200);
  sip.expect(Method::ack);
  exchange.expect(2, Type::anm);
  EXPECT_TRUE(sip.expect(Method::invite).sdp_has("a=sendonly"));
}

TEST_F(Hold, when_no_early_offer_is_possible_then_the_hold_follows_the_answer) {
  start();
  const auto request = call_from_exchange();
  sip.answer(request, 180);
  exchange.expect(cic, Type::acm);
  exchange.send(cic, remote_hold);
  sip.send(request, ScriptedSip::response(request, 200).with_sdp());
  sip.expect(Method::ack);
  exchange.expect(cic, Type::anm);
  EXPECT_EQ(direction_of(peer_answers("recvonly")), "sendonly");
  hang_up();
}

TEST_F(Hold, when_a_sip_caller_holds_before_answer_then_the_exchange_is_told) {
  start();
  cic = call_from_sip(invite().with("Require", "100rel"));
  exchange.send(cic, acm());
  sip.send(sip.prack_for(sip.expect(180)));
  sip.expect(200);
  sip.send(sip.in_dialog(Method::update).with_sdp(sdp_that("sendonly")));
  EXPECT_EQ(direction_of(sip.expect(200)), "recvonly");
  EXPECT_EQ(exchange.expect(cic, Type::cpg), remote_hold);
}

TEST_F(Hold, when_it_is_switched_off_then_neither_side_hears_of_the_others) {
  policy().services.hold = false;
  answered();
  exchange.send(cic, remote_hold);
  peer_offers("sendonly");
  hang_up();
}

TEST_F(Hold, when_the_peer_speaks_sip_i_then_the_cpg_goes_with_the_offer_as_in_table_b_9_2) {
  policy().profile = mapping::Profile::sip_i;
  answered();
  const isup::Message national = decoded("2c 02 01 2c01f9 fb0107 00");
  exchange.send(cic, national);
  const auto offer = peer_answers("recvonly");
  EXPECT_EQ(offer.isup(), national);
  EXPECT_EQ(direction_of(offer), "sendonly");
  exchange.send(cic, remote_retrieval);
  EXPECT_EQ(peer_answers("sendrecv").isup(), remote_retrieval);

  sip.send(sip.in_dialog(Method::invite).with_sdp(sdp_that("sendonly")).with(national));
  sip.expect(200);
  sip.send_ack();
  EXPECT_EQ(exchange.expect(cic, Type::cpg), national);
  peer_offers("sendrecv");
  EXPECT_EQ(exchange.expect(cic, Type::cpg), remote_retrieval);
  hang_up();
}

TEST_F(Hold, when_sip_i_refuses_the_offer_or_a_transfer_ends_the_hold_then_info_has_the_message) {
  policy().profile = mapping::Profile::sip_i;
  answered();
  const auto expect_info = [&](const isup::Message& message) {
    const auto info = sip.expect(Method::info);
    EXPECT_EQ(info.isup(), message);
    sip.answer(info, 200);
  };
  exchange.send(cic, remote_hold);
  sip.answer(sip.expect(Method::invite), 488);
  expect_info(remote_hold);
  exchange.send(cic, remote_retrieval);
  expect_info(remote_retrieval);

  exchange.send(cic, remote_hold);
  peer_answers("recvonly");
  const isup::Message transfer = decoded("33 01 2c01ea 00");
  exchange.send(cic, transfer);
  expect_info(transfer);
  EXPECT_EQ(direction_of(peer_answers("sendrecv")), "sendrecv");
  hang_up();
}

}  // namespace
}  // namespace sipigw::test
