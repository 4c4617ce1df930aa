#include "sipigw/mapping/setup.hpp"

#include <gtest/gtest.h>

#include "sipigw/isup/bearer.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/mapping/bearer.hpp"
#include "sipigw/mapping/progress.hpp"
#include "sipigw/sipmsg/body.hpp"
#include "support/corpus.hpp"
#include "trunk/scripted_exchange.hpp"

namespace sipigw::mapping {
namespace {

using isup::CalledPartyNumber;
using isup::NatureOfAddress;

const TrunkTraits german_trunk{.country_code = "49"};
const sdp::Codec pcma{.payload_type = 8, .encoding = "PCMA"};

isup::Message iam_of(const std::string& uri, const std::optional<isup::Message>& body = {},
                     const Policy& policy = {}, const sdp::Codec& codec = pcma) {
  const auto invite = sipmsg::Message::request(sipmsg::Method::invite, uri);
  return *iam_for({invite, *called_number(invite, "49"), body, codec}, policy, german_trunk);
}

std::string called_in(const isup::Message& iam) {
  return to_hex(*iam.find(CalledPartyNumber::code));
}

sipmsg::Message invite_of(const isup::Message& iam, const Policy& policy = {.trusted = true}) {
  const auto address = *sipmsg::TransportAddress::parse("tcp:[::1]:5070");
  return *invite_for(iam, {address, address, "id", "tag", "v=0\r\n"}, policy, german_trunk);
}

TEST(IamForInvite, when_there_is_no_body_then_indicators_are_those_of_tables_6_4_6_5_and_6_11) {
  EXPECT_EQ(test::encoded(iam_of("tel:+49301234", {}, {.profile = Profile::sip})),
            "011048000a03"  // echo control; interworking, ISUP not required; ordinary; 3.1 kHz
            "0207"
            "050390032143"  // national, no internal number, E.164
            "1d039090a3"    // 3.1 kHz audio, A-law
            "3d0117"        // 70 / 3 hops
            "00");
}

TEST(IamForInvite, when_profile_is_a_then_there_is_no_user_service_information) {
  EXPECT_FALSE(
      iam_of("tel:+49301234", {}, {.profile = Profile::ims}).has<isup::UserServiceInformation>());
}

TEST(IamForInvite, when_codec_is_clearmode_then_bearer_is_unrestricted_without_echo_control) {
  const auto iam = iam_of("tel:+49301234", {}, {}, {.encoding = "clearmode"});
  EXPECT_EQ(test::encoded(iam).substr(0, 12), "010048000a02");
  EXPECT_EQ(to_hex(*iam.find(isup::UserServiceInformation::code)), "8890");
}

TEST(IamForInvite, when_number_is_foreign_or_local_then_its_nature_says_so) {
  EXPECT_EQ(called_in(iam_of("sip:+33-123@gw")), "8490332103");
  EXPECT_EQ(called_in(iam_of("sip:112;phone-context=+49@gw;user=phone")), "82901102");
  EXPECT_EQ(called_in(iam_of("sip:*31%23@gw")), "02903bc1");
  EXPECT_EQ(called_in(iam_of("tel:1234;phone-context=+49-30")), "0390032143");
}

TEST(IamForInvite, when_body_has_the_same_number_then_it_stays_and_otherwise_the_uri_wins) {
  const auto body = test::iam("301234F");
  EXPECT_EQ(called_in(iam_of("tel:+49301234", body)), called_in(body));
  EXPECT_EQ(iam_of("tel:+49405678", body).get<CalledPartyNumber>()->digits, "405678F");
}

TEST(IamForInvite, when_body_has_hop_counter_and_continuity_check_then_only_they_change) {
  auto body = test::iam("301234").set(isup::HopCounter{9});
  auto expected = body;
  body.set(isup::NatureOfConnectionIndicators{.continuity_check =
                                                  isup::ContinuityCheck::required_on_this_circuit});
  EXPECT_EQ(iam_of("tel:+49301234", body), expected.set(isup::HopCounter{8}));
}

TEST(IamForInvite, when_real_carrier_sends_a_local_number_then_its_national_format_is_kept) {
  REQUIRE_CORPUS();
  const Policy policy{.trusted = true};
  int invites = 0;
  for (const test::Sample& sample : test::corpus_folder("sipi")) {
    const auto message = *sipmsg::parse(as_text(sample.content));
    const Content content = read_content(message, policy, isup::itu());
    EXPECT_FALSE(content.fault) << sample.name;
    if (sample.name == "mts-ivr-01-INVITE.sip") {
      const auto iam = iam_for({message, *called_number(message, "33"), content.isup, pcma}, policy,
                               {.country_code = "33"});
      EXPECT_EQ(called_in(*iam), called_in(*content.isup)) << sample.name;
      ++invites;
    }
  }
  EXPECT_EQ(invites, 1);
}

TEST(InviteForIam, when_nature_of_address_differs_then_uri_follows_table_7_3) {
  const auto uri_for = [](NatureOfAddress nature, const std::string& digits) {
    return invite_of(test::iam().set(CalledPartyNumber{.nature = nature, .digits = digits}))
        .request_uri;
  };
  const std::string rest = "@[::1]:5070;user=phone;transport=tcp";
  EXPECT_EQ(uri_for(NatureOfAddress::national, "301234F"), "sip:+49301234" + rest);
  EXPECT_EQ(uri_for(NatureOfAddress::international, "33123"), "sip:+33123" + rest);
  EXPECT_EQ(uri_for(NatureOfAddress::network_specific, "112"), "sip:112;phone-context=+49" + rest);
}

TEST(InviteForIam, when_profile_is_c_then_body_is_labelled_as_5_4_1_2_says) {
  const auto parts = *sipmsg::body_parts(invite_of(test::iam()));
  ASSERT_EQ(parts.size(), 2U);
  EXPECT_EQ(parts[1].type.to_string(), "application/ISUP;version=itu-t92+");
  EXPECT_EQ(parts[1].disposition->to_string(), "signal;handling=required");
}

TEST(InviteForIam, when_iam_counts_hops_satellites_and_delay_then_the_ip_network_is_added) {
  const auto iam = test::iam()
                       .set(isup::NatureOfConnectionIndicators{.satellites = 2})
                       .set(isup::HopCounter{10})
                       .set(isup::PropagationDelayCounter{15});
  const Policy policy{.trusted = true, .propagation_delay = Duration(25)};
  const auto invite = invite_of(iam, policy);
  EXPECT_EQ(invite.headers.get("Max-Forwards"), "30");
  EXPECT_EQ(read_content(invite, policy, isup::itu()).isup,
            isup::Message(iam).set(isup::HopCounter{9}).set(isup::PropagationDelayCounter{40}));
}

TEST(Codecs, when_bearer_and_law_differ_then_offer_follows_7_1_2) {
  const auto offered = [](isup::TransmissionMedium medium, Law law) {
    std::string names;
    for (const sdp::Codec& codec :
         codecs_to_offer(test::iam().set(isup::TransmissionMediumRequirement{medium}), law)) {
      names += codec.encoding + " ";
    }
    return names;
  };
  using enum isup::TransmissionMedium;
  EXPECT_EQ(offered(speech, Law::a), "PCMA telephone-event ");
  EXPECT_EQ(offered(audio_3_1khz, Law::mu), "PCMU PCMA telephone-event ");
  EXPECT_EQ(offered(unrestricted_64k, Law::a), "CLEARMODE ");
  EXPECT_EQ(offered(unrestricted_2x64k, Law::a), "");
}

TEST(Progress, when_encapsulated_cpg_comes_before_any_acm_then_exchange_gets_an_acm_first) {
  const auto sent_for = [](const isup::Message& cpg) {
    BackwardProgress progress;
    std::string sent;
    for (const isup::Message& message : messages_for({}, {.isup = cpg}, {}, progress)) {
      sent += test::encoded(message) + " ";
    }
    return sent;
  };
  EXPECT_EQ(sent_for(test::cpg(1)), "06062100 ");
  EXPECT_EQ(sent_for(test::cpg(6)), "06022100 2c0600 ");
}

}  // namespace
}  // namespace sipigw::mapping
