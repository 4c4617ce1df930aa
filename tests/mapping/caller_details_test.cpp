#include "sipigw/mapping/caller_details.hpp"

#include <gtest/gtest.h>

#include "sipigw/isup/ansi.hpp"
#include "sipigw/isup/indicators.hpp"
#include "trunk/scripted_exchange.hpp"

namespace sipigw::mapping {
namespace {

Policy trusting(RuleSet set) {
  return {.rules = rules_of(set), .trusted = true};
}

isup::Message details_from(const sipmsg::Headers& headers, const Policy& policy,
                           const isup::Variant& variant = isup::itu()) {
  sipmsg::Message invite;
  invite.headers = headers;
  auto iam = test::iam();
  set_caller_details(iam, invite, policy, {.variant = &variant});
  return iam;
}

int category_in(const isup::Message& iam) {
  return iam.find(isup::CallingPartysCategory::code)->front();
}

int category_of(const std::string& cpc, const Policy& policy,
                const isup::Variant& variant = isup::itu()) {
  return category_in(
      details_from({{"P-Asserted-Identity", "<tel:+49301;cpc=" + cpc + ">"}}, policy, variant));
}

struct Details {
  sipmsg::Message invite;
  std::string identity;
};

Details details_of(const isup::Message& iam, const Policy& policy,
                   const isup::Variant& variant = isup::itu()) {
  Details details;
  auto uri = *sipmsg::Uri::parse("tel:+49301");
  add_caller_details(details.invite, &uri, iam, policy, {.variant = &variant});
  details.identity = uri.to_string();
  return details;
}

isup::Message iam_from(int category) {
  return test::iam().set(isup::CallingPartysCategory{static_cast<isup::Category>(category)});
}

void expect_both_ways(RuleSet set, std::initializer_list<std::pair<std::string, int>> rows) {
  for (const auto& [cpc, category] : rows) {
    EXPECT_EQ(category_of(cpc, trusting(set)), category) << cpc;
    EXPECT_EQ(details_of(iam_from(category), trusting(set)).identity, "tel:+49301;cpc=" + cpc);
  }
}

TEST(Category, when_rules_are_q1912_5_then_rows_are_those_of_tables_6_3_and_7_9) {
  expect_both_ways(RuleSet::q1912_5, {{"ordinary", 10},
                                      {"test", 13},
                                      {"payphone", 15},
                                      {"unknown", 0},
                                      {"mobile-hplmn", 16},
                                      {"mobile-vplmn", 17}});
  EXPECT_EQ(category_of("priority", trusting(RuleSet::q1912_5)), 10);
  EXPECT_EQ(details_of(iam_from(11), trusting(RuleSet::q1912_5)).identity, "tel:+49301");
}

TEST(Category, when_rules_are_etsi_then_rows_are_those_of_annex_za) {
  expect_both_ways(RuleSet::etsi, {{"ordinary", 10},
                                   {"priority", 11},
                                   {"data", 12},
                                   {"test", 13},
                                   {"ieps", 14},
                                   {"payphone", 15},
                                   {"cellular", 16},
                                   {"cellular-roaming", 17}});
}

TEST(Category, when_call_is_an_emergency_then_only_an_ansi_trunk_has_a_code_for_it) {
  EXPECT_EQ(category_of("emergency", trusting(RuleSet::ts29_163), isup::ansi()), 224);
  EXPECT_EQ(category_of("emergency", trusting(RuleSet::ts29_163)), 10);
  EXPECT_EQ(details_of(iam_from(224), trusting(RuleSet::ts29_163), isup::ansi()).identity,
            "tel:+49301;cpc=emergency");
  EXPECT_EQ(details_of(iam_from(224), trusting(RuleSet::ts29_163)).identity, "tel:+49301");
}

TEST(Category, when_caller_is_an_operator_then_the_language_has_its_own_header) {
  int category = 0;
  for (const std::string language : {"fr", "en", "de", "ru", "es"}) {
    const std::string identity = "<sip:+49301;cpc=operator@host;user=phone>";
    const std::string contact = "*;language=\"" + language + "\"";
    ++category;
    EXPECT_EQ(category_in(details_from({{"P-Asserted-Identity", identity},
                                        {"Accept-Language", "it, " + language + "-XX;q=0.5"}},
                                       trusting(RuleSet::q1912_5))),
              category);
    EXPECT_EQ(
        category_in(details_from({{"P-Asserted-Identity", identity}, {"Accept-Contact", contact}},
                                 trusting(RuleSet::etsi))),
        category);
    const Details itu = details_of(iam_from(category), trusting(RuleSet::q1912_5));
    EXPECT_EQ(itu.identity, "tel:+49301;cpc=operator");
    EXPECT_EQ(itu.invite.headers.get("Accept-Language"), language);
    EXPECT_EQ(details_of(iam_from(category), trusting(RuleSet::etsi))
                  .invite.headers.get("Accept-Contact"),
              contact);
  }
}

TEST(Category, when_peer_is_not_trusted_then_it_is_ordinary) {
  EXPECT_EQ(category_of("test", {}), 10);
}

TEST(OriginatingLine, when_trunk_is_ansi_then_oli_maps_both_ways) {
  const sipmsg::Headers headers{{"P-Asserted-Identity", "<tel:+49301;oli=07>"}};
  const Policy policy = trusting(RuleSet::q1912_5);
  const auto iam = details_from(headers, policy, isup::ansi());
  EXPECT_EQ(to_hex(*iam.find(isup::OriginatingLineInformation::code)), "07");
  EXPECT_EQ(details_of(iam, policy, isup::ansi()).identity, "tel:+49301;cpc=ordinary;oli=07");
  EXPECT_EQ(details_of(iam, policy).identity, "tel:+49301;cpc=ordinary");
  EXPECT_FALSE(details_from(headers, policy).has<isup::OriginatingLineInformation>());
}

TEST(LocationNumber, when_access_is_gstn_then_octets_follow_tables_6_19_and_6_20) {
  const auto location_for = [](const std::string& access, const std::string& privacy = "none") {
    const auto iam = details_from({{"P-Access-Network-Info", access}, {"Privacy", privacy}},
                                  trusting(RuleSet::q1912_5));
    return to_hex(iam.find(isup::LocationNumber::code).value_or(ByteView{}));
  };
  EXPECT_EQ(location_for(R"(GSTN;gstn-location="03110321")"), "03110321");
  EXPECT_EQ(location_for(R"(GSTN;gstn-location="03110321";np)"), "03130321");
  EXPECT_EQ(location_for(R"(GSTN;gstn-location="03110321")", "header"), "03150321");
  EXPECT_EQ(location_for(R"(ADSL;gstn-location="03110321")"), "");
  EXPECT_EQ(location_for(R"(GSTN;gstn-location="0")"), "");
}

TEST(LocationNumber, when_iam_has_one_then_only_a_trusted_peer_sees_it) {
  const auto iam = test::iam().set(isup::LocationNumber::code, *from_hex("03130321"));
  EXPECT_EQ(details_of(iam, trusting(RuleSet::q1912_5)).invite.headers.get("P-Access-Network-Info"),
            R"(GSTN;gstn-location="03130321";network-provided)");
  EXPECT_FALSE(details_of(iam, {}).invite.headers.has("P-Access-Network-Info"));
}

}  // namespace
}  // namespace sipigw::mapping
