#include <fmt/ranges.h>

#include "example.hpp"

// The network options of the mapping, peers by name, and TLS.

namespace sipigw::config {
namespace {

call::SipInterconnect carrier_with(std::string_view keys) {
  return valid(edited({{"trusted: true", keys}})).calls.sip.at(0);
}

std::string errors_of(std::initializer_list<Edit> edits) {
  return fmt::format("{}", fmt::join(parse(edited(edits), "gw.yaml").errors, "\n"));
}

TEST(OptionKeys, when_media_and_progress_are_set_then_each_value_arrives) {
  const mapping::Policy policy = carrier_with(R"(codecs: [amr-wb, g711]
    ptime: 30ms
    t38: offer
    rtcp: false
    fallback: false
    p_early_media: always
    ring_tone: false
    alert_info: http://tones.example.net/ring.wav
    send_181: false
    causes_in_progress: false
    pstn_xml: true)")
                                     .policy;
  EXPECT_EQ(policy.media.codecs,
            (std::vector{mapping::CodecName::amr_wb, mapping::CodecName::g711}));
  EXPECT_EQ(policy.media.ptime, Duration(30));
  EXPECT_EQ(policy.media.t38, mapping::T38::offer);
  EXPECT_EQ(policy.early_media_header, mapping::EarlyMediaHeader::always);
  EXPECT_EQ(policy.alert_info, "http://tones.example.net/ring.wav");
  EXPECT_FALSE(policy.media.with_rtcp || policy.media.forwards_fallback || policy.plays_ring_tone ||
               policy.sends_181 || policy.causes_in_progress);
  EXPECT_TRUE(policy.pstn_xml);
}

TEST(OptionKeys, when_identity_options_are_set_then_each_value_arrives) {
  const mapping::Policy policy = carrier_with(R"(trusted: true
    default_presentation: restricted-by-network
    assert_unavailable: true
    from_as_generic_number: false
    local_generic_numbers: true
    restricted_generic_number: privacy-user
    withheld_from: unavailable
    uri_scheme: tel
    phone_context: example.net)")
                                     .policy;
  EXPECT_EQ(policy.identity.default_presentation, isup::Presentation::restricted_by_network);
  EXPECT_EQ(policy.identity.restricted_from, mapping::RestrictedFrom::generic_number);
  EXPECT_TRUE(policy.identity.asserts_unavailable && policy.identity.takes_local_generic_number &&
              policy.numbers.as_tel_uri);
  EXPECT_FALSE(policy.identity.from_makes_generic_number || policy.rules.withheld_is_anonymous);
  EXPECT_EQ(policy.numbers.phone_context, "example.net");
}

TEST(OptionKeys, when_rules_are_rfc3398_then_its_defaults_apply) {
  const auto sip = valid(edited({{"q1912.5", "rfc3398"}})).calls.sip.at(0);
  EXPECT_TRUE(sip.follows_redirection);
  EXPECT_EQ(sip.announcement_timer, Duration(30'000));
}

TEST(OptionKeys, when_an_option_would_show_a_withheld_number_then_it_needs_trust) {
  EXPECT_EQ(errors_of({{"trusted: true", "restricted_generic_number: privacy-user"}}),
            "gw.yaml:28: restricted_generic_number: would show it a withheld number; needs "
            "trusted: true");
}

TEST(PeerKeys, when_peers_have_names_then_they_keep_their_place_among_the_addresses) {
  const auto sip =
      valid(edited({{R"("udp:127.0.0.1:5070")",
                     R"("udp:A.example.net", "udp:127.0.0.1:5070", "udp:b.net:5080")"}}))
          .calls.sip.at(0);
  EXPECT_EQ(sip.named_peers.at(0).to_string(), "udp:a.example.net");
  EXPECT_EQ(sip.named_peers.at(1).to_string(), "udp:b.net:5080");
  EXPECT_EQ(sip.named_peers.at(1).position, 1U);
}

TEST(SipKeys, when_two_listeners_need_one_port_then_the_error_names_both) {
  const auto errors_with = [](const std::string& more) {
    return errors_of({{R"("udp:127.0.0.1:5060")", R"("udp:127.0.0.1:5060", )" + more}});
  };
  const auto says = [](const std::string& errors, const char* words) {
    return errors.find(words) != std::string::npos;
  };
  EXPECT_PRED2(says, errors_with("sctp-udp:127.0.0.1:5060"), "taken by udp:127.0.0.1:5060");
  EXPECT_PRED2(says, errors_with("tcp:0.0.0.0:5061, tls:127.0.0.1:5061"),
               "taken by tcp:0.0.0.0:5061");
  EXPECT_PRED2(says, errors_with("sctp-udp:127.0.0.1:5062, sctp-udp:127.0.0.2:5062"),
               "taken by sctp-udp:127.0.0.1:5062");
  EXPECT_PRED2(says, errors_with("sctp-udp:0.0.0.0:5062"), "cannot listen on every address");
  EXPECT_EQ(errors_with("tcp:127.0.0.1:5060, sctp:127.0.0.1:5060, sctp-udp:127.0.0.1:5062"), "");
}

TEST(SipKeys, when_udp_mtu_has_no_tcp_listener_then_it_is_refused) {
  EXPECT_EQ(
      errors_of({{"sip:\n", "sip:\n  udp_mtu: 1300\n"}}),
      "gw.yaml:7: udp_mtu: needs a tcp: address in listen, from which to send the larger requests");
}

TEST(PeerKeys, when_a_peer_has_sctp_then_it_needs_a_listener_of_its_kind) {
  const Edit listener{R"("udp:127.0.0.1:5060")", R"("sctp-udp:127.0.0.1:5060")"};
  const std::string_view peer = R"("udp:127.0.0.1:5070")";
  const auto sip =
      valid(edited({listener, {peer, R"("sctp-udp:127.0.0.1:5070", "sctp-udp:a.example.net")"}}))
          .calls.sip.at(0);
  EXPECT_EQ(sip.peers.at(0).transport, sipmsg::Transport::sctp_udp);
  EXPECT_EQ(sip.named_peers.at(0).to_string(), "sctp-udp:a.example.net");
  EXPECT_TRUE(errors_of({listener, {peer, R"("sctp:127.0.0.1:5070")"}})
                  .ends_with("add an IPv4 address with sctp: to sip.listen"));
  EXPECT_TRUE(errors_of({listener, {peer, R"("sctp:a.example.net:5070")"}})
                  .ends_with("add an address with sctp: to sip.listen"));
  EXPECT_TRUE(errors_of({listener, {peer, R"("sip:a.example.net")"}})
                  .ends_with("DNS cannot choose sctp-udp; write sctp-udp:a.example.net"));
}

TEST(PeerKeys, when_a_peer_has_no_transport_then_dns_chooses_among_those_of_the_listeners) {
  const Edit listeners{R"("udp:127.0.0.1:5060")", R"("tcp:127.0.0.1:5060", "udp:127.0.0.1:5060")"};
  const Edit peer{R"("udp:127.0.0.1:5070")", R"("sip:Carrier.example")"};
  const auto named = valid(edited({listeners, peer})).calls.sip.at(0).named_peers.at(0);
  EXPECT_EQ(named.to_string(), "sip:carrier.example");
  EXPECT_EQ(named.choices, (std::vector{sipmsg::Transport::udp, sipmsg::Transport::tcp}));
  EXPECT_EQ(errors_of({peer, {"trusted: true", "mutual_tls: true"}}),
            "gw.yaml:28: mutual_tls: needs an address with tls: in sip.listen");
  for (const std::string_view wrong :
       {R"("sip:a.example:5060")", R"("sip:192.0.2.1")", R"("sip:")"}) {
    EXPECT_NE(errors_of({{R"("udp:127.0.0.1:5070")", wrong}}).find("so it takes only a name"),
              std::string::npos)
        << wrong;
  }
}

TEST(PeerKeys, when_a_peer_is_our_listener_or_its_connections_cannot_be_told_apart_then_it_warns) {
  expect_warning(edited({{R"("udp:127.0.0.1:5070")", R"("udp:127.0.0.1:5060")"}}),
                 "gw.yaml:27: warning: peers: udp:127.0.0.1:5060 is also in sip.listen");
  expect_warning(
      edited({{R"("udp:127.0.0.1:5060")", R"("udp:127.0.0.1:5060", "tcp:127.0.0.1:5060")"},
              {"  pstn:\n", "  b: {protocol: sip, peers: tcp:127.0.0.1:5080}\n  pstn:\n"},
              {"routes:\n", "routes:\n  - {from: b, to: [pstn]}\n"}}),
      "gw.yaml:29: warning: peers: tcp:127.0.0.1:5080 shares its address with");
}

TEST(PeerKeys, when_tls_lacks_something_then_the_error_says_what) {
  const Edit listener{R"("udp:127.0.0.1:5060")", R"("udp:127.0.0.1:5060", "tls:127.0.0.1:5061")"};
  EXPECT_EQ(
      errors_of({listener}),
      "gw.yaml:7: listen: has tls:, which needs tls_certificate and tls_private_key beside it");
  EXPECT_EQ(
      errors_of({listener,
                 {"sip:\n", "sip:\n  tls_certificate: /no/gw.pem\n  tls_private_key: /no/k\n"}}),
      "gw.yaml:7: tls_certificate: /no/gw.pem cannot be used as a certificate in PEM: No such "
      "file or directory");
  EXPECT_EQ(errors_of({{"trusted: true", "mutual_tls: true"}}),
            "gw.yaml:28: mutual_tls: needs tls: for all of the peers");
}

}  // namespace
}  // namespace sipigw::config
