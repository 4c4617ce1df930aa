#include "explaining.hpp"
#include "support/corpus.hpp"

namespace sipigw::explain {
namespace {

const std::string two_trunks =
    edited({{"routes:\n",
             "  west: {protocol: isup, network: national, remote_point_code: 203,\n"
             "         circuits: {cics: 40, gateway: mgw1, termination: tdm/2/1}}\n"
             "routes:\n"
             "  - {from: carrier-a, prefix: +4930, to: [pstn, west], weights: [1, 3],\n"
             "     replace_prefix: +331, reroute_on: 34, min_digits: 6}\n"}});

bool has_note(const Json& explanation, std::string_view words) {
  return explanation["notes"].dump().find(words) != std::string::npos;
}

TEST(Calls, when_a_number_comes_from_sip_then_the_iam_is_that_of_q1912_5) {
  const Json result = explained(example, "carrier-a", "+49 30 555-0100");
  // Tables 6-4 and 6-5, an ordinary subscriber, 3.1 kHz audio, and a national number.
  EXPECT_EQ(result["message"]["hex"].items().at(0).text().substr(4, 32),
            "011048000a0302090783900355050100");
  const Json hops = field_of(result, "hop counter", "hops");
  EXPECT_EQ(hops["value"].text(), "23");
  EXPECT_EQ(hops["clause"].text(), "Q.1912.5 6.1.3.9");
  EXPECT_EQ(hops["settings"]["interconnects.carrier-a.hop_factor"].text(), "3");
}

TEST(Calls, when_routes_compete_then_the_longest_prefix_is_shown_with_what_it_does) {
  const Json result = explained(two_trunks, "carrier-a", "+49305550100");
  EXPECT_EQ(field_of(result, "called party number", "digits")["value"].text(), "3315550100");
  EXPECT_TRUE(explanation_view(result).starts_with(
      "From      carrier-a\n"
      "Route     routes[1]: the prefix +4930 fits +49305550100\n"
      "Rewritten +3315550100 (replace_prefix: +331)\n"
      "To        pstn (weight 1), west (weight 3); the next also after cause 34\n"
      "Sent      IAM to west on CIC 40\n"))
      << explanation_view(result);
}

TEST(Calls, when_numbers_vary_then_the_route_shown_is_the_one_that_the_switchboard_took) {
  for (const char* const number : {"+4930555", "30555", "030555", "+4931555", "*30#", "+1555"}) {
    const Json result = explained(two_trunks, "carrier-a", number);
    EXPECT_EQ(result["route"]["to"].items().back()["name"].text(), result["message"]["to"].text())
        << number;
  }
}

TEST(Calls, when_the_trunk_is_bicc_then_its_bearer_is_set_up_and_explained) {
  for (const std::string_view ends : {", gateway: mgw1", ""}) {
    const std::string file = edited(
        {{"protocol: isup", ends.empty() ? "protocol: bicc\n    bearer: direct" : "protocol: bicc"},
         {"1-15,17-31", "1-4000000000"},
         {R"(, gateway: mgw1, termination: "tdm/1/{cic}")", ends}});
    const Json action =
        field_of(explained(file, "carrier-a", "+49305550100"), "application transport", "action");
    EXPECT_EQ(action["value"].text(), "2 (connect forward)");
    EXPECT_EQ(action["settings"]["interconnects.pstn.bearer_setup"].text(), "fast-forward");
    EXPECT_EQ(explained(file, "pstn", "305550100")["message"]["to"].text(), "carrier-a");
  }
}

TEST(Calls, when_a_call_is_refused_then_status_cause_and_reason_are_told) {
  const Json too_short = explained(two_trunks, "carrier-a", "+49301")["refusal"];
  EXPECT_EQ(too_short["status"].number(), 484);
  EXPECT_EQ(too_short["cause"].number(), 28);
  EXPECT_EQ(too_short["reason"].text(), "+49301 is too short for its route");

  const Json video = explained(example, "", invite_to("+4930", "", offer_of("video 9 RTP/AVP 31")));
  EXPECT_EQ(video["refusal"]["status"].number(), 488);
  EXPECT_EQ(
      explained(example, "", invite_to("+4930", "Require: x\r\n"))["refusal"]["status"].number(),
      420);

  const Json no_route =
      explained(edited({{"from: pstn,", "from: pstn, prefix: +1,"}}), "", plain_iam);
  EXPECT_TRUE(no_route["route"].is_null());
  EXPECT_TRUE(no_route["refusal"]["status"].is_null());
  EXPECT_EQ(no_route["refusal"]["cause"].number(), 3);
  EXPECT_EQ(no_route["refusal"]["reason"].text(), "no route fits +49305550100");
}

TEST(Calls, when_an_invite_has_an_iam_then_what_is_copied_is_told_from_what_is_set) {
  const std::string invite = sip_i_invite_to("+49305550177", *from_hex(iam_without_cic));
  const Json result = explained(example, "", invite);
  const Json category = field_of(result, "calling party's category", "category");
  EXPECT_TRUE(category["value"].text().starts_with("15"));
  EXPECT_EQ(category["rule"].text(), "copied from the body");
  EXPECT_EQ(category["clause"].text(), "Q.1912.5 5.4.2.1.1");
  EXPECT_EQ(field_of(result, "called party number", "nature of address")["clause"].text(),
            "Q.1912.5 6.1.3.1");
  EXPECT_EQ(field_of(result, "hop counter", "hops")["value"].text(), "9");

  const Json untrusted = explained(edited({{"true", "false"}}), "", invite);
  EXPECT_EQ(untrusted.dump().find("copied"), std::string::npos);
  EXPECT_TRUE(has_note(untrusted, "body is ignored"));
}

TEST(Calls, when_an_iam_comes_then_the_invite_is_that_of_q1912_5) {
  const Json result = explained(example, "", plain_iam);
  EXPECT_EQ(result["message"]["peer"].text(), "udp:127.0.0.1:5070");
  EXPECT_EQ(field_of(result, "headers", "Request-URI")["value"].text(),
            "sip:+49305550100@127.0.0.1:5070;user=phone");
  EXPECT_EQ(field_of(result, "headers", "Max-Forwards")["value"].text(), "30");
  EXPECT_EQ(field_of(result, "headers", "P-Asserted-Identity")["clause"].text(), "Q.1912.5 7.1.4");
  EXPECT_TRUE(field_of(result, "application/sdp", "m")["value"].text().starts_with(
      "audio 20000 RTP/AVP 8"));
  const Json satellites = field_of(result, "nature of connection indicators", "satellite circuits");
  EXPECT_EQ(satellites["value"].text(), "1");
  EXPECT_EQ(satellites["clause"].text(), "Q.1912.5 7.1.6.1");
}

TEST(Calls, when_the_rule_set_differs_then_so_does_the_clause) {
  for (const auto& [rules, clause] :
       std::map<std::string, std::string>{{"q1912.5", "Q.1912.5 6.1.3.3"},
                                          {"ts29.163", "TS 29.163 7.2.3.1.2.2"},
                                          {"etsi", "TS 29.427 7.2.3.1.2.2"},
                                          {"rfc3398", "RFC 3398 7.2.1.1"}}) {
    const Json field = field_of(explained(edited({{"q1912.5", rules}}), "carrier-a", "+4930"),
                                "nature of connection indicators", "satellite circuits");
    EXPECT_EQ(field["clause"].text(), clause);
    EXPECT_EQ(field["value"].text(), rules == "etsi" ? "1" : "0");
  }
}

TEST(Calls, when_the_gateway_waits_for_a_neighbour_then_that_is_played_and_noted) {
  const std::string unmet = offer_of() +
                            "a=curr:qos local none\r\na=curr:qos remote none\r\n"
                            "a=des:qos mandatory local sendrecv\r\n"
                            "a=des:qos optional remote sendrecv\r\n";
  const std::string supported = "Supported: 100rel, precondition\r\n";
  for (const auto& [result, note] : std::vector<std::pair<Json, std::string>>{
           {explained(example, "", invite_to("+4930", supported, unmet)), "reliable 183"},
           {explained(example, "", invite_to("+4930", supported, "")), "reliable 183"},
           {explained(example, "", "01000104" + plain_iam.substr(8)), "COT"},
           {explained(edited({{"en-bloc", "overlap"}}), "", plain_iam), "wait of 4 s"},
           {explained(edited({{"addressing: en-bloc", "request_calling_number: true"}}), "pstn",
                      "+4930"),
            "INR"}}) {
    EXPECT_FALSE(result["message"].is_null()) << result.dump();
    EXPECT_TRUE(has_note(result, note)) << note;
  }
}

TEST(Calls, when_an_example_is_given_a_number_then_each_interconnect_passes_it_on) {
  for (const std::string name :
       {"sip-i-carrier.yaml", "ims-core.yaml", "ansi-trunk.yaml", "redundant-site/sipigw.yaml"}) {
    const auto config = config::load(test::project_path("config/examples/" + name)).config.value();
    for (const call::Route& route : config.calls.routes) {
      const Json result = explained(config, route.from, "+49305550100");
      EXPECT_EQ(result["message"]["to"].text(), route.to.front()) << name << result.dump();
    }
  }
}

}  // namespace
}  // namespace sipigw::explain
