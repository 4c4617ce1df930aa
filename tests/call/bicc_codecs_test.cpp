#include "call/bicc_rig.hpp"

// Codec negotiation between BICC and SDP (TS 29.163 Annex B).

namespace sipigw::test {
namespace {

using CodecList = std::vector<bicc::Codec>;

const bicc::Codec a_law{bicc::Codec::Organisation::itu, 1};
const bicc::Codec g729{bicc::Codec::Organisation::itu, 12, {2}};
const bicc::Codec amr_12_2{bicc::Codec::Organisation::etsi, 5, {0x80, 0x80, 1}};
constexpr std::string_view amr_lines = "\r\na=rtpmap:96 AMR/8000\r\na=fmtp:96 mode-set=7";

struct CodecNegotiation : BiccRig {
  CodecNegotiation() {
    using enum mapping::CodecName;
    policy().media.codecs = bearers().codecs = {g711, amr, g729};
    bearers().negotiates_codec = true;
    start();
  }

  static std::string offer_of(const std::string& formats) {
    return sdp_with("4000 RTP/AVP " + formats + std::string(amr_lines));
  }

  unsigned answered_with_a_law() {
    return answered_from_sip(invite(), {.action = Action::forward_without_notification_and_codec,
                                        .codec = a_law,
                                        .codec_list = {a_law, g729}});
  }

  /// As "BICC side, SIP side".
  std::string encodings() {
    const lab::MediaContext& context = only_context();
    return context.circuit()->local->codecs.at(0).encoding + ", " +
           context.ip()->remote->codecs.at(0).encoding;
  }
};

TEST_F(CodecNegotiation, when_sip_offers_then_the_answer_waits_for_the_selected_codec) {
  sip.send(bare_invite().with_sdp(offer_of("96 18 8")));
  const auto [cic, message] = exchange.expect(Type::iam);
  const CodecList list = elements_in(message).codec_list;
  ASSERT_EQ(list.size(), 4U);
  EXPECT_EQ(CodecList(list.begin(), list.begin() + 3), (CodecList{amr_12_2, g729, a_law}));
  exchange.send(cic, acm());
  EXPECT_EQ(sip.expect(180).sdp(), "");
  accept_bearer(cic, {.action = Action::forward_without_notification_and_codec,
                      .codec = amr_12_2,
                      .codec_list = list});
  const Sip progress = sip.expect(183);
  EXPECT_TRUE(progress.sdp_has("RTP/AVP 96\r") && progress.sdp_has("mode-set=7")) << progress.sdp();
  EXPECT_EQ(encodings(), "AMR, AMR");
  exchange.send(cic, Type::anm);
  sip.expect(200);
  sip.send_ack();
  hang_up(cic);
}

TEST_F(CodecNegotiation, when_ipbcp_overtakes_the_selection_then_that_still_counts) {
  const unsigned cic = call_from_sip();
  const Endpoint before = only_context().circuit()->local->endpoint;
  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::accepted)}));
  exchange.send(cic,
                apm({.action = Action::forward_without_notification_and_codec, .codec = g729}));
  EXPECT_EQ(encodings(), "G729, PCMA");
  EXPECT_EQ(only_context().circuit()->local->endpoint, before);
}

TEST_F(CodecNegotiation, when_the_other_node_does_not_negotiate_then_the_bearer_has_g711) {
  const unsigned cic = answered_from_sip(bare_invite().with_sdp(offer_of("96")));
  EXPECT_EQ(encodings(), "PCMA, AMR");
  hang_up(cic);
}

TEST_F(CodecNegotiation, when_it_selects_what_we_have_not_listed_then_the_call_is_released) {
  const unsigned cic = call_from_sip();
  accept_bearer(cic, {.action = Action::forward_without_notification_and_codec,
                      .codec = bicc::Codec{bicc::Codec::Organisation::etsi, 10, {0}}});
  EXPECT_EQ(cause_in(complete_our_release(cic)), 47);
  sip.take();
  expect_all_released();
}

TEST_F(CodecNegotiation, when_an_iam_has_a_list_then_it_leads_the_offer_and_follows_the_answer) {
  const auto request = call_from_exchange(bicc_iam(Procedure::fast_forward, {amr_12_2, a_law}));
  const Elements response = expect_apm(2);
  EXPECT_EQ(response.codec, amr_12_2);
  EXPECT_EQ(response.codec_list, (CodecList{amr_12_2, a_law}));
  EXPECT_TRUE(request.sdp_has("RTP/AVP 110 8 ") && request.sdp_has("a=fmtp:110 mode-set=7"))
      << request.sdp();
  sip.send(request, ScriptedSip::response(request, 200).with_sdp());
  sip.expect(Method::ack);
  exchange.expect(2, Type::con);
  EXPECT_EQ(expect_apm(2), (Elements{.action = Action::modify_codec, .codec = a_law}));
  exchange.send(2, apm({Action::codec_modified}));
  EXPECT_EQ(encodings(), "PCMA, PCMA");
  hang_up(2);
}

TEST_F(CodecNegotiation, when_sip_offers_anew_then_the_other_node_chooses) {
  const unsigned cic = answered_with_a_law();
  sip.send(sip.in_dialog(Method::update).with_sdp(offer_of("8 96")));
  sip.expect(200);
  sip.send(sip.in_dialog(Method::update).with_sdp(offer_of("96 8")));
  const Elements request = expect_apm(cic);
  EXPECT_EQ(request.action, Action::negotiate_codec);
  EXPECT_EQ(request.codec_list.at(0), amr_12_2);
  exchange.send(cic, apm({.action = Action::modify_codec, .codec = g729}));  // Ours goes on.
  EXPECT_EQ(expect_apm(cic).action, Action::codec_not_modified);
  sip.expect_nothing();
  exchange.send(cic, apm({.action = Action::modify_to_selected_codec, .codec = amr_12_2}));
  EXPECT_EQ(expect_apm(cic).action, Action::codec_modified);
  EXPECT_TRUE(sip.expect(200).sdp_has("RTP/AVP 96\r"));
  EXPECT_EQ(encodings(), "AMR, AMR");
  hang_up(cic);
}

TEST_F(CodecNegotiation, when_that_fails_or_has_no_response_then_the_gateway_transcodes) {
  const unsigned cic = answered_with_a_law();
  sip.send(sip.in_dialog(Method::update).with_sdp(offer_of("96")));
  expect_apm(cic);
  exchange.send(cic, apm({Action::negotiation_failed}));
  sip.expect(200);
  EXPECT_EQ(encodings(), "PCMA, AMR");
  sip.send(sip.in_dialog(Method::update).with_sdp(offer_of("18")));
  expect_apm(cic);
  expect_silence_for(10s);
  sip.expect(200);
  EXPECT_EQ(encodings(), "PCMA, G729");
  hang_up(cic);
}

TEST_F(CodecNegotiation, when_the_other_node_negotiates_then_sip_gets_an_offer) {
  const unsigned cic = answered_with_a_law();
  exchange.send(cic, apm({.action = Action::negotiate_codec, .codec_list = {amr_12_2, g729}}));
  const auto change = sip.expect(Method::invite);
  EXPECT_TRUE(change.sdp_has("RTP/AVP 110 18 8")) << change.sdp();
  sip.send(change, ScriptedSip::response(change, 200).with_sdp(offer_of("18")));
  sip.expect(Method::ack);
  const Elements response = expect_apm(cic);
  EXPECT_EQ(response.action, Action::modify_to_selected_codec);
  EXPECT_EQ(response.codec, g729);
  exchange.send(cic, apm({Action::codec_modified}));
  EXPECT_EQ(encodings(), "G729, G729");

  exchange.send(cic, apm({.action = Action::negotiate_codec, .codec_list = {{}}}));
  EXPECT_EQ(expect_apm(cic).action, Action::negotiation_failed);
  hang_up(cic);
}

TEST_F(CodecNegotiation, when_the_other_node_modifies_then_the_media_gateway_has_the_last_word) {
  const unsigned cic = answered_with_a_law();
  inject("refuse modify 515");
  for (const auto& [result, expected] : {std::pair{Action::codec_not_modified, "PCMA, PCMA"},
                                         {Action::codec_modified, "G729, PCMA"}}) {
    exchange.send(cic, apm({.action = Action::modify_codec, .codec = g729}));
    EXPECT_EQ(expect_apm(cic).action, result);
    EXPECT_EQ(encodings(), expected);
  }
  hang_up(cic);
}

}  // namespace
}  // namespace sipigw::test
