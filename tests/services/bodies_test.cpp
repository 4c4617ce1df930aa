#include <fmt/core.h>

#include "services/fixture.hpp"
#include "sipigw/services/conference.hpp"
#include "sipigw/services/identification.hpp"

// Tables are those of Q.1912.5.

namespace sipigw::test {
namespace {

using Bodies = ServicesFixture;
using enum isup::Notification;

sipmsg::BodyPart cug(std::string_view indicator, std::string_view code = "00A7") {
  return {.type = {"application/vnd.etsi.cug+xml"},
          .content =
              fmt::format("<x:cug xmlns:x='urn:x'><x:networkIndicator>0490</x:networkIndicator>"
                          "<x:cugInterlockBinaryCode>{}</x:cugInterlockBinaryCode>"
                          "<x:cugCommunicationIndicator>{}</x:cugCommunicationIndicator></x:cug>",
                          code, indicator)};
}

isup::Message cug_iam(std::string_view indicators) {
  return with(with(iam(), Code::optional_forward_call_indicators, indicators),
              Code::closed_user_group_interlock_code, "049000a7");
}

TEST_F(Bodies, when_an_invite_names_a_group_then_tables_b_14_2_and_b_14_3_hold) {
  for (const auto& [indicator, expected] : {std::pair{"00", "none none"},
                                            {"01", "none none"},
                                            {"10", "02 049000a7"},
                                            {"11", "03 049000a7"}}) {
    for (const char* const code : {"00A7", "0000000010100111"}) {
      const auto made = iam_for({}, {cug(indicator, code)});
      EXPECT_EQ(parameter(made, Code::optional_forward_call_indicators) + " " +
                    parameter(made, Code::closed_user_group_interlock_code),
                expected);
      EXPECT_FALSE(refusal);
    }
  }
}

TEST_F(Bodies, when_the_group_cannot_be_kept_then_table_b_14_4_holds_in_both_directions) {
  for (bool* const condition :
       {&trunk.has_closed_user_groups, &policy.trusted, &services.closed_user_group}) {
    *condition = false;
    EXPECT_EQ(parameter(iam_for({}, {cug("10")}), Code::closed_user_group_interlock_code), "none");
    EXPECT_FALSE(refusal);
    iam_for({}, {cug("11")});
    EXPECT_EQ(code(refusal.value().status), 403);
    *condition = true;
  }
  policy.trusted = false;
  EXPECT_EQ(invite_for(cug_iam("02")).body, "");
  EXPECT_FALSE(refusal);
  invite_for(cug_iam("03"));
  EXPECT_EQ(refusal.value().cause, isup::Cause::facility_rejected);
}

TEST_F(Bodies, when_an_iam_names_a_group_then_tables_b_14_6_and_b_14_7_hold) {
  EXPECT_EQ(invite_for(cug_iam("00")).body, "");
  for (const auto& [indicators, bits, handling, cause] :
       {std::tuple{"02", "10", "optional", 127}, {"03", "11", "required", 29}}) {
    const auto invite = invite_for(cug_iam(indicators));
    EXPECT_EQ(header(invite, "Content-Type"), "application/vnd.etsi.cug+xml");
    EXPECT_EQ(header(invite, "Content-Disposition"), fmt::format("signal;handling={}", handling));
    EXPECT_TRUE(invite.body.ends_with(
        fmt::format("<networkIndicator>0490</networkIndicator><cugInterlockBinaryCode>00A7</"
                    "cugInterlockBinaryCode>"
                    "<cugCommunicationIndicator>{}</cugCommunicationIndicator></cug>",
                    bits)));
    EXPECT_EQ(cause_in(rel_for(415, {})), cause);
  }
}

TEST_F(Bodies,
       when_xml_is_malformed_too_large_too_deep_or_has_entities_then_only_the_service_is_lost) {
  std::string deep = "<cug>";
  for (int level = 0; level < 4000; ++level) {
    deep.insert(5, "<a>").append("</a>");
  }
  const std::vector<std::pair<std::string, std::string>> documents{
      {"<cug>", "mismatch"},
      {"<other/>", "its root is not cug"},
      {deep + "</cug>", "nested more than 12 deep"},
      {cug("11").content + std::string(32768, ' '), "larger than 32768 octets"},
      {"<!DOCTYPE cug [<!ENTITY e '11'>]>" + cug("&e;").content, "document type declaration"},
      {cug("7").content, "not two bits"},
      {cug("10", "xyz").content, "no usable interlock code"}};
  for (const auto& [document, defect] : documents) {
    const auto made = iam_for({}, {{.type = cug("").type, .content = document}});
    EXPECT_EQ(parameter(made, Code::optional_forward_call_indicators), "none");
    EXPECT_FALSE(refusal);
    EXPECT_NE(context.defects.back().find(defect), std::string::npos) << context.defects.back();
  }
  iam_for({}, {cug("11", "xyz")});
  EXPECT_EQ(code(refusal.value().status), 403);
}

TEST_F(Bodies, when_identification_is_asked_for_or_given_then_tables_b_4_2_and_b_4_3_hold) {
  for (unsigned bits = 0; bits < 4; ++bits) {
    const std::string octet = fmt::format("0{}", bits);
    const auto request = services::identification_body(
        with(isup::Message(Type::idr), Code::mcid_request_indicators, octet), context);
    EXPECT_TRUE(request.content.ends_with(
        fmt::format("<request><McidRequestIndicator>{}</McidRequestIndicator>"
                    "<HoldingIndicator>{}</HoldingIndicator></request></mcid>",
                    bits % 2, bits / 2)));
    EXPECT_EQ(parameter(*services::identification_message(request, context),
                        Code::mcid_request_indicators),
              octet);
    const auto response = services::identification_body(
        with(isup::Message(Type::irs), Code::mcid_response_indicators, octet), context);
    EXPECT_TRUE(response.content.ends_with(
        fmt::format("<response><McidResponseIndicator>{}</McidResponseIndicator>"
                    "<HoldingProvidedIndicator>{}</HoldingProvidedIndicator></response></mcid>",
                    bits % 2, bits / 2)));
    EXPECT_EQ(parameter(*services::identification_message(response, context),
                        Code::mcid_response_indicators),
              octet);
  }
  EXPECT_FALSE(services::identification_message({.content = "<mcid/>"}, context));
}

TEST_F(Bodies, when_an_irs_has_numbers_then_the_screened_ones_cross_with_their_restriction) {
  policy.numbers.as_tel_uri = true;
  const auto body_for = [&](std::string_view calling, std::string_view generic) {
    return services::identification_body(
        with(with(isup::Message(Type::irs), Code::calling_party_number, calling),
             Code::generic_number, generic),
        context);
  };
  const auto body = body_for("8315031101", "060410331122");
  EXPECT_TRUE(body.content.ends_with(
      "<OrigPartyIdentity>tel:+4930111</OrigPartyIdentity>"
      "<OrigPartyPresentationRestriction>true</OrigPartyPresentationRestriction>"
      "<GenericNumber>tel:+331122</GenericNumber>"
      "<GenericNumberPresentationRestriction>false</GenericNumberPresentationRestriction>"
      "</response></mcid>"));
  const auto irs = *services::identification_message(body, context);
  EXPECT_EQ(parameter(irs, Code::calling_party_number), "8317031101");
  EXPECT_EQ(parameter(irs, Code::generic_number), "060410331122");
  EXPECT_EQ(body_for("8310031101", "060412331122").content.find("tel:"), std::string::npos);
}

class ConferenceDocuments : public testing::Test {
 protected:
  static std::string user(std::string_view number, std::string_view status,
                          std::string_view more = "") {
    return fmt::format(
        "<user entity='tel:{0}'><endpoint entity='sip:{0}@example.net'>"
        "<status>{1}</status>{2}</endpoint></user>",
        number, status, more);
  }

  std::vector<isup::Notification> follow(std::string_view state, const std::string& users) {
    return *conference.follow(fmt::format(
        "<conference-info state='{0}' version='{1}'><conference-state><active>true</active>"
        "</conference-state><users state='{0}'>{2}</users></conference-info>",
        state, ++version, users));
  }

  using News = std::vector<isup::Notification>;
  unsigned version = 0;
  services::Conference conference{.our_contact = "sip:127.0.0.1:5060",
                                  .served_number = mapping::TelephoneNumber{true, "4930"}};
};

TEST_F(ConferenceDocuments,
       when_participants_change_then_each_change_has_the_notification_of_b_12_2_3) {
  const std::string owner = "<joining-method>focus-owner</joining-method>";
  EXPECT_EQ(follow("full", user("+4930", "connected")), News{conference_established});
  EXPECT_EQ(follow("partial", user("+1", "connected") + user("+2", "connected", owner)),
            (News{other_party_added, other_party_added}));
  EXPECT_EQ(follow("partial", user("+4930", "on-hold")), News{isolated});
  EXPECT_EQ(follow("partial", user("+1", "on-hold")), News{other_party_isolated});
  EXPECT_EQ(follow("partial", user("+4930", "connected")), News{reattached});
  EXPECT_EQ(follow("partial", user("+1", "connected")), News{other_party_reattached});
  EXPECT_EQ(follow("partial", user("+1", "disconnected")), News{other_party_disconnected});
  EXPECT_EQ(follow("partial", user("+2", "disconnected")), News{});
}

TEST_F(ConferenceDocuments, when_a_document_is_full_or_stale_then_only_what_is_new_is_told) {
  const std::string two = user("+4930", "connected") + user("+1", "connected");
  follow("full", two);
  EXPECT_EQ(follow("full", two), News{});
  --version;
  EXPECT_EQ(follow("full", ""), News{});
  EXPECT_EQ(follow("full", user("+4930", "connected")), News{other_party_disconnected});
  EXPECT_EQ(follow("partial",
                   "<user entity='sip:a@b'><endpoint entity='sip:127.0.0.1:5060'>"
                   "<status>connected</status></endpoint></user>"),
            News{});
}

TEST_F(ConferenceDocuments, when_a_conference_is_huge_then_memory_and_notifications_are_bounded) {
  for (int round = 0; round < 4; ++round) {
    std::string users;
    for (int each = 0; each < 100; ++each) {
      users += user(fmt::format("+1{}{:02}", round, each), "connected");
    }
    EXPECT_LE(follow("partial", users).size(), 16U);
  }
  EXPECT_EQ(conference.endpoints.size(), 256U);
}

}  // namespace
}  // namespace sipigw::test
