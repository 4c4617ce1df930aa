#include "call/rig.hpp"

namespace sipigw::test {
namespace {

call::FoundPeer found_at(std::string_view endpoint, std::uint16_t priority = 0,
                         std::uint16_t weight = 0) {
  return {*Endpoint::parse(endpoint), priority, weight};
}

struct NamedPeers : CallRig {
  NamedPeers() {
    settings.sip.front().peers.clear();
    settings.sip.front().named_peers = {{.host = "sbc.example.net"}};
    settings.sip.push_back(
        {.name = "other", .peers = {*sipmsg::TransportAddress::parse("udp:127.0.0.9:5070")}});
    start();
  }

  void find(const Result<std::vector<call::FoundPeer>>& found) {
    switchboard->set_found_peers("carrier", 0, found);
  }

  /// Where a call goes, which is then refused.
  std::string next_hop() {
    const auto request = call_from_exchange();
    sip.answer(request, 486);
    complete_our_release(2);
    return request.next_hop.endpoint.to_string();
  }
};

TEST_F(NamedPeers, when_the_name_has_no_address_yet_then_calls_are_refused_in_both_directions) {
  exchange.send(2, iam());
  EXPECT_EQ(cause_in(complete_our_release(2)), 34);
  sip.send(invite());
  sip.expect(403);
  expect_all_released();
}

TEST_F(NamedPeers, when_the_first_priority_fails_then_the_next_gets_the_invite_for_the_name) {
  find(std::vector{found_at("127.0.0.2:5070", 20), found_at("127.0.0.1:5070", 10)});
  const auto first = call_from_exchange();
  EXPECT_EQ(first.message.request_uri, "sip:+49305550100@sbc.example.net;user=phone");
  EXPECT_EQ(first.next_hop.endpoint.to_string(), "127.0.0.1:5070");
  sip.answer(first, 503);
  EXPECT_EQ(sip.expect(Method::invite).next_hop.endpoint.to_string(), "127.0.0.2:5070");
}

TEST_F(NamedPeers, when_records_have_weights_then_calls_are_shared_by_them) {
  find(std::vector{found_at("127.0.0.1:5070", 0, 90), found_at("127.0.0.2:5070", 0, 10)});
  int to_lighter = 0;
  for (int call = 0; call < 200; ++call) {
    to_lighter += next_hop() == "127.0.0.2:5070" ? 1 : 0;
  }
  EXPECT_NEAR(to_lighter, 20, 12);
}

TEST_F(NamedPeers, when_dns_chooses_another_transport_then_calls_probes_and_certificate_follow) {
  using sipmsg::Transport;
  sip.listens_on.insert(Transport::tls);
  call::SipInterconnect& carrier = settings.sip.front();
  carrier.named_peers.front().choices = {Transport::udp, Transport::tls};
  carrier.probe_interval = 10s;
  reconfigure();
  call::FoundPeer server = found_at("127.0.0.1:5070");
  for (const Transport transport : {Transport::udp, Transport::tls}) {
    server.transport = transport;
    find(std::vector{server});
    advance(10s);
    const auto probe = sip.expect(Method::options);
    EXPECT_EQ(probe.next_hop.transport, transport);
    sip.answer(probe, 200);
    sip.take();
  }
  reconfigure();
  EXPECT_EQ(switchboard->peers().front().name, "sip:sbc.example.net");
  EXPECT_EQ(switchboard->peers().front().address.to_string(), "tls:127.0.0.1:5070");
  EXPECT_EQ(switchboard->sources().certificate_of(server.endpoint)->name, "sbc.example.net");
  EXPECT_EQ(call_from_exchange().next_hop.to_string(), "tls:127.0.0.1:5070");
}

TEST_F(NamedPeers, when_a_reload_leaves_dns_only_tls_to_choose_then_the_plain_address_goes) {
  using sipmsg::Transport;
  call::NamedPeer& peer = settings.sip.front().named_peers.front();
  peer.choices = {Transport::udp, Transport::tls};
  reconfigure();
  find(std::vector{found_at("127.0.0.1:5070")});
  peer.transport = Transport::tls;
  peer.choices = {Transport::tls};
  reconfigure();
  exchange.send(2, iam());
  EXPECT_EQ(cause_in(complete_our_release(2)), 34);
}

TEST_F(NamedPeers, when_a_redirection_names_one_of_them_then_the_invite_goes_to_its_address) {
  call::SipInterconnect& carrier = settings.sip.front();
  carrier.follows_redirection = true;
  carrier.named_peers.push_back({.host = "second.example.net"});
  reconfigure();
  find(std::vector{found_at("127.0.0.1:5070")});
  switchboard->set_found_peers("carrier", 1, std::vector{found_at("127.0.0.2:5070")});
  auto request = call_from_exchange();
  for (const auto& [host, hop] : {std::pair("stranger.example.net", "udp:127.0.0.1:5070"),
                                  {"second.example.net:5090", "udp:127.0.0.1:5070"},
                                  {"Second.example.net", "udp:127.0.0.2:5070"}}) {
    sip.send(request, ScriptedSip::response(request, 302)
                          .with("Contact", fmt::format("<sip:+4940123@{}>", host)));
    request = sip.expect(Method::invite);
    EXPECT_EQ(request.next_hop.to_string(), hop) << host;
  }
}

TEST_F(NamedPeers, when_a_lookup_fails_then_the_last_addresses_stay) {
  find(std::vector{found_at("127.0.0.1:5070")});
  find(Error{"the server does not answer"});
  EXPECT_EQ(next_hop(), "127.0.0.1:5070");
  EXPECT_TRUE(log.mentions("keeps its last addresses: the server does not answer"));
}

TEST_F(NamedPeers, when_the_name_is_known_to_have_no_address_then_the_last_ones_go) {
  find(std::vector{found_at("127.0.0.1:5070")});
  find(std::vector<call::FoundPeer>{});
  sip.send(invite());
  sip.expect(403);
}

TEST_F(NamedPeers, when_one_of_two_names_leaves_a_shared_address_then_the_other_has_it_alone) {
  settings.sip.back().named_peers = {{.host = "other.example.net"}};
  reconfigure();
  const Endpoint any_port = *Endpoint::parse("127.0.0.3:40000");
  find(std::vector{found_at("127.0.0.3:5070")});
  switchboard->set_found_peers("other", 0, std::vector{found_at("127.0.0.3:5080")});
  EXPECT_EQ(switchboard->sources().interconnect_of(any_port), std::nullopt);
  find(std::vector{found_at("127.0.0.4:5070")});
  EXPECT_EQ(switchboard->sources().interconnect_of(any_port), 1U);
  EXPECT_EQ(switchboard->sources().interconnect_of(*Endpoint::parse("127.0.0.3:5070")), 1U);
}

TEST_F(NamedPeers, when_dns_gives_another_port_of_a_configured_address_then_its_owner_keeps_it) {
  find(std::vector{found_at("127.0.0.9:5080")});
  EXPECT_EQ(switchboard->sources().interconnect_of(*Endpoint::parse("127.0.0.9:40000")), 1U);
}

TEST_F(NamedPeers, when_an_address_is_withdrawn_then_it_can_end_its_calls_and_begin_none) {
  find(std::vector{found_at("127.0.0.1:5070")});
  const unsigned cic = answered_call_from_sip();
  find(std::vector{found_at("127.0.0.2:5070")});
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(200);
  complete_our_release(cic);
  sip.send(invite());
  sip.expect(403);
}

TEST_F(NamedPeers, when_dns_gives_the_address_of_another_interconnect_then_it_is_not_taken) {
  find(std::vector{found_at("127.0.0.9:5070")});
  EXPECT_EQ(switchboard->peers().at(0).problem, "127.0.0.9:5070 is another peer's address");
}

}  // namespace
}  // namespace sipigw::test
