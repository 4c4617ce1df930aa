#include "call/rig.hpp"

// Who a peer is, whether it is alive, and how we prove who we are.

namespace sipigw::test {
namespace {

using call::PeerState;

struct Peers : CallRig {
  call::SipInterconnect& carrier() { return settings.sip.front(); }

  static sipmsg::TransportAddress udp(const std::string& endpoint) {
    return *sipmsg::TransportAddress::parse("udp:" + endpoint);
  }
};

TEST_F(Peers, when_source_is_in_several_subnets_then_a_peer_and_then_the_narrowest_decides) {
  carrier().sources = {*Subnet::parse("127.0.8.0/22")};
  settings.sip.push_back({.name = "unrouted",
                          .peers = {udp("127.0.8.7:5060")},
                          .sources = {*Subnet::parse("127.0.0.0/16")}});
  start();
  sip.source = udp("127.0.11.255:1234");
  call_from_sip();
  for (const auto& [source, status] : {std::pair{"127.0.12.0:1234", 404},
                                       {"127.0.8.7:1234", 404},
                                       {"127.1.0.0:1234", 403},
                                       {"[7f00:800::]:1234", 403}}) {
    sip.source = udp(source);
    sip.send(invite());
    sip.expect(status);
  }
}

TEST_F(Peers, when_an_address_is_advertised_then_contact_has_it_in_both_directions) {
  carrier().advertised = *Endpoint::parse("127.0.0.9:6060");
  start();
  EXPECT_EQ(call_from_exchange().header("Contact"), "<sip:127.0.0.9:6060>");
  exchange.send(call_from_sip(), acm());
  EXPECT_EQ(sip.expect(180).header("Contact"), "<sip:127.0.0.9:6060>");
}

// TS 29.163 Table 5
TEST_F(Peers, when_callers_are_verified_then_verstat_sets_the_screening_indicator) {
  carrier().verifies_callers = true;
  start_plain_sip();
  for (const auto& [verdict, screening] : {std::pair{"No-TN-Validation", 0},
                                           {"TN-Validation-Passed", 1},
                                           {"TN-Validation-Failed", 2},
                                           {"other", 3}}) {
    sip.send(
        invite().with("P-Asserted-Identity", std::string("<tel:+49891;verstat=") + verdict + ">"));
    EXPECT_EQ(exchange.expect(Type::iam).message.get<isup::CallingPartyNumber>()->screening,
              static_cast<isup::Screening>(screening));
  }
}

TEST_F(Peers, when_callers_are_verified_then_a_screened_number_is_attested_b_and_others_c) {
  carrier().verifies_callers = true;
  start_plain_sip();
  auto calling = *iam().get<isup::CallingPartyNumber>();
  std::set<std::string> origins;
  for (unsigned cic = 1; cic <= 4; ++cic) {
    calling.screening =
        cic <= 2 ? isup::Screening::user_provided_passed : isup::Screening::network_provided;
    exchange.send(cic, iam().set(calling));
    const auto request = sip.expect(Method::invite);
    EXPECT_EQ(request.header("Attestation-Info"), cic <= 2 ? "B" : "C");
    EXPECT_EQ(request.header("Origination-Id").size(), 36U);
    origins.insert(request.header("Origination-Id"));
  }
  EXPECT_EQ(origins.size(), 3U);  // The gateway's, and one for each of two circuits.
}

struct Probing : Peers {
  void SetUp() override {
    carrier().peers.push_back(udp("127.0.0.1:5071"));
    carrier().probe_interval = 5s;
    start();
    first = sip.expect(Method::options);
    second = sip.expect(Method::options);
  }

  PeerState state_of_first() const { return switchboard->peers().at(0).state; }

  ScriptedSip::Request first;
  ScriptedSip::Request second;
};

TEST_F(Probing, when_peer_is_silent_for_an_interval_then_calls_skip_it_until_it_responds) {
  sip.answer(second, 200);
  expect_silence_for(5s);
  EXPECT_EQ(sip.expect(Method::options).next_hop, second.next_hop);
  EXPECT_EQ(state_of_first(), PeerState::down);
  EXPECT_EQ(call_from_exchange().next_hop, second.next_hop);

  sip.answer(first, 405);
  EXPECT_EQ(state_of_first(), PeerState::up);
  exchange.send(4, iam());
  EXPECT_EQ(sip.expect(Method::invite).next_hop, first.next_hop);
}

TEST_F(Probing, when_every_peer_is_down_then_call_is_released_at_once) {
  sip.answer(first, 503);
  sip.send(second, ScriptedSip::response(second, 503), sipmsg::ResponseOrigin::transport_failure);
  EXPECT_EQ(switchboard->peers().at(0).problem, "answers 503");
  exchange.send(2, iam());
  EXPECT_EQ(cause_in(complete_our_release(2)), 34);
  switchboard->shut_down();
  expect_all_released();
}

TEST_F(Probing, when_no_probe_has_ended_yet_then_calls_are_sent) {
  EXPECT_EQ(state_of_first(), PeerState::unknown);
  EXPECT_EQ(call_from_exchange().next_hop, first.next_hop);
}

struct Challenges : Peers {
  Challenges() { carrier().credentials = {"gw", "secret"}; }

  void challenge(const ScriptedSip::Request& request, const std::string& nonce, int status = 407) {
    sip.send(request, ScriptedSip::response(request, status)
                          .with(status == 407 ? "Proxy-Authenticate" : "WWW-Authenticate",
                                R"(Digest realm="r", qop="auth", nonce=")" + nonce + '"'));
  }

  static bool proof_has(const Sip& request, std::string_view text) {
    return request.header("Proxy-Authorization").find(text) != std::string::npos;
  }
};

TEST_F(Challenges, when_invite_and_bye_are_challenged_then_each_is_repeated_with_credentials) {
  start();
  challenge(call_from_exchange(), "one");
  challenge(sip.expect(Method::invite), "two", 401);
  const auto request = sip.expect(Method::invite);
  EXPECT_EQ(request.header("CSeq"), "3 INVITE");
  EXPECT_TRUE(proof_has(request, "nc=00000002"));
  EXPECT_NE(request.header("Authorization"), "");
  sip.send(request, ScriptedSip::response(request, 200).with_sdp());
  EXPECT_EQ(sip.expect(Method::ack).header("Authorization"), request.header("Authorization"));
  exchange.expect(2, Type::con);

  exchange.send(2, rel(Cause::user_busy));
  exchange.expect(2, Type::rlc);
  challenge(sip.expect(Method::bye), "three");
  const auto bye = sip.expect(Method::bye);
  EXPECT_TRUE(proof_has(bye, R"(nonce="three")"));
  EXPECT_EQ(cause_in(*bye.isup()), 17);
  challenge(bye, "four");
  expect_all_released();
}

TEST_F(Challenges, when_two_challengers_take_turns_then_the_fifth_bye_is_the_last) {
  start();
  exchange.send(answered_call_from_exchange(), rel());
  exchange.expect(2, Type::rlc);
  for (const int status : {407, 401, 407, 401, 407}) {
    challenge(sip.expect(Method::bye), "fresh", status);
  }
  expect_all_released();
}

TEST_F(Challenges, when_refresh_is_challenged_then_it_is_repeated) {
  carrier().session_expires = 90s;
  start();
  answered_call_from_sip();
  advance(45s);
  challenge(sip.expect(Method::invite), "one");
  EXPECT_TRUE(proof_has(sip.expect(Method::invite), R"(nonce="one")"));
}

TEST_F(Challenges, when_credentials_are_refused_then_call_ends_with_cause_127) {
  start();
  challenge(call_from_exchange(), "one");
  challenge(sip.expect(Method::invite), "two");
  EXPECT_EQ(cause_in(complete_our_release(2)), 127);
  expect_all_released();
}

TEST_F(Challenges, when_call_moves_to_another_interconnect_then_no_credentials_go_there) {
  settings.sip.push_back({.name = "second", .peers = {udp("127.0.0.1:5080")}});
  settings.routes = {{"pstn", "", {"carrier", "second"}}};
  start();
  challenge(call_from_exchange(), "one");
  sip.answer(sip.expect(Method::invite), 503);
  const auto request = sip.expect(Method::invite);
  EXPECT_EQ(request.header("Proxy-Authorization"), "");
  challenge(request, "two");
  complete_our_release(2);
  expect_all_released();
}

}  // namespace
}  // namespace sipigw::test
