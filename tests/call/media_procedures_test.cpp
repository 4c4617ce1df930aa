#include "call/rig.hpp"
#include "sipigw/isup/indicators.hpp"

// What a call asks of its media gateway (TS 29.163 9.2, Annexes I and K).

namespace sipigw::test {
namespace {

struct MediaProcedures : CallRig {
  using CallRig::CallRig;

  call::SipInterconnect& carrier() { return settings.sip.front(); }

  /// Our answer to a re-INVITE.
  Sip offer(const std::string& description) {
    sip.send(sip.in_dialog(Method::invite).with_sdp(description));
    Sip answer = sip.expect(200);
    sip.send_ack();
    return answer;
  }

  /// Our re-INVITE, which gets that answer.
  ScriptedSip::Request answer_with(const std::string& description) {
    auto request = sip.expect(Method::invite);
    sip.send(request, ScriptedSip::response(request, 200).with_sdp(description));
    sip.expect(Method::ack);
    return request;
  }

  std::uint16_t far_port() const { return context(2).ip()->remote->endpoint.port; }
};

TEST_F(MediaProcedures, when_forks_authorise_early_media_then_the_caller_hears_the_last_that_did) {
  start_plain_sip();
  const auto request = call_from_exchange();
  const auto fork = [&](int status, const char* tag) {
    return ScriptedSip::response(request, status, tag);
  };
  sip.send(request,
           fork(183, "a").with("P-Early-Media", "sendonly").with_sdp(sdp_with("4010 RTP/AVP 8")));
  sip.send(request, fork(180, "b").with_sdp(sdp_with("4020 RTP/AVP 8")));
  EXPECT_EQ(far_port(), 4010);
  EXPECT_EQ(context(2).circuit()->signal, "");
  sip.send(request, fork(183, "b").with("P-Early-Media", "sendrecv"));
  EXPECT_EQ(far_port(), 4020);
  sip.send(request, fork(199, "b"));
  EXPECT_EQ(far_port(), 4010);
  sip.send(request, fork(183, "a").with("P-Early-Media", "inactive"));
  EXPECT_EQ(context(2).circuit()->signal, "cg/rt");
  sip.send(request, fork(200, "c").with_sdp(sdp_with("4030 RTP/AVP 8")));
  EXPECT_EQ(far_port(), 4030);
}

TEST_F(MediaProcedures,
       when_a_fork_has_narrowed_the_codecs_then_the_one_that_answers_gets_its_own) {
  policy().media.codecs = {mapping::CodecName::g711, mapping::CodecName::g729};
  start_plain_sip();
  const auto request = call_from_exchange();
  sip.send(request, ScriptedSip::response(request, 183)
                        .with("Require", "100rel")
                        .with("RSeq", "1")
                        .with_sdp(sdp_with("4000 RTP/AVP 18")));
  sip.answer(sip.expect(Method::prack), 200);
  sip.send(sip.in_dialog(Method::update).with_sdp(sdp_with("4000 RTP/AVP 18")));
  EXPECT_EQ(context(2).ip()->local->codecs.at(0).encoding, "G729");
  sip.send(request, ScriptedSip::response(request, 200, "other").with_sdp());
  EXPECT_EQ(context(2).ip()->local->codecs.at(0).encoding, "PCMA");
}

TEST_F(MediaProcedures, when_an_update_authorises_early_media_then_ring_tone_stops) {
  start_plain_sip();
  const auto request = call_from_exchange();
  sip.send(request, ScriptedSip::response(request, 180).with_sdp());
  exchange.expect(2, Type::acm);
  sip.send(sip.in_dialog(Method::update).with("P-Early-Media", "sendonly"));
  exchange.expect(2, Type::cpg);
  EXPECT_EQ(context(2).circuit()->signal, "");
}

TEST_F(MediaProcedures, when_an_ics_call_is_not_answered_yet_then_nothing_passes) {  // 9.2.2.3.5
  policy().marks_ics_calls = true;
  start_plain_sip();
  EXPECT_FALSE(
      context(call_from_sip(invite().with("Feature-Caps", "*;+g.3gpp.ics"))).passes_towards_ip());
}

TEST_F(MediaProcedures, when_peer_holds_then_sending_stops_and_the_announcement_plays) {  // 9.2.9
  carrier().hold_announcement = 12;
  start_plain_sip();
  answered_call_from_exchange();
  EXPECT_TRUE(offer(sdp_with("4000 RTP/AVP 8\r\na=sendonly")).sdp_has("a=recvonly"));
  EXPECT_FALSE(context(2).passes_towards_ip());
  EXPECT_EQ(context(2).circuit()->signal, "an/apf");
  offer(sdp_with());
  EXPECT_TRUE(context(2).passes_towards_ip());
  EXPECT_EQ(context(2).circuit()->signal, "");
}

TEST_F(MediaProcedures, when_the_hold_announcement_is_refused_then_the_call_stays) {
  carrier().hold_announcement = 12;
  start_plain_sip();
  answered_call_from_exchange();
  inject("refuse modify 514 1");
  offer(sdp_with("4000 RTP/AVP 8\r\na=inactive"));
  exchange.expect(2, Type::cpg);
  offer(sdp_with());
  exchange.expect(2, Type::cpg);
  EXPECT_TRUE(context(2).passes_towards_ip());
  exchange.expect_nothing();
}

struct Treatments : MediaProcedures {
  Treatments() {
    using Kind = media::Treatment::Kind;
    settings.trunks.front().treatments = {{{Cause::user_busy}, {Kind::busy}, 5s},
                                          {{Cause::unallocated_number}, {Kind::announcement, 7}}};
    start_plain_sip();
  }
};

TEST_F(Treatments, when_callee_is_busy_then_the_caller_hears_the_tone_before_the_rel) {
  sip.answer(call_from_exchange(), 486);
  const isup::Message progress = exchange.expect(2, Type::acm);
  EXPECT_EQ(cause_in(progress), 17);
  EXPECT_TRUE(progress.get<isup::OptionalBackwardCallIndicators>()->in_band_information);
  EXPECT_EQ(context(2).circuit()->signal, "cg/bt");
  expect_silence_for(5s);
  EXPECT_EQ(cause_in(complete_our_release(2)), 17);
  expect_all_released();
}

TEST_F(Treatments, when_the_announcement_ends_then_the_rel_follows_at_once) {
  sip.answer(call_from_exchange(), 404);
  exchange.expect(2, Type::acm);
  expect_silence_for(2s);
  EXPECT_EQ(cause_in(complete_our_release(2)), 1);
  expect_all_released();
}

TEST_F(Treatments, when_it_cannot_be_played_then_the_rel_keeps_its_cause) {
  const auto request = call_from_exchange();
  inject("refuse modify 514");
  sip.answer(request, 404);
  exchange.expect(2, Type::acm);
  EXPECT_EQ(cause_in(complete_our_release(2)), 1);
  expect_all_released();
}

TEST_F(Treatments, when_caller_hangs_up_meanwhile_then_nothing_is_left) {
  sip.answer(call_from_exchange(), 486);
  exchange.expect(2, Type::acm);
  exchange.send(2, rel());
  exchange.expect(2, Type::rlc);
  expect_all_released();
}

struct Fax : MediaProcedures {
  Fax() {
    policy().media.t38 = mapping::T38::offer;
    start_plain_sip();
    answered_call_from_exchange();
  }

  bool gateway_has_t38() const { return is_t38(context(2).ip()->local->codecs.at(0)); }
};

TEST_F(Fax, when_the_gateway_hears_a_fax_then_we_offer_t38_and_after_it_speech) {
  inject("fax tdm/1/2");
  EXPECT_TRUE(answer_with(t38_description()).sdp_has(" udptl t38"));
  EXPECT_TRUE(gateway_has_t38());
  EXPECT_EQ(far_port(), 4002);
  inject("fax-end tdm/1/2");
  EXPECT_TRUE(answer_with(sdp_with()).sdp_has("RTP/AVP 8"));
  EXPECT_FALSE(gateway_has_t38());
  EXPECT_EQ(far_port(), 4000);
  expect_silence_for(10s);
}

TEST_F(Fax, when_peer_refuses_t38_then_the_fax_goes_on_in_g711) {
  inject("fax tdm/1/2");
  sip.answer(sip.expect(Method::invite), 488);
  EXPECT_FALSE(gateway_has_t38());
  EXPECT_TRUE(context(2).passes_towards_ip());
  expect_silence_for(10s);
}

TEST_F(Fax, when_peer_answers_t38_with_port_0_then_speech_is_offered_anew) {
  inject("fax tdm/1/2");
  answer_with(t38_description("0"));
  EXPECT_TRUE(answer_with(sdp_with()).sdp_has("RTP/AVP 8"));
  EXPECT_FALSE(gateway_has_t38());
  expect_silence_for(10s);
}

TEST_F(Fax, when_peer_refuses_to_take_speech_back_too_then_the_silent_call_ends) {
  inject("fax tdm/1/2");
  answer_with(t38_description("0"));
  sip.answer(sip.expect(Method::invite), 488);
  sip.expect(Method::bye);
}

TEST_F(Fax, when_peer_sits_on_our_offer_then_it_is_cancelled_and_speech_returns) {
  inject("fax tdm/1/2");
  const auto request = sip.expect(Method::invite);
  advance(6s);
  sip.expect(Method::cancel);
  sip.answer(request, 487);
  EXPECT_FALSE(gateway_has_t38());
}

TEST_F(Fax, when_the_gateway_refuses_t38_then_the_peer_hears_nothing_of_it) {
  inject("refuse modify 515");
  inject("fax tdm/1/2");
  expect_silence_for(10s);
  EXPECT_TRUE(context(2).passes_towards_ip());
}

TEST_F(Fax, when_both_sides_offer_t38_at_once_then_the_peers_second_offer_settles_it) {
  inject("fax tdm/1/2");
  const auto ours = sip.expect(Method::invite);
  sip.send(sip.in_dialog(Method::invite).with_sdp(t38_description()));
  sip.expect(491);
  sip.answer(ours, 491);
  EXPECT_TRUE(offer(t38_description()).sdp_has(" udptl t38"));
  expect_silence_for(10s);
  EXPECT_EQ(far_port(), 4002);
}

const char* const text_line =
    "m=text 4100 RTP/AVP 100 98\r\na=rtpmap:98 t140/1000\r\na=rtpmap:100 red/1000\r\na=fmtp:100 "
    "98/98/98\r\n";

TEST_F(MediaProcedures, when_caller_offers_text_then_the_ip_termination_has_a_second_stream) {
  policy().media.real_time_text = true;
  start_plain_sip();
  const unsigned cic = call_from_sip(bare_invite().with_sdp(sdp_with() + text_line));
  exchange.send(cic, con());
  const lab::Termination& ip = *context(cic).ip();
  EXPECT_TRUE(sip.expect(200).sdp_has(
      fmt::format("m=text {} RTP/AVP 100 98", ip.local_text->endpoint.port)));
  EXPECT_EQ(ip.remote_text->endpoint.port, 4100);
}

TEST_F(MediaProcedures, when_callee_adds_text_and_drops_it_then_the_second_stream_follows) {
  policy().media.real_time_text = true;
  start_plain_sip();
  answered_call_from_exchange();
  EXPECT_TRUE(offer(sdp_with() + text_line).sdp_has("a=fmtp:100 98/98/98"));
  EXPECT_TRUE(context(2).ip()->local_text);
  EXPECT_TRUE(offer(sdp_with() + "m=text 0 RTP/AVP 98\r\n").sdp_has("m=text 0 "));
  EXPECT_FALSE(context(2).ip()->local_text);
}

TEST_F(MediaProcedures, when_the_gateway_answers_text_with_an_error_then_the_call_does_without) {
  policy().media.real_time_text = true;
  start_plain_sip();
  inject("refuse add 501 1");
  exchange.send(call_from_sip(bare_invite().with_sdp(sdp_with() + text_line)), con());
  EXPECT_TRUE(sip.expect(200).sdp_has("m=text 0 "));

  answered_call_from_exchange();
  inject("refuse modify 501");
  inject("refuse modify 501");
  sip.send(sip.in_dialog(Method::invite).with_sdp(sdp_with() + text_line));
  sip.expect(488);
  EXPECT_TRUE(context(2).passes_towards_ip());
}

struct PlainGateway : MediaProcedures {
  PlainGateway()
      : MediaProcedures({.omitted_packages = {"tdmc"}, .encodings = {"PCMA", "PCMU", "G729"}},
                        {.resources = {.encodings = {"PCMU", "G729"}}}) {}
};

TEST_F(PlainGateway, when_it_lacks_text_then_that_line_is_declined_and_the_call_goes_on) {
  policy().media.real_time_text = true;
  start_plain_sip();
  exchange.send(call_from_sip(bare_invite().with_sdp(sdp_with("4000 RTP/AVP 0") + text_line)),
                con());
  EXPECT_TRUE(sip.expect(200).sdp_has("m=text 0 "));
}

TEST_F(PlainGateway, when_it_refuses_the_best_codec_of_the_offer_then_the_next_is_taken) {
  start_plain_sip();
  const unsigned cic = call_from_sip(bare_invite().with_sdp(sdp_with("4000 RTP/AVP 8 0")));
  exchange.send(cic, con());
  EXPECT_TRUE(sip.expect(200).sdp_has("RTP/AVP 0\r\n"));
  EXPECT_EQ(echo_cancelling(cic), "");
  EXPECT_EQ(media_gateway.context_count(), 1U);
}

TEST_F(PlainGateway, when_we_offer_then_only_what_both_the_list_and_the_gateway_have_is_in_it) {
  using enum mapping::CodecName;
  policy().media.codecs = {amr, g729, g711};
  start_plain_sip();
  EXPECT_TRUE(call_from_exchange().sdp_has("RTP/AVP 18\r\n"));
}

TEST_F(PlainGateway, when_a_fax_is_announced_and_it_lacks_t38_then_the_offer_is_of_g711) {
  policy().media.t38 = mapping::T38::offer;
  settings.trunks.front().law = mapping::Law::mu;
  start_plain_sip();
  EXPECT_TRUE(call_from_exchange(
                  iam()
                      .set(isup::ParameterCode::transmission_medium_requirement, Bytes{3})
                      .set(isup::ParameterCode::access_transport, Bytes{0x7D, 2, 0x91, 0x84}))
                  .sdp_has("RTP/AVP 0\r\n"));
}

std::string sdp_with_ice(const std::string& fragment) {
  return sdp_with("4000 RTP/AVP 8\r\na=ice-ufrag:" + fragment +
                  "\r\na=ice-pwd:asd88fgpdd777uzjYhagZg\r\na=candidate:1 1 UDP 2130706431 "
                  "127.0.0.1 4000 typ host");
}

std::string fragment_in(const Sip& message) {
  const std::string text = message.sdp();
  const std::size_t start = text.find("a=ice-ufrag:");
  return start == std::string::npos ? "" : text.substr(start, text.find('\r', start) - start);
}

// 9.2.12.2
TEST_F(MediaProcedures, when_caller_offers_ice_then_we_answer_as_lite_and_renew_it_on_a_restart) {
  policy().media.ice = true;
  start_plain_sip();
  const unsigned cic = call_from_sip(bare_invite().with_sdp(sdp_with_ice("8hhY")));
  exchange.send(cic, con());
  const Sip answer = sip.expect(200);
  sip.send_ack();
  EXPECT_TRUE(answer.sdp_has("a=ice-lite\r\nm=audio"));
  EXPECT_TRUE(answer.sdp_has(fmt::format("127.0.0.1 {} typ host", context(cic).ip()->port)));
  EXPECT_NE(context(cic).ip()->property("mgastuns/astuns"), "");
  EXPECT_EQ(fragment_in(offer(sdp_with_ice("8hhY"))), fragment_in(answer));
  const std::string renewed = fragment_in(offer(sdp_with_ice("9uB6")));
  EXPECT_TRUE(!renewed.empty() && renewed != fragment_in(answer));
}

TEST_F(MediaProcedures, when_peer_has_no_ice_or_is_lite_too_then_we_do_without) {
  policy().media.ice = true;
  start_plain_sip();
  std::string lite = sdp_with_ice("8hhY");
  const unsigned cic =
      call_from_sip(bare_invite().with_sdp(lite.insert(lite.find("m="), "a=ice-lite\r\n")));
  exchange.send(cic, con());
  EXPECT_FALSE(sip.expect(200).sdp_has("ice"));
  EXPECT_EQ(context(cic).ip()->property("mgastuns/astuns"), "");
  const auto request = call_from_exchange();
  EXPECT_TRUE(request.sdp_has("a=ice-lite"));
}

// 9.2.11
TEST_F(MediaProcedures, when_ecn_is_agreed_and_fails_then_a_new_offer_ends_it) {
  const std::string amr = "4000 RTP/AVP 102\r\na=rtpmap:102 AMR/8000";
  policy().media = {.codecs = {mapping::CodecName::amr}, .ecn = true};
  start_plain_sip();
  const auto request = call_from_exchange();
  EXPECT_TRUE(request.sdp_has("a=ecn-capable-rtp:"));
  EXPECT_EQ(context(2).ip()->property("ecnrous/ecnen"), "");
  sip.send(request, ScriptedSip::response(request, 200)
                        .with_sdp(sdp_with(amr + "\r\na=ecn-capable-rtp: leap ect=0")));
  sip.expect(Method::ack);
  EXPECT_EQ(context(2).ip()->property("ecnrous/initmethod"), "leap");
  inject("ecn-failure tdm/1/2");
  EXPECT_FALSE(answer_with(sdp_with(amr)).sdp_has("ecn"));
  EXPECT_EQ(context(2).ip()->property("ecnrous/ecnen"), "");
}

TEST_F(MediaProcedures, when_realm_and_code_points_are_set_then_the_ip_termination_has_them) {
  carrier().media_realm = "core.example.net";
  carrier().dscp = 46;
  carrier().priority_dscp = 44;
  start_plain_sip();
  const lab::Termination ordinary = *context(call_from_sip()).ip();
  EXPECT_EQ(ordinary.property("ipdc/realm"), "core.example.net");
  EXPECT_EQ(ordinary.property("ds/dscp"), "B8");
  EXPECT_EQ(
      context(call_from_sip(invite().with("Resource-Priority", "wps.1"))).ip()->property("ds/dscp"),
      "B0");
}

TEST_F(MediaProcedures, when_a_call_ends_then_its_summary_has_the_statistics_of_the_subtract) {
  start_plain_sip();
  const unsigned cic = answered_call_from_sip();
  media_gateway.contexts().set_traffic(context(cic).ip()->name, {50, 49, 8000, 7840});
  sip.send(sip.in_dialog(Method::bye));
  EXPECT_EQ(ended_calls.at(0).statistics, (media::Statistics{50, 49, 8000, 7840}));
  EXPECT_EQ(h248_transactions(), 3U);
}

}  // namespace
}  // namespace sipigw::test
