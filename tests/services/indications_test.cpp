#include <fmt/core.h>

#include "services/fixture.hpp"
#include "sipigw/services/notifications.hpp"
#include "sipigw/services/refusals.hpp"

// Tables are those of Q.1912.5.

namespace sipigw::test {
namespace {

using Indications = ServicesFixture;

const sipmsg::Headers waiting{
    {"Alert-Info", "<http://example.net/a>, <urn:alert:service:call-waiting>"}};
const sipmsg::Headers completable{
    {"Call-Info", "<sip:as.example.net>;purpose=call-completion;m=BS"}};
const sipmsg::Headers greeting{{"User-to-User", "04abCD;encoding=hex"}};

TEST_F(Indications, when_the_call_is_waiting_then_tables_b_8_1_and_b_8_2_hold) {
  for (const isup::Message& message : {acm(), cpg(1), cpg(2)}) {
    const auto response =
        provisional_for(with(message, Code::generic_notification_indicator, "e0"));
    EXPECT_EQ(code(response->status), 180);
    EXPECT_EQ(header(*response, "Alert-Info"), "<urn:alert:service:call-waiting>");
  }
  invite_for(iam());
  EXPECT_EQ(encoded(progress_for(180, waiting)), "060621012c01e000");
  invite_for(iam());
  progress_for(180, {});
  EXPECT_EQ(encoded(progress_for(180, waiting)), "2c01012c01e000");
}

TEST_F(Indications, when_the_trunk_is_ansi_then_notifications_have_its_parameter) {
  trunk.variant = &isup::ansi();
  invite_for(iam());
  EXPECT_EQ(parameter(progress_for(180, waiting), Code::notification_indicator), "e0");
  EXPECT_EQ(services::hold_asked_by(with(cpg(2), Code::notification_indicator, "f9"), services),
            true);
}

TEST_F(Indications, when_a_message_holds_or_retrieves_then_its_service_decides) {
  using Switch = bool mapping::ServicePolicy::*;
  const auto notice = [](Type type, std::string_view contents) {
    return with(isup::Message(type), Code::generic_notification_indicator, contents);
  };
  // Tables B.7-1, B.9-1 and B.13-1, and B.11.
  const std::vector<std::tuple<isup::Message, bool, Switch>> rows{
      {notice(Type::cpg, "f9"), true, &mapping::ServicePolicy::hold},
      {notice(Type::cpg, "02fa"), false, &mapping::ServicePolicy::hold},
      {notice(Type::fac, "e9"), false, &mapping::ServicePolicy::transfer},
      {notice(Type::fac, "ea"), false, &mapping::ServicePolicy::transfer},
      {notice(Type::cpg, "c2"), false, &mapping::ServicePolicy::conference},
      {notice(Type::cpg, "c3"), false, &mapping::ServicePolicy::conference},
      {notice(Type::cpg, "c5"), true, &mapping::ServicePolicy::conference},
      {notice(Type::cpg, "c6"), false, &mapping::ServicePolicy::conference},
      {decoded("0d0000"), true, &mapping::ServicePolicy::terminal_portability},
      {decoded("0e0000"), false, &mapping::ServicePolicy::terminal_portability}};
  for (const auto& [message, holds, service] : rows) {
    mapping::ServicePolicy changed;
    EXPECT_EQ(services::hold_asked_by(message, changed), holds);
    changed.*service = false;
    EXPECT_EQ(services::hold_asked_by(message, changed), std::nullopt);
  }
  EXPECT_EQ(services::hold_asked_by(decoded("0d0100"), services), std::nullopt);
  EXPECT_EQ(services::hold_asked_by(notice(Type::cpg, "c4"), services), std::nullopt);
}

TEST_F(Indications, when_the_exchange_offers_completion_then_table_b_10_1_holds) {
  const std::string info = "<sip:127.0.0.1:5060>;purpose=call-completion;m=";
  for (const isup::Message& message : {acm(), cpg(1)}) {
    EXPECT_EQ(
        header(*provisional_for(with(message, Code::ccnr_possible_indicator, "01")), "Call-Info"),
        info + "NR");
    EXPECT_EQ(
        header(*provisional_for(with(message, Code::ccnr_possible_indicator, "00")), "Call-Info"),
        "none");
  }
  EXPECT_EQ(header(release_for(decoded("0c020003849181"), 486), "Call-Info"), info + "BS");
  EXPECT_EQ(header(release_for(decoded("0c020003849182"), 486), "Call-Info"), "none");
  EXPECT_EQ(parameter(iam_for({}), Code::ccss), "none");
  EXPECT_EQ(parameter(iam_for(completable), Code::ccss), "01");
  request_uri += ";m=NR";
  EXPECT_EQ(parameter(iam_for({}), Code::ccss), "01");
}

TEST_F(Indications, when_sip_offers_completion_then_table_b_10_4_holds) {
  for (const std::string mode : {"BS", "NR"}) {
    services.recalls_after_no_reply = mode == "NR";
    const auto invite = invite_for(with(iam(), Code::ccss, "01"));
    EXPECT_TRUE(invite.request_uri.ends_with(";m=" + mode));
    EXPECT_TRUE(header(invite, "Call-Info").ends_with(";purpose=call-completion;m=" + mode));
  }
  EXPECT_EQ(parameter(progress_for(180, completable), Code::ccnr_possible_indicator), "01");
  EXPECT_EQ(parameter(rel_for(486, completable), Code::cause_indicators), "8a9101");
  EXPECT_EQ(parameter(rel_for(486, {}), Code::cause_indicators), "8a91");
}

TEST_F(Indications, when_completion_is_refused_then_the_exchange_hears_that_it_is_not_possible) {
  services.call_completion = false;
  EXPECT_EQ(header(invite_for(with(iam(), Code::ccss, "01")), "Call-Info"), "none");
  EXPECT_EQ(parameter(progress_for(180, completable), Code::ccnr_possible_indicator), "00");
  EXPECT_EQ(parameter(rel_for(486, completable), Code::cause_indicators), "8a9102");
  EXPECT_EQ(parameter(rel_for(404, {}), Code::cause_indicators), "8a81");
  EXPECT_EQ(header(release_for(decoded("0c020003849181"), 486), "Call-Info"), "none");
}

TEST_F(Indications, when_the_invite_has_user_information_then_each_message_carries_some) {
  const std::string written = "04ABCD;encoding=hex;purpose=isdn-uui;content=isdn-uui";
  const auto informing = [](const isup::Message& message) {
    return with(message, Code::user_to_user_information, "04abcd");
  };
  EXPECT_EQ(parameter(iam_for(greeting), Code::user_to_user_information), "04abcd");
  EXPECT_EQ(header(*provisional_for(informing(acm())), "User-to-User"), written);
  EXPECT_EQ(header(*provisional_for(informing(cpg(2))), "User-to-User"), written);
  EXPECT_EQ(header(success_for(informing(con())), "User-to-User"), written);
  EXPECT_EQ(header(release_for(informing(rel()), 0), "User-to-User"), written);

  EXPECT_EQ(header(invite_for(informing(iam())), "User-to-User"), written);
  for (const isup::Message& made : {progress_for(180, greeting), answer_for(greeting),
                                    rel_for(0, greeting), rel_for(486, greeting)}) {
    EXPECT_EQ(parameter(made, Code::user_to_user_information), "04abcd");
    EXPECT_EQ(parameter(made, Code::user_to_user_indicators), "none");
  }
  invite_for(iam());
  EXPECT_EQ(parameter(rel_for(0, greeting), Code::user_to_user_information), "none");
}

TEST_F(Indications,
       when_user_information_is_not_of_the_isdn_package_or_malformed_then_it_is_dropped) {
  const auto mapped = [&](const std::string& value) {
    return parameter(iam_for({{"User-to-User", value}}), Code::user_to_user_information);
  };
  EXPECT_EQ(mapped("\"0401\";purpose=isdn-uui;content=isdn-uui"), "0401");
  EXPECT_EQ(mapped("ff;purpose=other, 0401"), "0401");
  EXPECT_EQ(mapped(std::string(258, '4')), std::string(258, '4'));
  for (const char* const other : {"04;purpose=other", "04;content=other", "04;encoding=other"}) {
    EXPECT_EQ(mapped(other), "none");
  }
  EXPECT_TRUE(context.defects.empty());
  for (const std::string& malformed : {std::string("041"), std::string("0x04"), std::string("zz"),
                                       std::string("04, 05"), std::string(260, '4')}) {
    EXPECT_EQ(mapped(malformed), "none");
  }
  EXPECT_EQ(context.defects.size(), 5U);
}

TEST_F(Indications, when_a_user_to_user_service_cannot_be_given_then_the_exchange_is_told) {
  const auto response_to = [&](const isup::Message& message) {
    invite_for(message);
    return parameter(progress_for(180, {}), Code::user_to_user_indicators);
  };
  EXPECT_EQ(response_to(with(iam(), Code::user_to_user_indicators, "04")), "03");
  EXPECT_EQ(response_to(with(iam(), Code::user_to_user_indicators, "50")), "29");
  EXPECT_EQ(parameter(answer_for({}), Code::user_to_user_indicators), "none");
  for (const char* const essential : {"06", "18", "60"}) {
    invite_for(with(iam(), Code::user_to_user_indicators, essential));
    EXPECT_EQ(refusal.value().cause, isup::Cause::facility_rejected);
    EXPECT_EQ(refusal->diagnostics, hex("2a01"));
  }
  services.user_to_user = false;
  EXPECT_EQ(response_to(with(iam(), Code::user_to_user_information, "04")), "81");
  EXPECT_EQ(encoded(services::refusal_of(decoded("1f 02 01 2a0140 00"), services).value()),
            "21020204028a9d2a012100");
}

TEST_F(Indications, when_reverse_charging_is_asked_for_then_it_is_refused) {
  const std::string invoke = "91 a1 0d 020107 06080011856003010101";
  invite_for(with(iam(), Code::remote_operations, invoke));
  EXPECT_EQ(refusal.value().cause, isup::Cause::facility_rejected);
  const auto fac = with(isup::Message(Type::fac), Code::remote_operations, invoke);
  EXPECT_EQ(parameter(services::refusal_of(fac, services).value(), Code::remote_operations),
            "91a406020107810101");
  for (const char* const other : {"91a106020107020101", "91a1ff", "91"}) {
    invite_for(with(iam(), Code::remote_operations, other));
    EXPECT_FALSE(refusal);
  }
  services.refuses_reverse_charging = false;
  invite_for(with(iam(), Code::remote_operations, invoke));
  EXPECT_FALSE(refusal);
}

TEST_F(Indications, when_a_transfer_asks_about_loops_then_the_answer_is_insufficient_information) {
  const auto response = services::refusal_of(decoded("40 01 440100 430107 00"), services).value();
  EXPECT_EQ(parameter(response, Code::loop_prevention_indicators), "01");
  EXPECT_EQ(parameter(response, Code::call_transfer_reference), "07");
  EXPECT_FALSE(services::refusal_of(response, services));
}

TEST_F(Indications, when_an_iam_has_mlpp_or_gvns_then_it_makes_the_invite_of_a_basic_call) {
  const sipmsg::Message basic = invite_for(iam());
  EXPECT_EQ(invite_for(with(iam(), Code::mlpp_precedence, "010490000001")), basic);
  EXPECT_EQ(invite_for(with(iam(), Code::forward_gvns, "012101431321")), basic);
  EXPECT_FALSE(refusal);
  EXPECT_EQ(parameter(progress_for(180, {}), Code::optional_backward_call_indicators), "none");
}

}  // namespace
}  // namespace sipigw::test
