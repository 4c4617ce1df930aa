#include "call/bicc_rig.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/indicators.hpp"
#include "support/corpus.hpp"
#include "support/hex.hpp"

// BICC through a media gateway: Q.1912.5 Appendix I, each set-up procedure, and what goes wrong.

namespace sipigw::test {
namespace {

constexpr auto cot_to_be_expected = isup::ContinuityCheck::performed_on_previous_circuit;

struct AppendixI : BiccRig {
  AppendixI() {
    bearers().procedure = Procedure::backward;
    settings.sip.front().offers_preconditions = true;
  }

  static Sip invite_with_preconditions() {
    return bare_invite()
        .with("Supported", "100rel, precondition")
        .with_sdp(sdp_with_local_status("none"));
  }

  void set_up_backward(unsigned cic) {
    exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::request)}));
    EXPECT_EQ(ipbcp_in(expect_apm(cic)).type, Tunnelled::accepted);
  }

  unsigned call_with_preconditions() {
    sip.send(invite_with_preconditions());
    const auto [cic, message] = exchange.expect(Type::iam);
    EXPECT_EQ(message.get<isup::NatureOfConnectionIndicators>()->continuity_check,
              cot_to_be_expected);
    EXPECT_EQ(elements_in(message).action, Action::connect_backward);
    acknowledge(sip.expect(183));
    set_up_backward(cic);
    sip.send(sip.in_dialog(Method::update).with_sdp(sdp_with_local_status("sendrecv")));
    sip.expect(200);
    EXPECT_EQ(exchange.expect(cic, Type::cot), cot(true));
    return cic;
  }

  /// Up to the UPDATE that confirms our preconditions.
  ScriptedSip::Request call_from_node() {
    const auto request = call_from_exchange(bicc_iam(Procedure::backward, {}, true));
    EXPECT_TRUE(request.sdp_has("a=curr:qos local none"));
    EXPECT_EQ(ipbcp_in(expect_apm(2)).type, Tunnelled::request);
    sip.send(request, ScriptedSip::response(request, 183)
                          .with("Require", "100rel")
                          .with("RSeq", "1")
                          .with_sdp(sdp_with_local_status("sendrecv")));
    sip.answer(sip.expect(Method::prack), 200);
    exchange.send(2, cot(true));
    sip.expect_nothing();
    exchange.send(2, apm({.tunnelled = ipbcp(Tunnelled::accepted)}));
    const auto update = sip.expect(Method::update);
    EXPECT_TRUE(update.sdp_has("a=curr:qos local sendrecv"));
    sip.send(update,
             ScriptedSip::response(update, 200).with_sdp(sdp_with_local_status("sendrecv")));
    return request;
  }
};

TEST_F(AppendixI, figures_2_and_4_from_sip_with_preconditions_and_released_there) {
  start();
  const unsigned cic = call_with_preconditions();
  exchange.send(cic, acm());
  acknowledge(sip.expect(180));
  exchange.send(cic, Type::anm);
  sip.expect(200);
  sip.send_ack();
  EXPECT_TRUE(only_context().passes_towards_ip() && only_context().passes_towards_circuit());
  hang_up(cic);
}

TEST_F(AppendixI, figure_3_from_sip_and_refused) {
  start();
  const unsigned cic = call_with_preconditions();
  exchange.send(cic, rel(Cause::no_circuit_available));
  EXPECT_EQ(sip.expect(503).q850_cause(), 34);  // Table 6-50 has the last word.
  exchange.expect(cic, Type::rlc);
  expect_all_released();
}

TEST_F(AppendixI, figure_5_from_sip_with_segmentation) {
  settings.trunks.front().options.segmentation = true;
  policy().profile = mapping::Profile::sip_i;
  start();
  const Bytes long_text(120, 0x41);
  sip.send(invite().with(iam()
                             .add(isup::ParameterCode::user_to_user_information, long_text)
                             .add(isup::ParameterCode::generic_digits, long_text)));
  const auto [cic, first] = exchange.expect(Type::iam);
  EXPECT_TRUE(exchange.expect(cic, Type::sgm).has(isup::ParameterCode::user_to_user_information));
  EXPECT_TRUE(bicc::has_bearer_data(first));
  exchange.send(cic, apm({}));  // The bearer data have had no room in the IAM either.
  exchange.expect(cic, Type::apm);
  set_up_backward(cic);
  exchange.send(cic, con());
  sip.expect(200);
  sip.send_ack();
  hang_up(cic);
}

TEST_F(AppendixI, figures_6_and_8_from_bicc_with_preconditions_and_released_there) {
  start();
  const auto request = call_from_node();
  sip.answer(request, 180);
  exchange.expect(2, Type::acm);
  EXPECT_EQ(only_context().circuit()->signal, "cg/rt");
  sip.answer(request, 200);
  sip.expect(Method::ack);
  exchange.expect(2, Type::anm);
  exchange.send(2, rel());
  exchange.expect(2, Type::rlc);
  sip.answer(sip.expect(Method::bye), 200);
  expect_all_released();
}

TEST_F(AppendixI, figure_7_from_bicc_and_refused) {
  start();
  sip.answer(call_from_node(), 484);
  EXPECT_EQ(cause_in(complete_our_release(2)), 28);
  expect_all_released();
}

TEST_F(AppendixI, figure_9_from_bicc_with_segmentation) {
  start();
  exchange.send(
      2, bicc_iam(Procedure::backward).set(isup::OptionalForwardCallIndicators{.segmented = true}));
  sip.expect_nothing();
  exchange.send(
      2, isup::Message(Type::sgm).add(isup::ParameterCode::user_to_user_information, hex("0441")));
  EXPECT_NE(sip.expect(Method::invite).header("User-to-User"), "");
  EXPECT_EQ(ipbcp_in(expect_apm(2)).type, Tunnelled::request);
}

using BiccSetUp = BiccRig;

TEST_F(BiccSetUp, when_ours_is_fast_forward_then_the_iam_has_the_gateways_request) {
  start();
  sip.send(invite());
  const auto [cic, message] = exchange.expect(Type::iam);
  const Elements elements = elements_in(message);
  EXPECT_EQ(elements.action, Action::connect_forward);
  EXPECT_EQ(elements.kind, bicc::BearerKind::ip_rtp);
  EXPECT_TRUE(elements.uses_tunnel);
  EXPECT_EQ(ipbcp_in(elements).endpoint, only_context().circuit()->local->endpoint);
  EXPECT_EQ(only_context().circuit()->property("threegup/initdir"), "Out");
  accept_bearer(cic, {Action::forward_with_notification});
  EXPECT_EQ(expect_apm(cic), Elements{Action::connected});
  exchange.send(cic, con());
  sip.expect(200);
  sip.send_ack();
  hang_up(cic);
}

TEST_F(BiccSetUp, when_ours_is_delayed_then_the_request_follows_and_the_answer_waits_for_it) {
  bearers().procedure = Procedure::delayed_forward;
  start();
  sip.send(invite());
  const auto [cic, message] = exchange.expect(Type::iam);
  EXPECT_EQ(elements_in(message).tunnelled, Bytes());
  exchange.send(cic, acm());
  sip.expect(180);
  advance(30s);
  exchange.send(cic, apm({Action::forward_without_notification}));
  EXPECT_EQ(ipbcp_in(expect_apm(cic)).type, Tunnelled::request);
  exchange.send(cic, Type::anm);
  sip.expect_nothing();
  exchange.send(cic, apm({.tunnelled = ipbcp(Tunnelled::accepted)}));
  sip.expect(200);
  sip.send_ack();
  hang_up(cic);
}

TEST_F(BiccSetUp, when_theirs_is_forward_with_notification_then_the_invite_waits_for_connected) {
  bearers().asks_for_notification = true;
  start();
  exchange.send(2, bicc_iam(Procedure::fast_forward));
  const Elements fast = expect_apm(2);
  EXPECT_EQ(fast.action, Action::forward_with_notification);
  EXPECT_EQ(ipbcp_in(fast).type, Tunnelled::accepted);
  EXPECT_EQ(to_hex(fast.address), "3500017f000001" + std::string(26, '0'));
  EXPECT_EQ(only_context().circuit()->property("threegup/initdir"), "In");

  exchange.send(4, bicc_iam(Procedure::delayed_forward));
  EXPECT_EQ(expect_apm(4).tunnelled, Bytes());
  exchange.send(3, bicc_iam(Procedure::delayed_forward));
  expect_apm(3);
  exchange.send(3, apm({Action::connected}));  // It is no bearer by itself.
  sip.expect_nothing();
  exchange.send(3, rel());
  exchange.expect(3, Type::rlc);
  exchange.send(4, apm({.tunnelled = ipbcp(Tunnelled::request)}));
  EXPECT_EQ(expect_apm(4).action, Action::none);
  sip.expect_nothing();
  for (const unsigned cic : {2U, 4U}) {
    exchange.send(cic, apm({Action::connected}));
    sip.answer(sip.expect(Method::invite), 486);
    complete_our_release(cic);
  }
  expect_all_released();
}

TEST_F(BiccSetUp, when_a_cot_is_announced_then_the_bearer_alone_is_not_enough) {
  start();
  exchange.send(2, bicc_iam(Procedure::fast_forward, {}, true));
  expect_apm(2);
  sip.expect_nothing();
  exchange.send(2, cot(true));
  sip.expect(Method::invite);
}

TEST_F(BiccSetUp, when_the_data_are_segmented_then_the_rest_follows_an_acknowledgement) {
  settings.trunks.front().options.segmentation = true;
  policy().profile = mapping::Profile::sip_i;
  start();
  sip.send(
      invite().with(iam().add(isup::ParameterCode::user_to_user_information, Bytes(120, 0x41))));
  const auto [cic, first] = exchange.expect(Type::iam);
  EXPECT_LE(isup::encode(isup::bicc(), isup::Cic(cic), first)->size(), 268U);
  exchange.expect_nothing();
  exchange.send(cic, apm({}));
  const isup::Message second = exchange.expect(cic, Type::apm);

  // The same two messages make a call in the other direction.
  exchange.send(2, first);
  EXPECT_EQ(expect_apm(2), Elements{});
  exchange.send(2, second);
  EXPECT_EQ(ipbcp_in(expect_apm(2)).type, Tunnelled::accepted);
  sip.expect(Method::invite);
}

TEST_F(BiccSetUp, when_sip_carries_isup_then_no_bearer_element_crosses) {
  policy().profile = mapping::Profile::sip_i;
  start();
  const auto request = call_from_exchange(bicc_iam(Procedure::fast_forward));
  EXPECT_FALSE(request.isup()->has<isup::ApplicationTransport>());
  expect_apm(2);
  sip.send(request, ScriptedSip::response(request, 200)
                        .with_sdp()
                        .with(with_bearer(con(), encode(Elements{Action::modify_codec}))));
  sip.expect(Method::ack);
  EXPECT_FALSE(bicc::has_bearer_data(exchange.expect(2, Type::con)));
  exchange.send(2, apm({Action::connected}));
  sip.send(sip.in_dialog(Method::info).with(apm({Action::modify_codec})));
  sip.expect(200);
  hang_up(2);
}

TEST_F(BiccSetUp, when_a_real_iam_has_a_codec_list_and_ipbcp_then_it_sets_up_a_call) {
  REQUIRE_CORPUS();
  leave_unrecorded();
  settings.trunks.front().circuits.front().cics = {{isup::Cic(18), isup::Cic(18)}};
  start();
  std::string octets(as_text(corpus_table("bicc.tsv").at(0).content));
  for (auto at = octets.find("192.168"); at != std::string::npos; at = octets.find("192.168")) {
    octets.replace(at, 7, "127.168");
  }
  exchange.send_octets(as_octets(octets));
  const Elements response = expect_apm(18);
  EXPECT_EQ(response.action, Action::forward_without_notification_and_codec);
  EXPECT_EQ(response.codec, (bicc::Codec{bicc::Codec::Organisation::itu, 1}));
  EXPECT_EQ(ipbcp_in(response).codecs.at(0).encoding, "VND.3GPP.IUFP");
  const auto request = sip.expect(Method::invite);
  sip.send(request, ScriptedSip::response(request, 200).with_sdp());
  sip.expect(Method::ack);
  exchange.expect(18, Type::con);
  hang_up(18);
}

TEST_F(BiccSetUp, when_the_other_node_does_not_accept_then_the_cause_says_why) {
  start();
  const auto tunnelling = [](std::string_view text) {
    Bytes pdu = hex("2020");
    ByteWriter(pdu).append(as_octets(text));
    return apm({.tunnelled = pdu});
  };
  for (const auto& [message, status, cause] :
       {std::tuple{apm({.tunnelled = ipbcp(Tunnelled::rejected)}), 488, 47},
        {apm({.tunnelled = ipbcp(Tunnelled::confused)}), 400, 111},
        {tunnelling("v=0\r\nm=audio"), 400, 111},
        {tunnelling("v=0\r\na=ipbcp:1 Accepted\r\n"), 400, 111},
        {with_bearer(isup::Message(Type::apm), hex("01 85 83")), 400, 111},
        {with_bearer(isup::Message(Type::apm), hex("e5 82 83 00")), 480, 31}}) {
    const unsigned cic = call_from_sip();
    exchange.send(cic, message);
    EXPECT_EQ(sip.expect(status).q850_cause(), cause);
    EXPECT_EQ(cause_in(complete_our_release(cic)), cause);
  }
  const unsigned cic = call_from_sip();
  expect_silence_for(10s);
  sip.expect(504);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 102);
  expect_all_released();
}

TEST_F(BiccSetUp, when_an_iam_has_no_bearer_that_we_can_set_up_then_the_cause_says_why) {
  start();
  const auto asking = [](const Elements& elements) { return with_bearer(iam(), encode(elements)); };
  for (const auto& [message, cause] :
       {std::pair{iam(), 111},
        {asking({.action = Action::connect_forward, .kind = bicc::BearerKind::aal2}), 79},
        {asking({.action = Action::connect_forward, .kind = bicc::BearerKind::ip_rtp}), 79},
        {asking({.action = Action::use_idle, .uses_tunnel = true}), 79},
        {bicc_iam(Procedure::backward, {{bicc::Codec::Organisation::etsi, 0}}), 47}}) {
    exchange.send(2, message);
    EXPECT_EQ(cause_in(complete_our_release(2)), cause);
  }
  exchange.send(2, asking({.action = Action::connect_forward, .tunnelled = hex("2120")}));
  EXPECT_EQ(to_hex(expect_apm(2).tunnelled), "6020");  // Q.1990: the version is not supported.
  EXPECT_EQ(cause_in(complete_our_release(2)), 111);

  exchange.send(2, bicc_iam(Procedure::delayed_forward));
  expect_apm(2);
  expect_silence_for(10s);
  EXPECT_EQ(cause_in(complete_our_release(2)), 102);
  expect_all_released();
}

TEST_F(BiccSetUp, when_an_element_is_unknown_then_its_instructions_are_followed) {
  start();
  const unsigned cic = answered_from_sip();
  const auto with_unknown = [](std::string_view instructions) {
    return with_bearer(isup::Message(Type::apm),
                       hex("01 82 91 13  e5 82" + std::string(instructions) + "00"));
  };
  exchange.send(cic, with_unknown("81"));  // Discard the element.
  EXPECT_EQ(expect_apm(cic).action, Action::stop_signal_acknowledged);
  exchange.send(cic, with_unknown("86"));  // Discard the data, and say so.
  EXPECT_EQ(expect_apm(cic).report,
            (bicc::CompatibilityReport{bicc::CompatibilityReport::Reason::data_discarded, {0xE5}}));
  hang_up(cic);
}

TEST_F(BiccSetUp, when_dtmf_comes_from_either_side_then_it_crosses_out_of_band) {
  start();
  const unsigned cic = answered_from_sip();
  const auto detect = [&](const char* event) {
    EXPECT_TRUE(media_gateway.notify(only_context().ip()->name,
                                     {event, {h248::Element::property("tid", "do")}}));
    advance(0ms);
  };
  detect("dd/std");
  EXPECT_EQ(expect_apm(cic),
            (Elements{.action = Action::start_signal, .signal = bicc::Signal{11}}));
  detect("dd/etd");
  EXPECT_EQ(expect_apm(cic), Elements{Action::stop_signal});

  exchange.send(cic, apm({.action = Action::start_signal_and_notify, .signal = bicc::Signal{10}}));
  EXPECT_EQ(expect_apm(cic).action, Action::start_signal_acknowledged);
  EXPECT_EQ(only_context().ip()->signal, "dg/ds");
  exchange.send(cic, apm({Action::stop_signal}));
  EXPECT_EQ(only_context().ip()->signal, "");
  exchange.send(cic,
                apm({.action = Action::start_signal_and_notify, .signal = bicc::Signal{0x40}}));
  EXPECT_EQ(expect_apm(cic).action, Action::start_signal_rejected);
  inject("refuse modify 513 1");
  exchange.send(cic, apm({.action = Action::start_signal, .signal = bicc::Signal{1, 80}}));
  hang_up(cic);
}

TEST_F(BiccSetUp, when_codes_move_or_go_at_a_reload_then_their_calls_end_first) {
  start();
  const unsigned cic = answered_from_sip();
  settings.trunks.front().circuits.front().cics = {{isup::Cic(70'000), isup::Cic(70'001)}};
  reconfigure();
  exchange.acknowledge_resets();
  EXPECT_EQ(switchboard->trunks().at(0).leaving_circuits, 1U);
  hang_up(cic);
  EXPECT_EQ(switchboard->circuits("pstn").size(), 2U);
  EXPECT_GE(call_from_sip(), 70'000U);
}

struct TwoBiccGateways : BiccRig {
  TwoBiccGateways() {
    add_second_gateway();
    bearers().gateways.emplace_back("mgw2");
    bearers().procedure = Procedure::backward;
    start();
    second_gateway->controller.start();
    advance(100ms);
  }

  void place_call() {
    sip.send(invite());
    advance(100ms);
    exchange.expect(Type::iam);
  }
};

TEST_F(TwoBiccGateways, when_calls_come_then_each_takes_the_least_loaded_that_will_have_it) {
  place_call();
  place_call();
  EXPECT_EQ(media_gateway.context_count(), 1U);
  EXPECT_EQ(second_gateway->lab.context_count(), 1U);
  inject("refuse add 510");
  place_call();
  EXPECT_EQ(media_gateway.context_count(), 1U);
  EXPECT_EQ(second_gateway->lab.context_count(), 2U);
}

}  // namespace
}  // namespace sipigw::test
