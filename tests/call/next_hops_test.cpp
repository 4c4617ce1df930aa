#include "call/memory_store.hpp"
#include "call/rig.hpp"
#include "call/stored_sample.hpp"

// Where the requests of a dialog go (RFC 3261 12.2.1.1, 18.1.1).

namespace sipigw::test {
namespace {

using sipmsg::Transport;

sipmsg::TransportAddress address(std::string_view text) {
  return *sipmsg::TransportAddress::parse(text);
}

/// "NUMERIC or NAME, open CONNECTION, ADDRESS, ALTERNATIVE", as far as the request has them.
std::string hops_of(const ScriptedSip::Request& request) {
  const sipmsg::NextHops& hops = request.hops;
  return fmt::format("{}{}{}{}{}", hops.numeric ? hops.numeric->to_string() + ", " : "",
                     hops.named ? hops.named->to_string() + ", " : "",
                     hops.connection ? "open " + hops.connection->to_string() + ", " : "",
                     hops.address.to_string(),
                     hops.alternative ? ", " + hops.alternative->to_string() : "");
}

/// What becomes of an address that DNS gives.
std::string screened(const ScriptedSip::Request& request, std::string_view found) {
  const auto hop = request.hops.screen(address(found));
  return hop ? hop->to_string() : "refused";
}

/// The carrier also has 127.0.1.0/24. Another interconnect has a peer within that.
struct NextHops : CallRig {
  NextHops() {
    sip.listens_on = {Transport::udp, Transport::tcp, Transport::tls, Transport::sctp,
                      Transport::sctp_udp};
    carrier().sources = {*Subnet::parse("127.0.1.0/24")};
    settings.sip.push_back({.name = "other", .peers = {address("udp:127.0.1.9:5070")}});
  }

  call::SipInterconnect& carrier() { return settings.sip.front(); }

  void start_with(std::initializer_list<std::string_view> peers) {
    carrier().peers.clear();
    for (const std::string_view peer : peers) {
      carrier().peers.push_back(address(peer));
    }
    start();
    switchboard->keep_state(store, time.wall());
  }

  void take_call(std::string_view source, std::string_view sent_by, std::string_view contact,
                 std::string_view record_route = "") {
    sip.source = address(source);
    Sip request = invite()
                      .with("Contact", contact)
                      .with("Via", fmt::format("SIP/2.0/{} {};branch=z9hG4bK1",
                                               via_name(sip.source.transport), sent_by));
    if (!record_route.empty()) {
      request.with("Record-Route", record_route);
    }
    cic = call_from_sip(request);
    exchange.send(cic, isup::Message(Type::anm));
    sip.expect(200);
    sip.send_ack();
  }

  ScriptedSip::Request our_bye() {
    exchange.send(cic, rel());
    exchange.expect(cic, Type::rlc);
    auto bye = sip.expect(Method::bye);
    sip.answer(bye, 200);
    return bye;
  }

  std::string bye_after(std::string_view source, std::string_view sent_by,
                        std::string_view contact) {
    take_call(source, sent_by, contact);
    return hops_of(our_bye());
  }

  void answer(const ScriptedSip::Request& request, std::string_view contact,
              std::string_view tag = "callee") {
    sip.send(request, ScriptedSip::response(request, 200, tag).with("Contact", contact).with_sdp());
  }

  /// A 2xx that has no transaction any more.
  void stray(const ScriptedSip::Request& request, std::string_view tag) {
    sip.user->on_stray_answer(
        ScriptedSip::response(request, 200, tag).with("Contact", "<sip:a.test>").message);
  }

  std::string sent_methods() {
    std::string methods;
    for (const ScriptedSip::Request& each : sip.take()) {
      methods.append(methods.empty() ? "" : " ").append(each.message.method_text);
    }
    return methods;
  }

  ScriptedSip::Request refused_call() {
    auto request = call_from_exchange();
    sip.answer(request, 408);
    exchange.expect(cic, Type::rel);
    exchange.send(cic, isup::Message(Type::rlc));
    return request;
  }

  call::StoredState crash() {
    store.flush(*switchboard, time.wall());
    return store.crash();
  }

  MemoryStore store;
  unsigned cic = 2;
};

struct OverEachTransport : NextHops, testing::WithParamInterface<std::string> {
  void SetUp() override {
    start_with({peer});
    take_call(source, GetParam() == "udp" ? "127.0.0.1:5070" : "127.0.0.1:40000", "<sip:sbc.test>");
  }

  const std::string peer = GetParam() + ":127.0.0.1:5070";
  const std::string source = GetParam() + ":127.0.0.1:40000";
  const std::string expected =
      fmt::format("{}:sbc.test, {}{}", GetParam() == "tls" ? "sips" : "sip",
                  GetParam() == "udp" ? "" : "open " + source + ", ", peer);
};

INSTANTIATE_TEST_SUITE_P(Hops, OverEachTransport,
                         testing::Values("udp", "tcp", "tls", "sctp", "sctp-udp"));

TEST_P(OverEachTransport, when_contact_has_a_name_then_the_last_resort_is_the_peers_listener) {
  EXPECT_EQ(hops_of(our_bye()), expected);
  EXPECT_EQ(ended_calls.at(0).sip_peer, address(source));
}

TEST_P(OverEachTransport, when_the_next_run_has_other_peers_then_the_call_keeps_its_own) {
  carrier().peers = {address("udp:127.0.0.5:5070")};
  ASSERT_EQ(restart(crash(), store)->resumed_calls, 1U);
  reach_neighbours();
  EXPECT_EQ(hops_of(our_bye()), expected);
}

TEST_P(OverEachTransport, when_the_call_cannot_be_resumed_then_its_bye_has_the_same_hops) {
  call::StoredState state = crash();
  state.is_too_old = true;
  ASSERT_EQ(restart(state, store)->ended_calls, 1U);
  EXPECT_EQ(hops_of(sip.expect(Method::bye)), expected);
}

TEST_F(NextHops, when_several_peers_are_at_the_address_then_uri_and_via_choose_among_them) {
  start_with({"udp:127.0.0.1:5070", "udp:127.0.0.1:5071", "udp:127.0.0.1:5072"});
  const auto source = "udp:127.0.0.1:40000";
  EXPECT_EQ(bye_after(source, "127.0.0.1:5071", "<sip:a.test:5072>"),
            "sip:a.test:5072, udp:127.0.0.1:5072, udp:127.0.0.1:40000");
  EXPECT_EQ(bye_after(source, "127.0.0.1:5071;rport", "<sip:a.test>"),
            "sip:a.test, udp:127.0.0.1:5071");
  EXPECT_EQ(bye_after(source, "127.0.0.1:5080", "<sip:a.test:5080>"),
            "sip:a.test:5080, udp:127.0.0.1:5080, udp:127.0.0.1:40000");
  EXPECT_EQ(bye_after("udp:127.0.0.1:5072", "127.0.0.1:5071", "<sip:a.test>"),
            "sip:a.test, udp:127.0.0.1:5072");
}

TEST_F(NextHops, when_the_caller_is_only_among_the_sources_then_via_says_where_it_listens) {
  start_with({"udp:127.0.0.1:5070"});
  const auto last_resort = [&](auto source, auto sent_by, auto contact) {
    take_call(source, sent_by, contact);
    return our_bye().next_hop.to_string();
  };
  EXPECT_EQ(last_resort("udp:127.0.1.1:40000", "127.0.1.1:5080;rport", "<sip:a.test>"),
            "udp:127.0.1.1:5080");
  EXPECT_EQ(last_resort("tls:127.0.1.1:40000", "a.test", "<sip:a.test>"), "tls:127.0.1.1:5061");
  EXPECT_EQ(last_resort("tcp:127.0.1.1:40000", "127.0.1.1:40000", "<sip:a.test:5080>"),
            "tcp:127.0.1.1:5080");
  EXPECT_EQ(last_resort("tcp:127.0.1.1:40000", "127.0.1.1:40000", "<sip:a.test>"),
            "tcp:127.0.1.1:5060");
  // Behind an address translator, only the source port leads back (RFC 3581).
  EXPECT_EQ(last_resort("udp:127.0.1.1:40000", "127.9.9.9:5060;rport", "<sip:127.9.9.9:5060>"),
            "udp:127.0.1.1:40000");
}

TEST_F(NextHops, when_contact_is_the_source_of_the_connection_then_it_serves_only_while_open) {
  start_with({"tcp:127.0.0.1:5070"});
  EXPECT_EQ(
      bye_after("tcp:127.0.0.1:40000", "127.0.0.1:40000", "<sip:127.0.0.1:40000;transport=tcp>"),
      "open tcp:127.0.0.1:40000, tcp:127.0.0.1:5070");
}

TEST_F(NextHops, when_contact_is_an_address_then_it_is_followed_only_within_the_interconnect) {
  settings.sip.back().peers.push_back(address("udp:127.0.0.2:5080"));
  start_with({"udp:127.0.0.1:5070", "udp:127.0.0.2:5070"});
  for (const auto& [contact, hop] : {std::pair("127.0.0.1:5099", "127.0.0.1:5099"),
                                     {"127.0.1.7", "127.0.1.7:5060"},
                                     {"127.0.0.2:5070", "127.0.0.2:5070"},
                                     {"a.test;maddr=127.0.1.7", "127.0.1.7:5060"},
                                     {"127.0.0.2:5080", "127.0.0.1:5070"},
                                     {"127.0.0.2:5099", "127.0.0.1:5070"},
                                     {"127.0.1.9:5070", "127.0.0.1:5070"},
                                     {"127.0.0.77", "127.0.0.1:5070"},
                                     {"127.0.1.7;maddr=127.0.0.77", "127.0.0.1:5070"},
                                     {"127.0.1.7;transport=ws", "127.0.0.1:5070"}}) {
    take_call("udp:127.0.0.1:5070", "127.0.0.1:5070", fmt::format("<sip:{}>", contact));
    EXPECT_EQ(our_bye().next_hop.to_string(), fmt::format("udp:{}", hop)) << contact;
  }
}

TEST_F(NextHops, when_the_first_route_has_a_name_then_only_the_interconnects_addresses_pass) {
  start_with({"udp:127.0.0.1:5070"});
  take_call("udp:127.0.0.1:5070", "127.0.0.1:5070", "<sip:127.0.1.7>",
            "<sip:near.test;lr>, <sip:far.test;lr>");
  const auto bye = our_bye();
  EXPECT_EQ(hops_of(bye), "sip:near.test;lr, udp:127.0.0.1:5070");
  EXPECT_EQ(screened(bye, "tcp:127.0.1.7:5060"), "tcp:127.0.1.7:5060");
  EXPECT_EQ(screened(bye, "udp:127.0.1.9:5070"), "refused");
  EXPECT_EQ(screened(bye, "udp:127.0.0.77:5060"), "refused");
  sip.listens_on = {Transport::udp};
  EXPECT_EQ(screened(bye, "tcp:127.0.1.7:5060"), "refused");
}

TEST_F(NextHops, when_the_call_has_tls_then_no_name_address_or_redirection_takes_it_out) {
  carrier().follows_redirection = true;
  start_with({"tls:127.0.0.1:5071", "udp:127.0.0.1:5070"});
  EXPECT_EQ(bye_after("tls:127.0.0.1:40000", "127.0.0.1:5071", "<sip:127.0.0.1:5070>"),
            "open tls:127.0.0.1:40000, tls:127.0.0.1:5071");
  take_call("tls:127.0.0.1:40000", "127.0.0.1:5071", "<sip:a.test;transport=tcp>");
  const auto bye = our_bye();
  EXPECT_EQ(screened(bye, "tcp:127.0.0.1:5070"), "refused");
  EXPECT_EQ(screened(bye, "tls:127.0.1.7:5061"), "tls:127.0.1.7:5061");
  const auto first = call_from_exchange();
  sip.send(first,
           ScriptedSip::response(first, 302).with("Contact", "<sip:+4940123@127.0.0.1:5070>"));
  EXPECT_EQ(sip.expect(Method::invite).next_hop, first.next_hop);
}

TEST_F(NextHops, when_the_call_has_sctp_in_udp_then_that_is_what_its_uris_mean_by_sctp) {
  start_with({"sctp-udp:127.0.0.1:5070", "sctp:127.0.0.2:5070"});
  EXPECT_EQ(
      bye_after("sctp-udp:127.0.0.1:5070", "127.0.0.1:5070", "<sip:127.0.1.7;transport=sctp>"),
      "sctp-udp:127.0.1.7:5060, open sctp-udp:127.0.0.1:5070, sctp-udp:127.0.0.1:5070");
  EXPECT_EQ(bye_after("sctp:127.0.0.2:5070", "127.0.0.2:5070", "<sip:127.0.1.7;transport=sctp>"),
            "sctp:127.0.1.7:5060, open sctp:127.0.0.2:5070, sctp:127.0.0.2:5070");
  take_call("udp:127.0.1.7:5060", "127.0.1.7", "<sip:a.test;transport=sctp>");
  const auto bye = our_bye();
  EXPECT_EQ(screened(bye, "sctp:127.0.0.1:5070"), "sctp-udp:127.0.0.1:5070");
  EXPECT_EQ(screened(bye, "sctp:127.0.0.2:5070"), "sctp:127.0.0.2:5070");
}

TEST_F(NextHops, when_a_reload_takes_addresses_away_then_the_call_keeps_those_of_nobody_else) {
  start_with({"udp:127.0.0.1:5070"});
  take_call("udp:127.0.0.1:5070", "127.0.0.1:5070", "<sip:a.test>");
  carrier().sources.clear();
  settings.sip.back().peers.push_back(address("udp:127.0.0.1:5080"));
  reconfigure();
  const auto bye = our_bye();
  EXPECT_EQ(screened(bye, "udp:127.0.1.7:5060"), "udp:127.0.1.7:5060");
  EXPECT_EQ(screened(bye, "udp:127.0.0.1:5070"), "udp:127.0.0.1:5070");
  EXPECT_EQ(screened(bye, "udp:127.0.0.1:5080"), "refused");
}

TEST_F(NextHops, when_the_call_is_resumed_then_another_interconnect_stays_closed_to_it) {
  start_with({"udp:127.0.0.1:5070"});
  take_call("udp:127.0.0.1:5070", "127.0.0.1:5070", "<sip:127.0.1.9:5070>");
  ASSERT_EQ(restart(crash(), store)->resumed_calls, 1U);
  reach_neighbours();
  EXPECT_EQ(hops_of(our_bye()), "udp:127.0.0.1:5070");
}

// The sample's call came from udp:127.0.0.1:5070, and has no Via.
TEST_F(NextHops, when_version_1_has_stored_the_call_then_its_source_is_where_its_peer_listens) {
  carrier().peers = {address("udp:127.0.0.1:5080")};
  ASSERT_EQ(restart(stored_sample("version-1.txt"), store)->resumed_calls, 2U);
  sip.send(sip.in_dialog(Method::update)
               .with("From", "<sip:+49895550199@127.0.0.1>;tag=caller")
               .with("To", "<sip:+49305550100@127.0.0.1>;tag=1-b923a63a")
               .with("Call-ID", "call-1")
               .with("Contact", "<sip:a.test>"));
  sip.expect(200);
  exchange.set_reachable(true);
  exchange.send(1, rel());
  EXPECT_EQ(hops_of(sip.expect(Method::bye)), "sip:a.test, udp:127.0.0.1:5070, udp:127.0.0.1:5080");
}

TEST_F(NextHops, when_the_caller_moves_to_a_new_connection_then_that_serves_only_while_open) {
  start_with({"tcp:127.0.0.1:5070"});
  take_call("tcp:127.0.0.1:40000", "127.0.0.1:40000", "<sip:127.0.0.1:40000;transport=tcp>");
  sip.source = address("tcp:127.0.0.1:40001");
  sip.send(sip.in_dialog(Method::update).with("Contact", "<sip:127.0.0.1:40001;transport=tcp>"));
  sip.expect(200);
  ASSERT_EQ(restart(crash(), store)->resumed_calls, 1U);
  reach_neighbours();
  EXPECT_EQ(hops_of(our_bye()), "open tcp:127.0.0.1:40001, tcp:127.0.0.1:5070");
}

TEST_F(NextHops, when_a_re_invite_changes_the_contact_then_the_new_one_counts) {
  start_with({"udp:127.0.0.1:5070"});
  take_call("udp:127.0.0.1:5070", "127.0.0.1:5070", "<sip:127.0.1.7>");
  sip.send(sip.in_dialog(Method::invite).with("Contact", "<sip:moved.test>").with_sdp());
  sip.expect(200);
  sip.send_ack();
  EXPECT_EQ(hops_of(our_bye()), "sip:moved.test, udp:127.0.0.1:5070");
}

TEST_F(NextHops, when_we_call_then_prack_and_ack_follow_the_contact_of_their_response) {
  start_with({"tcp:127.0.0.1:5070"});
  const auto request = call_from_exchange();
  sip.send(request, ScriptedSip::response(request, 180)
                        .with("Require", "100rel")
                        .with("RSeq", "1")
                        .with("Contact", "<sip:early.test>"));
  EXPECT_EQ(hops_of(sip.expect(Method::prack)), "sip:early.test, tcp:127.0.0.1:5070");
  answer(request, "<sip:late.test>");
  EXPECT_EQ(hops_of(sip.expect(Method::ack)), "sip:late.test, tcp:127.0.0.1:5070");
}

TEST_F(NextHops, when_a_fork_answers_after_the_call_has_ended_then_it_is_ended_at_the_same_peer) {
  start_with({"udp:127.0.0.1:5070"});
  const auto request = call_from_exchange();
  answer(request, "<sip:127.0.0.1:5070>");
  sip.expect(Method::ack);
  exchange.expect(cic, Type::con);
  our_bye();
  ASSERT_EQ(switchboard->active_calls(), 0U);
  for (const auto& [contact, hops] : {std::pair("<sip:127.0.1.9:5070>", "udp:127.0.0.1:5070"),
                                      {"<sip:fork.test>", "sip:fork.test, udp:127.0.0.1:5070"}}) {
    answer(request, contact, "fork");
    EXPECT_EQ(hops_of(sip.expect(Method::ack)), hops);
    EXPECT_EQ(hops_of(sip.expect(Method::bye)), hops);
  }
}

TEST_F(NextHops, when_a_peer_answers_that_the_call_has_left_then_the_next_hears_nothing_of_it) {
  settings.routes.back() = {"pstn", "", {"carrier", "other"}};
  start_with({"udp:127.0.0.1:5070"});
  const auto first = call_from_exchange();
  sip.answer(first, 503);
  ASSERT_EQ(sip.expect(Method::invite).next_hop, address("udp:127.0.1.9:5070"));
  stray(first, "late");
  EXPECT_EQ(hops_of(sip.expect(Method::ack)), "sip:a.test, udp:127.0.0.1:5070");
}

TEST_F(NextHops, when_contact_is_an_address_then_connection_and_listener_come_after_it) {
  start_with({"tcp:127.0.0.1:5070"});
  EXPECT_EQ(bye_after("tcp:127.0.0.1:40000", "127.0.0.1:40000", "<sip:127.0.0.1>"),
            "udp:127.0.0.1:5060, open tcp:127.0.0.1:40000, tcp:127.0.0.1:5070");
}

TEST_F(NextHops, when_via_names_the_udp_source_then_only_a_peers_port_in_the_uri_comes_before_it) {
  start_with({"udp:127.0.0.1:5070"});
  const auto source = "udp:127.0.0.1:5080";
  for (const auto* const sent_by : {"127.0.0.1:5080", "127.9.9.9:5060;rport"}) {
    EXPECT_EQ(bye_after(source, sent_by, "<sip:a.test>"),
              "sip:a.test, udp:127.0.0.1:5080, udp:127.0.0.1:5070");
    EXPECT_EQ(bye_after(source, sent_by, "<sip:a.test:5070>"),
              "sip:a.test:5070, udp:127.0.0.1:5070, udp:127.0.0.1:5080");
  }
}

TEST_F(NextHops, when_a_stray_answer_is_repeated_then_each_copy_has_an_ack_and_the_first_a_bye) {
  start_with({"udp:127.0.0.1:5070"});
  const auto request = refused_call();
  ASSERT_EQ(switchboard->active_calls(), 0U);
  stray(request, "late");
  stray(request, "late");
  stray(request, "fork");
  EXPECT_EQ(sent_methods(), "ACK BYE ACK ACK BYE");
}

TEST_F(NextHops, when_stray_answers_flood_in_then_few_are_heeded_and_in_the_end_none) {
  start_with({"udp:127.0.0.1:5070"});
  const auto request = refused_call();
  sip.user->on_stray_answer(ScriptedSip::response(request, 200).with("Call-ID", "other").message);
  EXPECT_EQ(sent_methods(), "");
  for (unsigned count = 0; count < 1000; ++count) {
    stray(request, count % 2 == 0 ? "late" : std::to_string(count));
  }
  EXPECT_LT(sip.take().size(), 100U);
  advance(std::chrono::seconds(65));
  stray(request, "later");
  EXPECT_EQ(sent_methods(), "");
}

TEST_F(NextHops, when_a_stray_answer_names_a_wanted_dialog_then_that_is_not_ended) {
  start_with({"udp:127.0.0.1:5070"});
  const auto request = call_from_exchange();
  stray(request, "callee");
  EXPECT_EQ(sent_methods(), "");
  answer(request, "<sip:a.test>");
  sip.expect(Method::ack);
  exchange.expect(cic, Type::con);
  stray(request, "callee");
  EXPECT_EQ(sent_methods(), "ACK");
  stray(request, "fork");
  EXPECT_EQ(sent_methods(), "ACK BYE");
  EXPECT_EQ(our_bye().message.to_tag(), "callee");
}

TEST_F(NextHops, when_a_re_invite_outlives_its_call_then_its_stray_answer_has_an_ack) {
  start_with({"udp:127.0.0.1:5070"});
  take_call("udp:127.0.0.1:5070", "127.0.0.1:5070", "<sip:a.test>");
  exchange.send(cic, decoded("2c 02 01 2c01f9 00"));
  const auto reinvite = sip.expect(Method::invite);
  sip.answer(reinvite, 500);
  stray(reinvite, "caller");
  EXPECT_EQ(sent_methods(), "ACK");
  our_bye();
  ASSERT_EQ(switchboard->active_calls(), 0U);
  stray(reinvite, "caller");
  EXPECT_EQ(sent_methods(), "ACK BYE");
}

TEST_F(NextHops, when_an_answer_has_an_unreadable_to_then_it_is_taken_or_ended_all_the_same) {
  start_with({"udp:127.0.0.1:5070"});
  const auto request = call_from_exchange();
  const auto answer_with = [&](std::string_view to) {
    sip.send(request, ScriptedSip::response(request, 200).with("To", to).with_sdp());
  };
  answer_with("<sip:a b;tag=callee");
  EXPECT_EQ(sip.expect(Method::ack).message.to_tag(), "callee");
  exchange.expect(cic, Type::con);
  answer_with("<sip:a b>;tag=fork");
  EXPECT_EQ(sip.expect(Method::ack).message.to_tag(), "fork");
  EXPECT_EQ(sip.expect(Method::bye).message.to_tag(), "fork");
}

}  // namespace
}  // namespace sipigw::test
