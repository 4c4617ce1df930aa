#include "sipigw/mapping/causes.hpp"

#include <gtest/gtest.h>

#include <map>

namespace sipigw::mapping {
namespace {

using Groups = std::map<int, std::vector<int>>;

int status_of(int cause, RuleSet set = RuleSet::q1912_5, isup::CauseIndicators indicators = {}) {
  indicators.cause = static_cast<isup::Cause>(cause);
  return code(status_for(indicators, rules_of(set)));
}

int cause_of_status(int status, RuleSet set = RuleSet::q1912_5) {
  return static_cast<int>(cause_for(static_cast<sipmsg::Status>(status), rules_of(set)));
}

TEST(Causes, when_cause_is_in_table_6_50_then_status_is_the_tables) {
  const Groups causes_by_status{{400, {111}},
                                {403, {21, 87, 90}},
                                {404, {1, 5}},
                                {410, {22, 23}},
                                {433, {24}},
                                {480, {18, 19, 20, 26, 31}},
                                {483, {25}},
                                {484, {28}},
                                {486, {17}},
                                {488, {50}},
                                {500, {4, 8, 9, 38, 43, 46, 65, 91, 127}},
                                {501, {29, 63, 69, 70, 79, 97, 98, 99, 103, 110}},
                                {502, {27}},
                                {503, {34, 41, 42, 44, 47, 58}},
                                {504, {102}},
                                {513, {95}},
                                {603, {55, 57}},
                                {604, {2, 3}},
                                {606, {88}}};
  for (const auto& [status, causes] : causes_by_status) {
    for (const int cause : causes) {
      EXPECT_EQ(status_of(cause), status) << "cause " << cause;
    }
  }
}

TEST(Causes, when_cause_is_not_in_table_6_50_then_its_class_default_applies) {
  const std::map<int, int> statuses{{0, 480},  {6, 480},  {16, 480},  {39, 503}, {49, 501},
                                    {66, 501}, {81, 513}, {100, 400}, {120, 500}};
  for (const auto& [cause, status] : statuses) {
    EXPECT_EQ(status_of(cause), status) << "cause " << cause;
  }
}

TEST(Causes, when_user_rejects_or_ccbs_is_possible_then_the_conditional_rows_apply) {
  EXPECT_EQ(status_of(21, RuleSet::q1912_5, {.location = isup::Location::user}), 603);
  EXPECT_EQ(status_of(34, RuleSet::q1912_5, {.diagnostics = {0x81}}), 486);
  EXPECT_EQ(status_of(34, RuleSet::q1912_5, {.diagnostics = {0x82}}), 503);
}

TEST(Causes, when_status_is_in_table_7_39_then_cause_is_the_tables) {
  const Groups statuses_by_cause{
      {1, {404, 485}},
      {2, {604}},
      {17, {486, 600}},
      {20, {480}},
      {21, {433, 603}},
      {22, {410}},
      {25, {483}},
      {27, {502}},
      {28, {484}},
      {31, {422}},
      {41, {503}},
      {50, {488}},
      {79, {403, 417, 501}},
      {88, {606}},
      {95, {513}},
      {102, {408, 504}},
      {111, {400, 414, 416, 420, 421}},
      {127, {401, 402, 405, 406, 407, 413, 415, 423, 440, 481, 482, 487, 493, 500, 505, 580}}};
  for (const auto& [cause, statuses] : statuses_by_cause) {
    for (const int status : statuses) {
      EXPECT_EQ(cause_of_status(status), cause) << "status " << status;
    }
  }
}

TEST(Causes, when_status_is_not_in_table_7_39_then_it_counts_as_the_first_of_its_class) {
  EXPECT_EQ(cause_of_status(302), 127);
  EXPECT_EQ(cause_of_status(499), 111);
  EXPECT_EQ(cause_of_status(599), 127);
  EXPECT_EQ(cause_of_status(699), 17);
}

TEST(Causes, when_another_rule_set_is_chosen_then_its_own_rows_apply) {
  EXPECT_EQ(cause_of_status(433, RuleSet::ts29_163), 24);
  EXPECT_EQ(status_of(8, RuleSet::ts29_163), 480);
  EXPECT_EQ(status_of(3, RuleSet::rfc3398), 404);
  EXPECT_EQ(status_of(18, RuleSet::rfc3398), 408);
  EXPECT_EQ(status_of(39, RuleSet::rfc3398), 500);
  EXPECT_EQ(cause_of_status(480, RuleSet::rfc3398), 18);
  EXPECT_EQ(cause_of_status(499, RuleSet::rfc3398), 31);
}

TEST(Causes, when_cause_becomes_a_reason_then_it_has_the_value_and_its_text) {
  EXPECT_EQ(reason_for({.cause = isup::Cause::user_busy}).to_string(),
            "Q.850;cause=17;text=\"user busy\"");
}

// TS 29.163 Tables 8c and 9a
TEST(ReasonLocation, when_it_is_enabled_then_each_location_maps_both_ways) {
  Rules rules = rules_of(RuleSet::ts29_163);
  for (const auto& [name, value] :
       std::initializer_list<std::pair<std::string, std::uint8_t>>{{"U", 0},
                                                                   {"LPN", 1},
                                                                   {"LN", 2},
                                                                   {"TN", 3},
                                                                   {"RLN", 4},
                                                                   {"RPN", 5},
                                                                   {"INTL", 7},
                                                                   {"BI", 10}}) {
    const isup::CauseIndicators cause{.cause = isup::Cause{17}, .location = isup::Location{value}};
    EXPECT_EQ(reason_for(cause, true).parameters.get("location"), name);
    EXPECT_FALSE(reason_for(cause).parameters.has("location"));
    auto busy = sipmsg::Message::response(sipmsg::Status{486});
    busy.headers.add("Reason", "Q.850;cause=17;location=" + name);
    rules.reason_has_location = true;
    EXPECT_EQ(cause_of(rel_for(busy, std::nullopt, rules)).location, cause.location);
    rules.reason_has_location = false;
    EXPECT_EQ(cause_of(rel_for(busy, std::nullopt, rules)).location, isup::Location{10});
  }
}

}  // namespace
}  // namespace sipigw::mapping
