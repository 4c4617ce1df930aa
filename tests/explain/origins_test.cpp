#include <set>

#include "explaining.hpp"
#include "support/corpus.hpp"

// Whoever makes the gateway send a new field must add it to src/explain/*_origins.cpp.

namespace sipigw::explain {
namespace {

constexpr std::string_view sip_options = R"(trusted: true
    pstn_xml: true
    ics_calls: true
    caller_verification: true
    mmtel: true
    session_expires: 30min
    propagation_delay: 10ms
    preconditions: true
    inactive_until_preconditions: true
    codecs: [evs, amr-wb, amr, g722, g729, g711]
    t38: offer
    rtcp: false
    ecn: true
    ice: true
    psap_callback_categories: [13])";

config::Config with_all_options(std::string_view protocol, std::string_view rules,
                                std::string_view variant, std::string_view portability) {
  const std::string trunk = fmt::format(
      "carrier_selection: true\n    uid_capability: true\n    user_teleservice: true\n"
      "    echo_control: as-needed\n    continuity_check_percent: 100\n    number_portability: {}",
      portability);
  return config::valid(edited({{"sip-i", protocol},
                               {"q1912.5", rules},
                               {"itu", variant},
                               {"name: gw1", "emergency_numbers: 112"},
                               {"trusted: true", sip_options},
                               {"addressing: en-bloc", trunk}}));
}

std::string iam_with(std::string_view connection, std::string_view category,
                     std::string_view medium, std::string_view options) {
  return fmt::format("010001{}2001{}{}02090783100355050100{}00", connection, category, medium,
                     options);
}

class Origins : public testing::Test {
 protected:
  void expect_all_known(const config::Config& config, const Json& result) {
    for (const Json& field : result["message"]["fields"].items()) {
      EXPECT_FALSE(field["rule"].is_null() || field["clause"].is_null()) << field.dump();
      seen.insert({field["part"].text(), field["name"].text()});
      for (const auto& [key, value] : field["settings"].members()) {
        const std::string row = fmt::format("| `{}` |", key.substr(key.rfind('.') + 1));
        EXPECT_TRUE(config.values.contains(key) || reference.find(row) != std::string::npos) << key;
      }
    }
  }

  void expect_all_known(const config::Config& config, std::string_view from,
                        std::initializer_list<std::string> inputs) {
    for (const std::string& input : inputs) {
      const Json result = explained(config, from, input);
      EXPECT_FALSE(result["message"].is_null()) << result.dump();
      expect_all_known(config, result);
    }
  }

  void expect_seen(std::initializer_list<const char*> names) const {
    for (const char* const name : names) {
      EXPECT_TRUE(seen.contains(name)) << name;
    }
  }

  const std::string reference = config::reference();
  std::set<std::string> seen;
  const std::string rich_invite =
      invite_to("+49305550177;npdi;rn=+491234;cic=+491010",
                "P-Asserted-Identity: <tel:+49405550199;cpc=operator;oli=27>\r\nPrivacy: id\r\n"
                "P-Early-Media: supported\r\nFeature-Caps: *;+g.3gpp.ics\r\n"
                "P-Access-Network-Info: GSTN;gstn-location=\"03132143\"\r\n");
};

TEST_F(Origins, when_every_option_makes_an_iam_then_each_field_has_a_rule_and_a_clause) {
  const std::string fax = invite_to("+4930", "", offer_of("image 4000 udptl t38"));
  const std::string data =
      invite_to("+4930", "", offer_of("audio 4000 RTP/AVP 97\r\na=rtpmap:97 CLEARMODE/8000"));
  for (const char* const rules : {"q1912.5", "ts29.163", "etsi", "rfc3398"}) {
    expect_all_known(with_all_options("sip", rules, "itu", "separate-directory-number"), "",
                     {rich_invite, fax, data});
    expect_all_known(with_all_options("sip-i", rules, "itu", "separate-routing-number"), "",
                     {rich_invite, sip_i_invite_to("+4940", *from_hex(iam_without_cic))});
    expect_all_known(with_all_options("ims", rules, "ansi", "generic-address"), "", {rich_invite});
  }
  expect_seen({"generic number", "generic address", "location number", "access transport",
               "original called number", "called directory number", "network routing number",
               "carrier identification", "transit network selection", "redirection information",
               "originating line information", "propagation delay counter"});
}

TEST_F(Origins, when_every_option_makes_an_invite_then_each_field_has_a_rule_and_a_clause) {
  const std::string withheld = "0a07831704550591093f0403132143310200053d010a";
  for (const char* const rules : {"q1912.5", "etsi"}) {
    for (const char* const protocol : {"sip-i", "ims"}) {
      expect_all_known(
          with_all_options(protocol, rules, "itu", "none"), "pstn",
          {"112", iam_with("04", "02", "00", withheld + "1d038090a3"),
           iam_with("00", "0e", "02", withheld), iam_with("00", "0d", "03", "34029184"),
           iam_with("00", "0a", "06", "3e01001d038090a330029190")});
    }
  }
  expect_all_known(
      config::valid(edited({{"trusted: true", "fallback: false"},
                            {"from: pstn,", "from: pstn, prefix: +49, replace_prefix: +1,"}})),
      "", {iam_with("00", "0a", "06", withheld + "3e01001d038090a330029190")});
  expect_seen({"Privacy", "Priority", "Resource-Priority", "Accept-Language", "Accept-Contact",
               "P-Access-Network-Info", "Attestation-Info", "Session-Expires", "P-Early-Media",
               "P-Asserted-Service", "application/vnd.etsi.pstn+xml"});
}

TEST_F(Origins, when_supplementary_services_add_fields_then_each_has_a_rule_and_a_clause) {
  const auto config = config::valid(
      edited({{"sip-i", "ims"},
              {"trusted: true",
               "trusted: true\n    services: {diversion: both, called_in_number: true}"}}));
  expect_all_known(
      config, "",
      {iam_with("00", "0a", "00",
                "0801831a0404900007130203110b0383100320020401"
                "4b01016f03831008"),
       invite_to("+49305550100;isub=1",
                 "History-Info: <tel:+49800>, <tel:+49900;cause=380>, "
                 "<tel:+4940;cause=380>, <tel:+4930;cause=302>\r\n"
                 "User-to-User: 0401\r\nCall-Info: <sip:a>;purpose=call-completion;m=BS\r\n")});
  expect_seen({"History-Info", "Diversion", "User-to-User", "Call-Info",
               "application/vnd.etsi.cug+xml", "redirecting number", "called IN number",
               "user-to-user information"});
}

TEST_F(Origins, when_an_iam_is_too_long_then_its_sgm_is_shown_too) {
  const std::string iam = iam_without_cic.substr(0, iam_without_cic.size() - 2) + "2080" +
                          std::string(256, '4') + "03807e7e" + std::string(252, '4') + "00";
  const auto config = config::valid(example);
  const Json result = explained(config, "", sip_i_invite_to("+49305550100", *from_hex(iam)));
  EXPECT_EQ(result["message"]["hex"].items().size(), 2U);
  expect_all_known(config, result);
}

TEST_F(Origins, when_messages_come_from_real_equipment_then_each_field_has_them_too) {
  REQUIRE_CORPUS();
  const auto config = config::valid(example);
  std::vector<std::string> inputs;
  for (const test::Sample& sample : test::corpus_folder("sipi")) {
    inputs.emplace_back(as_text(sample.content));
  }
  for (const test::Sample& sample : test::corpus_table("isup-itu.tsv")) {
    if (const std::string hex = to_hex(sample.content);
        hex.size() > 6 && hex.substr(4, 2) == "01") {
      inputs.push_back("0100" + hex.substr(4));
    }
  }
  for (const std::string& input : inputs) {
    if (const auto result = explain(config, "", input)) {
      expect_all_known(config, *result);
    }
  }
  expect_seen({"Request-URI", "calling party number", "application/ISUP"});
}

}  // namespace
}  // namespace sipigw::explain
