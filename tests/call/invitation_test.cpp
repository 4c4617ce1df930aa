#include "call/rig.hpp"

// What is tried when our INVITE fails.

namespace sipigw::test {
namespace {

struct FailedInvite : CallRig {
  call::SipInterconnect& carrier() { return settings.sip.front(); }

  void redirect(const ScriptedSip::Request& request, std::string_view contact) {
    sip.send(request, ScriptedSip::response(request, 302).with("Contact", contact));
  }
};

TEST_F(FailedInvite, when_peer_refuses_isup_then_the_call_goes_on_as_plain_sip) {
  carrier().retries_without_isup = true;
  start();
  sip.answer(call_from_exchange(), 415);
  const auto plain = sip.expect(Method::invite);
  EXPECT_EQ(plain.header("Content-Type"), "application/sdp");
  sip.send(plain, ScriptedSip::response(plain, 200).with_sdp());
  sip.expect(Method::ack);
  exchange.expect(2, Type::con);
  exchange.send(2, rel());
  EXPECT_FALSE(sip.expect(Method::bye).isup());
}

TEST_F(FailedInvite, when_plain_sip_is_refused_too_then_cause_is_127) {
  carrier().retries_without_isup = true;
  start();
  sip.answer(call_from_exchange(), 415);
  sip.answer(sip.expect(Method::invite), 415);
  EXPECT_EQ(cause_in(complete_our_release(2)), 127);
  expect_all_released();
}

// Q.1912.5 7.7.6.3
TEST_F(FailedInvite, when_redirection_is_not_followed_then_cause_is_127) {
  start();
  redirect(call_from_exchange(), "<sip:+4940123@127.0.0.1:5070>");
  EXPECT_EQ(cause_in(complete_our_release(2)), 127);
  expect_all_released();
}

TEST_F(FailedInvite, when_redirection_names_a_stranger_then_invite_still_goes_to_the_peer) {
  carrier().follows_redirection = true;
  start();
  const auto first = call_from_exchange();
  redirect(first, "<sip:+4940123@127.0.0.9:5070?Subject=x>");
  const auto second = sip.expect(Method::invite);
  EXPECT_EQ(second.message.request_uri, "sip:+4940123@127.0.0.9:5070");
  EXPECT_EQ(second.header("To"), first.header("To"));
  EXPECT_EQ(second.next_hop, first.next_hop);
}

TEST_F(FailedInvite, when_redirection_names_another_peer_then_invite_goes_there) {
  carrier().follows_redirection = true;
  carrier().peers.push_back(*sipmsg::TransportAddress::parse("udp:127.0.0.1:5071"));
  start();
  redirect(call_from_exchange(), "<sip:+4940123@127.0.0.1:5071>");
  EXPECT_EQ(sip.expect(Method::invite).next_hop, carrier().peers.back());
}

TEST_F(FailedInvite, when_redirections_loop_then_the_fifth_invite_is_the_last) {
  carrier().follows_redirection = true;
  start();
  exchange.send(2, iam());
  for (int round = 0; round < 5; ++round) {
    redirect(sip.expect(Method::invite), "<sip:+4940123@127.0.0.1:5070>");
  }
  complete_our_release(2);
  expect_all_released();
}

}  // namespace
}  // namespace sipigw::test
