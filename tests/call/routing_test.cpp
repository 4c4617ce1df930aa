#include "call/rig.hpp"

namespace sipigw::test {
namespace {

sipmsg::TransportAddress address(std::string_view text) {
  return *sipmsg::TransportAddress::parse(text);
}

/// Adds a trunk with circuit 9, and a carrier at port 5080.
struct Routing : CallRig {
  Routing() {
    settings.trunks.push_back(settings.trunks.front());
    settings.trunks.back().name = "spare";
    settings.trunks.back().circuits.front().cics = {{isup::Cic(9), isup::Cic(9)}};
    settings.sip.push_back({.name = "second", .peers = {address("udp:127.0.0.1:5080")}});
  }
};

TEST_F(Routing, when_several_prefixes_fit_then_longest_wins_and_then_the_first) {
  settings.routes = {
      {"carrier", "+4", {"pstn"}}, {"carrier", "+4930", {"spare"}}, {"carrier", "+4930", {"pstn"}}};
  start();
  EXPECT_EQ(call_from_sip(invite("+49(30)555-0100")), 9U);
  EXPECT_EQ(call_from_sip(invite("+493")), 1U);
  sip.send(invite("+15555550100"));
  EXPECT_EQ(sip.expect(404).q850_cause(), 3);
}

TEST_F(Routing, when_local_number_could_leave_the_country_then_no_narrow_route_takes_it) {
  settings.routes = {{"carrier", "+49", {"pstn"}}};
  start();
  call_from_sip(invite("305550100"));
  for (const char* number : {"008815550100", "*21*008815550100", "15550100;phone-context=+88"}) {
    sip.send(invite(number));
    sip.expect(404);
  }
}

TEST_F(Routing, when_first_trunk_is_full_then_the_next_takes_the_call) {
  settings.routes = {{"carrier", "+", {"spare", "pstn"}}};
  start();
  EXPECT_EQ(call_from_sip(), 9U);
  EXPECT_EQ(call_from_sip(), 1U);
}

TEST_F(Routing, when_iam_has_no_route_then_cause_is_3) {
  settings.routes = {{"pstn", "+4940", {"carrier"}}};
  start();
  exchange.send(2, iam("305550100"));
  EXPECT_EQ(cause_in(complete_our_release(2)), 3);
  expect_all_released();
  EXPECT_EQ(call_from_exchange(iam("405550100F")).header("To"),
            "<sip:+49405550100@127.0.0.1;user=phone>");
}

TEST_F(Routing, when_a_peer_fails_then_its_other_peers_and_the_next_interconnect_are_tried) {
  settings.sip.front().peers.push_back(address("udp:127.0.0.1:5071"));
  settings.routes = {{"pstn", "", {"carrier", "second"}}};
  start();
  const auto first = call_from_exchange();
  sip.send(first, ScriptedSip::response(first, 503), sipmsg::ResponseOrigin::transport_failure);
  const auto second = sip.expect(Method::invite);
  EXPECT_EQ(second.next_hop, address("udp:127.0.0.1:5071"));
  sip.answer(second, 503);
  const auto third = sip.expect(Method::invite);
  EXPECT_EQ(third.next_hop, address("udp:127.0.0.1:5080"));
  sip.answer(third, 503);
  EXPECT_EQ(cause_in(complete_our_release(2)), 41);
  expect_all_released();
}

TEST_F(Routing, when_called_party_is_busy_then_no_other_peer_is_tried) {
  settings.routes = {{"pstn", "", {"carrier", "second"}}};
  start();
  sip.answer(call_from_exchange(), 486);
  complete_our_release(2);
  expect_all_released();
}

TEST_F(Routing, when_route_has_weights_then_first_attempts_are_shared_evenly_by_them) {
  settings.routes = {{"pstn", "", {"carrier", "second"}, {.weights = {3, 1}}}};
  start();
  std::string order;
  for (int round = 0; round < 8; ++round) {
    const auto request = call_from_exchange();
    order += request.next_hop == sip.source ? "c" : "s";
    sip.answer(request, 486);
    complete_our_release(2);
  }
  EXPECT_EQ(order, "ccscccsc");
}

TEST_F(Routing, when_exchange_gives_a_listed_cause_then_the_next_trunk_is_tried_once) {
  settings.routes = {{"carrier", "+", {"spare", "pstn"}, {.reroute_on = {Cause{34}}}}};
  start();
  exchange.send(call_from_sip(), rel(Cause{34}));
  exchange.expect(9, Type::rlc);
  exchange.expect(1, Type::iam);
  sip.expect_nothing();
  exchange.send(1, rel(Cause{34}));
  exchange.expect(1, Type::rlc);
  EXPECT_EQ(sip.expect(503).q850_cause(), 34);
  expect_all_released();
}

TEST_F(Routing, when_cause_is_not_listed_or_follows_progress_then_call_ends) {
  settings.routes = {{"carrier", "+", {"spare", "pstn"}, {.reroute_on = {Cause{34}}}}};
  start();
  exchange.send(call_from_sip(), rel(Cause::user_busy));
  exchange.expect(9, Type::rlc);
  sip.expect(486);
  exchange.send(call_from_sip(), acm());
  sip.expect(180);
  exchange.send(9, rel(Cause{34}));
  exchange.expect(9, Type::rlc);
  sip.expect(503);
  expect_all_released();
}

TEST_F(Routing, when_peer_gives_a_listed_cause_then_its_other_peers_are_skipped) {
  settings.sip.front().peers.push_back(address("udp:127.0.0.1:5071"));
  settings.routes = {{"pstn", "", {"carrier", "second"}, {.reroute_on = {Cause{1}}}}};
  start();
  sip.answer(call_from_exchange(), 404);
  EXPECT_EQ(sip.expect(Method::invite).next_hop, address("udp:127.0.0.1:5080"));
}

TEST_F(Routing, when_number_has_the_wrong_length_then_484_says_so) {
  settings.routes = {{"carrier", "+49", {"pstn"}, {.min_digits = 6, .max_digits = 7}}};
  start();
  sip.send(invite("+49301"));
  EXPECT_NE(sip.expect(484).header("Warning").find("+49301 is too short"), std::string::npos);
  sip.send(invite("+49301234"));
  EXPECT_EQ(sip.expect(484).q850_cause(), 28);
  call_from_sip(invite("+493012"));
  call_from_sip(invite("+4930123"));
}

TEST_F(Routing, when_route_knows_the_length_then_overlap_needs_no_timer_to_end) {
  settings.trunks.front().overlap = true;
  settings.routes = {{"pstn", "+4930", {"carrier"}, {.min_digits = 7, .max_digits = 7}}};
  start();
  exchange.send(2, iam("3012"));
  expect_silence_for(10s);
  exchange.send(2, sam("3"));
  EXPECT_EQ(sip.expect(Method::invite).header("To"), "<sip:+4930123@127.0.0.1;user=phone>");
}

TEST_F(Routing, when_route_rewrites_its_prefix_then_headers_and_isup_agree) {
  settings.routes = {{"carrier", "+4930", {"pstn"}, {.replace_prefix = "+4940"}},
                     {"pstn", "", {"carrier"}, {.replace_prefix = "+33"}, {"+491", "+4930"}}};
  start();
  sip.send(invite().with(iam()));
  EXPECT_EQ(exchange.expect(Type::iam).message.get<isup::CalledPartyNumber>()->digits, "405550100");
  const auto request = call_from_exchange();
  EXPECT_EQ(request.header("To"), "<sip:+335550100@127.0.0.1;user=phone>");
  EXPECT_EQ(request.isup()->get<isup::CalledPartyNumber>()->digits, "335550100");
}

TEST_F(Routing, when_interconnect_is_at_its_most_calls_then_neither_direction_adds_one) {
  settings.sip.front().limits.calls = 1;
  start();
  const unsigned cic = call_from_sip();
  sip.send(invite());
  EXPECT_EQ(sip.expect(503).q850_cause(), 42);
  exchange.send(4, iam());
  EXPECT_EQ(cause_in(complete_our_release(4)), 34);

  exchange.send(cic, rel(Cause::user_busy));
  exchange.expect(cic, Type::rlc);
  sip.expect(486);
  call_from_exchange();
}

TEST_F(Routing, when_trunk_is_at_its_rate_then_calls_overflow_until_time_has_passed) {
  settings.trunks.front().limits.calls_per_second = 2;
  settings.routes = {{"carrier", "+", {"pstn", "spare"}}};
  start();
  EXPECT_NE(call_from_sip(), 9U);
  EXPECT_NE(call_from_sip(), 9U);
  EXPECT_EQ(call_from_sip(), 9U);
  advance(499ms);
  sip.send(invite());
  sip.expect(480);
  advance(1ms);
  call_from_sip();
}

TEST_F(Routing, when_interconnects_share_an_address_then_the_port_decides) {
  settings.routes.push_back({"second", "+", {"spare"}});
  start();
  sip.source = address("udp:127.0.0.1:5080");
  EXPECT_EQ(call_from_sip(), 9U);
  sip.source = address("udp:127.0.0.1:5099");
  sip.send(invite());
  sip.expect(403);
  EXPECT_EQ(switchboard->counters().unknown_sip_sources, 1U);
}

TEST_F(Routing, when_one_interconnect_has_the_address_then_any_port_is_its) {
  settings.sip.pop_back();
  start();
  sip.source = address("udp:127.0.0.1:40000");
  EXPECT_EQ(call_from_sip(), 1U);
  sip.source = address("udp:127.0.0.2:5070");
  sip.send(invite());
  sip.expect(403);
}

TEST_F(Routing, when_another_interconnect_names_a_dialog_then_it_cannot_end_the_call) {
  start();
  answered_call_from_sip();
  sip.source = address("udp:127.0.0.1:5080");
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(481);
  exchange.expect_nothing();
}

TEST_F(Routing, when_no_call_could_be_carried_then_options_gets_503) {
  start();
  Sip probe = bare_invite().with("CSeq", "1 OPTIONS");
  probe.message.method_text = "OPTIONS";
  sip.send(probe);
  EXPECT_NE(sip.expect(200).header("Accept").find("application/ISUP"), std::string::npos);
  exchange.set_reachable(false);
  sip.send(probe);
  sip.expect(503);
}

TEST_F(Routing, when_invite_requires_an_unknown_extension_then_420_names_it) {
  start();
  sip.send(invite().with("Require", "nothing-known"));
  EXPECT_EQ(sip.expect(420).header("Unsupported"), "nothing-known");
}

TEST(TerminationNames, when_template_has_the_placeholder_then_it_is_the_cic) {
  EXPECT_EQ(call::TerminationTemplate::parse("ds/e1_2/{cic}")->name_of(isup::Cic(17)),
            "ds/e1_2/17");
  for (const char* text : {"", "tdm/{circuit}", "tdm/*", "tdm 1"}) {
    EXPECT_FALSE(call::TerminationTemplate::parse(text)) << text;
  }
}

}  // namespace
}  // namespace sipigw::test
