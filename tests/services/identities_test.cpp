#include <fmt/format.h>

#include "services/fixture.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/services/connected_line.hpp"

// Tables are those of Q.1912.5.

namespace sipigw::test {
namespace {

using Identities = ServicesFixture;

isup::Message asking_iam() {
  return with(iam(), Code::optional_forward_call_indicators, "80");
}

isup::Message anm_with(Code code, std::string_view contents) {
  return with(isup::Message(Type::anm), code, contents);
}

TEST_F(Identities, when_the_caller_is_withheld_then_privacy_has_id_and_header) {
  services.restricts_headers = true;
  const auto withheld = iam().set(
      isup::CallingPartyNumber{.presentation = isup::Presentation::restricted, .digits = "30111"});
  const auto privacy = sipmsg::Privacy::of(invite_for(withheld).headers);
  EXPECT_EQ(privacy, (sipmsg::Privacy{.id = true, .header = true}));
  EXPECT_EQ(header(invite_for(iam()), "Privacy"), "none");
}

TEST_F(Identities, when_the_option_says_so_then_the_iam_asks_for_the_connected_number) {
  const auto request = [&](const sipmsg::Headers& headers) {
    return parameter(iam_for(headers), Code::optional_forward_call_indicators);
  };
  EXPECT_EQ(request({}), "none");
  EXPECT_EQ(request({{"Supported", "from-change"}}), "80");
  services.connected_line_request = mapping::ConnectedLineRequest::always;
  EXPECT_EQ(request({}), "80");
  services.connected_line = false;
  EXPECT_EQ(request({}), "none");
}

TEST_F(Identities, when_the_answer_has_a_connected_number_then_tables_b_2_2_and_b_2_3_hold) {
  const auto shown = [&](std::string_view contents) {
    const auto response = success_for(anm_with(Code::connected_number, contents));
    return header(response, "P-Asserted-Identity") + " " + header(response, "Privacy");
  };
  EXPECT_EQ(shown("8313031101"), "<sip:+4930111@127.0.0.1;user=phone> none");
  policy.numbers.as_tel_uri = true;
  EXPECT_EQ(shown("0413331122"), "<tel:+331122> none");
  EXPECT_EQ(shown("8317031101"), "<tel:+4930111> id");
  EXPECT_EQ(shown("000b"), "none none");
  EXPECT_EQ(shown("83"), "none none");
  policy.trusted = false;
  EXPECT_EQ(shown("8317031101"), "none id");
  EXPECT_EQ(shown("8313031101"), "<tel:+4930111> none");
}

TEST_F(Identities, when_the_iam_asked_then_the_answer_has_the_number_of_table_b_2_6) {
  EXPECT_TRUE(invite_for(asking_iam()).headers.lists("Supported", "from-change"));
  EXPECT_EQ(parameter(answer_for({}), Code::connected_number), "000b");
  for (const auto& [privacy, contents] : {std::pair{"none", "8313031101"},
                                          {"id", "8317031101"},
                                          {"header", "8317031101"},
                                          {"user", "8317031101"}}) {
    EXPECT_EQ(parameter(answer_for({{"P-Asserted-Identity", "<sip:a@b>, <tel:+4930111>"},
                                    {"Privacy", privacy}}),
                        Code::connected_number),
              contents);
  }
  EXPECT_EQ(
      parameter(answer_for({{"P-Asserted-Identity", "<tel:+331122>"}}), Code::connected_number),
      "0413331122");
}

TEST_F(Identities, when_only_the_180_had_the_identity_then_the_answer_has_it_and_the_acm_not) {
  invite_for(asking_iam());
  EXPECT_EQ(parameter(progress_for(180, {{"P-Asserted-Identity", "<tel:+4930111>"}}),
                      Code::connected_number),
            "none");
  EXPECT_EQ(parameter(answer_for({}), Code::connected_number), "8313031101");
  EXPECT_EQ(parameter(answer_for({{"Privacy", "id"}}), Code::connected_number), "8317031101");
}

TEST_F(Identities, when_privacy_has_run_into_another_header_then_the_number_is_restricted) {
  invite_for(asking_iam());
  const auto answer =
      answer_for({{"P-Asserted-Identity", "<tel:+4930111>"}, {"Allow", "BYE Privacy: id"}});
  EXPECT_EQ(parameter(answer, Code::connected_number), "8317031101");
}

TEST_F(Identities, when_nobody_asked_or_the_peer_is_untrusted_then_no_number_is_passed_on) {
  const sipmsg::Headers asserted{{"P-Asserted-Identity", "<tel:+4930111>"}};
  EXPECT_FALSE(invite_for(iam()).headers.lists("Supported", "from-change"));
  EXPECT_EQ(parameter(answer_for(asserted), Code::connected_number), "none");
  policy.trusted = false;
  invite_for(asking_iam());
  EXPECT_EQ(parameter(answer_for(asserted), Code::connected_number), "000b");
}

TEST_F(Identities, when_from_changes_then_it_makes_the_generic_number_of_table_b_2_9) {
  for (const auto& [privacy, contents] : {std::pair{"none", "058310032202"},
                                          {"header", "058310032202"},
                                          {"id", "058310032202"},
                                          {"user", "058314032202"}}) {
    invite_for(asking_iam());
    isup::Message answer = answer_for({});
    const sipmsg::Message update{.headers = {{"From", "<tel:+4930222>"}, {"Privacy", privacy}}};
    EXPECT_TRUE(services::note_identity_change(update, context));
    services::set_connected_identity(answer, context);
    EXPECT_EQ(parameter(answer, Code::generic_number), contents);
  }
  EXPECT_FALSE(
      services::note_identity_change({.headers = {{"From", "<tel:+49305550100>"}}}, context));
}

TEST_F(Identities, when_the_answer_has_an_additional_number_then_the_update_has_table_b_2_4) {
  policy.numbers.as_tel_uri = true;
  const sipmsg::Message invite{
      .headers = {{"Supported", "from-change"}, {"P-Asserted-Identity", "<tel:+4940>"}}};
  const auto connected = anm_with(Code::connected_number, "8313031101");
  const auto open = with(connected, Code::generic_number, "058310032202");
  const auto hidden = with(connected, Code::generic_number, "050414331122");
  EXPECT_EQ(header(success_for(open), "Supported"), "from-change");
  EXPECT_EQ(services::identity_change_for(open, invite, context),
            (sipmsg::Headers{{"From", "<tel:+4930222>"},
                             {"To", "<tel:+4940>"},
                             {"P-Asserted-Identity", "<tel:+4930111>"}}));
  const sipmsg::Headers restricted = services::identity_change_for(hidden, invite, context).value();
  EXPECT_EQ(restricted.get("From"), "<tel:+331122>");
  EXPECT_EQ(restricted.get("Privacy"), "user");
  EXPECT_FALSE(services::identity_change_for(open, {}, context));
  policy.trusted = false;
  EXPECT_FALSE(services::identity_change_for(hidden, invite, context));
  EXPECT_EQ(header(success_for(hidden), "Supported"), "none");
}

struct SubaddressRow {
  std::string_view parameters;
  std::string_view contents;
};

// RFC 4715, and TS 29.163 Table 24ba for the last two.
constexpr auto subaddress_rows =
    std::to_array<SubaddressRow>({{"isub=1a;isub-encoding=nsap-ia5", "0480503161"},
                                  {"isub=123;isub-encoding=nsap-bcd", "048048123f"},
                                  {"isub=47AB;isub-encoding=nsap", "038047ab"},
                                  {"isub=12ab;isub-encoding=user-specified", "03a012ab"},
                                  {"isub=123;isub-encoding=user-specified", "03a81230"}});

TEST_F(Identities, when_there_are_subaddresses_then_each_encoding_crosses_in_each_direction) {
  services.subaddresses = mapping::Subaddresses::all;
  policy.numbers.as_tel_uri = true;
  for (const SubaddressRow& row : subaddress_rows) {
    const std::string called = "<tel:+49305550100;" + std::string(row.parameters) + ">";
    const std::string calling = "<tel:+49895550199;" + std::string(row.parameters);
    const std::string contents(row.contents);
    const std::string both = fmt::format("6d{0}71{0}", contents);
    EXPECT_EQ(parameter(iam_for({{"To", called}, {"P-Asserted-Identity", calling + ">"}}),
                        Code::access_transport),
              both);
    const auto invite = invite_for(with(iam(), Code::access_transport, both));
    EXPECT_EQ(header(invite, "To"), called);
    EXPECT_EQ(header(invite, "P-Asserted-Identity"), calling + ";cpc=ordinary>");
    EXPECT_EQ(invite.request_uri, "tel:+49305550100");

    EXPECT_EQ(parameter(answer_for({{"P-Asserted-Identity", called}}), Code::access_transport),
              "4d" + contents);
    const auto anm = with(anm_with(Code::connected_number, "83130355050100"),
                          Code::access_transport, "4d" + contents);
    EXPECT_EQ(header(success_for(anm), "P-Asserted-Identity"), called);
  }
}

TEST_F(Identities, when_a_subaddress_is_of_another_kind_or_malformed_then_it_is_not_mapped) {
  const auto mapped = [&](const std::string& parameters) {
    return parameter(iam_for({{"To", "<tel:+4930;" + parameters + ">"}}), Code::access_transport);
  };
  EXPECT_EQ(mapped("isub=12"), "710480503132");
  EXPECT_EQ(mapped("isub=12;isub-encoding=other"), "none");
  EXPECT_EQ(mapped("isub=12;isub-encoding=user-specified"), "none");
  EXPECT_TRUE(context.defects.empty());
  EXPECT_EQ(mapped("isub=1x;isub-encoding=nsap-bcd"), "none");
  EXPECT_EQ(mapped("isub=123;isub-encoding=nsap"), "none");
  EXPECT_EQ(mapped("isub=" + std::string(20, '1')), "none");
  EXPECT_EQ(context.defects.size(), 3U);
  for (const char* const element : {"7103a012ab", "710180", "7100", "7105"}) {
    EXPECT_EQ(header(invite_for(with(iam(), Code::access_transport, element)), "To").find("isub"),
              std::string::npos);
  }
}

TEST_F(Identities, when_the_option_is_set_then_the_request_uri_has_the_subaddress_too) {
  request_uri = "tel:+4930111;isub=7";
  EXPECT_EQ(parameter(iam_for({}), Code::access_transport), "none");
  services.subaddress_in_request_uri = true;
  EXPECT_EQ(parameter(iam_for({}), Code::access_transport), "7103805037");
  EXPECT_TRUE(invite_for(with(iam(), Code::access_transport, "7103805037"))
                  .request_uri.starts_with("sip:+49305550100;isub=7;isub-encoding=nsap-ia5@"));
}

TEST_F(Identities, when_sip_i_has_another_called_number_than_its_body_then_the_subaddress_goes) {
  policy.profile = mapping::Profile::sip_i;
  const auto body =
      isup::encode(isup::itu(), with(iam(), Code::access_transport, "71038050377d029181"));
  const sipmsg::BodyPart part{.type = {"application/ISUP"}, .content = std::string(as_text(*body))};
  EXPECT_EQ(parameter(iam_for({}, {part}), Code::access_transport), "71038050377d029181");
  request_uri = "tel:+4930111";
  EXPECT_EQ(parameter(iam_for({}, {part}), Code::access_transport), "7d029181");
}

}  // namespace
}  // namespace sipigw::test
