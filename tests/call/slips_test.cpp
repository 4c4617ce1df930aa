#include "call/dial_plan/site.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/services.hpp"

// A slip in a part of a SIP message that the call does not need costs nothing.

namespace sipigw::test {
namespace {

using isup::Presentation;

struct Slips : DialPlanSite {
  static Sip with_history(const std::string& first_uri) {
    return invite().with("History-Info", fmt::format("<{}>;index=1, <sip:+49305550100@a;user=phone>"
                                                     ";index=1.1;mp=1",
                                                     first_uri));
  }
  /// With "--b" where "--b--" belongs.
  static Sip unclosed(Sip message) {
    std::string& body = message.message.body;
    body.erase(body.rfind("--"), 2);
    return message;
  }
};

TEST_F(Slips, when_an_invite_has_unquoted_names_then_the_call_is_made_and_our_bye_is_well_formed) {
  open();
  const unsigned cic =
      call_from_sip(invite()
                        .with("From", "Jörg Probe <sip:+49895550199@a;user=phone> x;tag=caller")
                        .with("To", "Doe, Jane <sip:+49305550100@b>;x=\"open")
                        .with("Contact", "Probe, Jörg <sip:probe@127.0.0.1:5070>")
                        .with("Record-Route", "Edge, West <sip:127.0.0.1:5070;lr>"));
  exchange.send(cic, con());
  const std::string our_tag(sip.expect(200).message.to_tag());
  ASSERT_FALSE(our_tag.empty());
  sip.send_ack();
  exchange.send(cic, rel());
  const auto bye = sip.expect(Method::bye);
  EXPECT_EQ(bye.message.request_uri, "sip:probe@127.0.0.1:5070");
  EXPECT_EQ(bye.header("Route"), "\"Edge, West\" <sip:127.0.0.1:5070;lr>");
  EXPECT_EQ(bye.header("To"), "\"Jörg Probe\" <sip:+49895550199@a;user=phone>;tag=caller");
  EXPECT_EQ(bye.header("From"), "\"Doe, Jane\" <sip:+49305550100@b>;x=\"open\";tag=" + our_tag);
  sip.answer(bye, 200);
  exchange.expect(cic, Type::rlc);
  expect_all_released();
}

TEST_F(Slips, when_an_answer_has_them_then_its_target_tag_and_number_are_read) {
  open();
  const auto request = call_from_exchange(
      iam().set(isup::OptionalForwardCallIndicators{.connected_line_identity_requested = true}));
  sip.send(request, ScriptedSip::response(request, 200)
                        .with_sdp()
                        .with("To", "\"Doe " + request.header("To") + ";=;tag=callee")
                        .with("Contact", "Doe, Jane <sip:jane@127.0.0.1:5070>")
                        .with("P-Asserted-Identity", "\"Jane\" Doe <tel:+49305550177>"));
  EXPECT_EQ(exchange.expect(2, Type::con).get<isup::ConnectedNumber>()->digits, "305550177");
  const auto ack = sip.expect(Method::ack);
  EXPECT_EQ(ack.message.request_uri, "sip:jane@127.0.0.1:5070");
  EXPECT_EQ(ack.header("To"), request.header("To") + ";tag=callee");
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(200);
  complete_our_release(2);
  expect_all_released();
}

TEST_F(Slips, when_an_identity_has_one_then_its_number_is_sent_unless_it_is_in_doubt) {
  open();
  const auto calling = [&](const char* identity) {
    return calling_in(iam_for(invite().with("P-Asserted-Identity", identity)));
  };
  const std::string meant = calling("<tel:+49405550111>");
  EXPECT_TRUE(meant.starts_with("405550111"));
  EXPECT_EQ(calling("Doe, Jane <tel:+49405550111>"), meant);
  EXPECT_EQ(calling("\"Jörg <tel:+49405550111>;=1"), meant);
  EXPECT_FALSE(calling("\"a\" <tel:+49405550111>\" <tel:+49405550122>").starts_with("4055501"));
}

TEST_F(Slips, when_a_multipart_body_lacks_its_last_dashes_then_its_isup_counts) {
  carrier_keys = "protocol: sip-i, trusted: true";
  open();
  const isup::Message from_payphone = iam().set(isup::ParameterCode{0x09}, Bytes{0x0F});
  const auto made = iam_for(unclosed(invite().with(from_payphone)));
  EXPECT_EQ(made, iam_for(invite().with(from_payphone)));
  EXPECT_NE(made, iam_for(invite()));

  const auto request = call_from_exchange();
  sip.send(request, unclosed(ScriptedSip::response(request, 200).with_sdp().with(con())));
  exchange.expect(2, Type::con);
  sip.expect(Method::ack);
  EXPECT_EQ(switchboard->counters().malformed_sip_messages, 0U);
}

TEST_F(Slips, when_history_info_has_an_unescaped_reason_then_the_diversion_is_read_as_meant) {
  open();
  for (const char* const uri : {"sip:+4930111@a;user=phone", "tel:+4930111"}) {
    for (const char* const text : {"", ";text=\"Busy\"", ";text=\"Busy here, <a@b> & 100%\"",
                                   ";text=Busy here", ";text=\"Busy"}) {
      for (const auto& [before, after] : {std::pair{"", ""},
                                          {"Privacy=history&", ""},
                                          {"Privacy=history;", ""},
                                          {"", "&Privacy=history"},
                                          {"", "&Privacy = history"}}) {
        const std::string first =
            fmt::format("{}?{}Reason=SIP;cause=486{}{}", uri, before, text, after);
        SCOPED_TRACE(first);
        const auto made = iam_for(with_history(first));
        const auto number = made.get<isup::RedirectingNumber>();
        ASSERT_TRUE(number);
        EXPECT_EQ(number->digits, "30111");
        EXPECT_EQ(number->presentation == Presentation::restricted,
                  first.find("Privacy") != std::string::npos);
        EXPECT_EQ(made.get<isup::RedirectionInformation>()->reason,
                  isup::RedirectingReason::user_busy);
      }
    }
  }
  EXPECT_EQ(switchboard->counters().malformed_sip_messages, 0U);
}

TEST_F(Slips, when_diversion_has_one_then_a_withheld_number_stays_withheld) {
  open();
  for (const auto& [value, is_withheld] : {
           std::pair{"Doe, Jane <tel:+4930111>;reason=user-busy", false},
           {"Jörg <tel:+4930111>;privacy=off", false},
           {"Doe, Jane <tel:+4930111>;privacy=full", true},
           {"<tel:+4930111> privacy=full", true},
           {"<tel:+4930111> x privacy=full", true},
           {"<tel:+4930111>;reason=user-busy privacy=full", true},
           {"<tel:+4930111>;reason=\"user-busy;privacy=\"full\"", true},
           {"<tel:+4930111>;privacy=off;privacy full", true},
       }) {
    const auto number = iam_for(invite().with("Diversion", value)).get<isup::RedirectingNumber>();
    ASSERT_TRUE(number) << value;
    EXPECT_EQ(number->digits, "30111");
    EXPECT_EQ(number->presentation == Presentation::restricted, is_withheld) << value;
  }
}

}  // namespace
}  // namespace sipigw::test
