#include <gtest/gtest.h>

#include "sipigw/isup/ansi.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/mapping/setup.hpp"

namespace sipigw::mapping {
namespace {

const std::string ported = "+49301234;npdi;rn=+497788";

TrunkTraits trunk_with(Portability method) {
  return {.country_code = "49",
          .portability = method,
          .routing_number_digits = 4,
          .carrier_selection = true};
}

isup::Message iam_to(const std::string& subscriber, const TrunkTraits& trunk, bool trusted = true) {
  const auto invite = sipmsg::Message::request(sipmsg::Method::invite, "tel:" + subscriber);
  return *iam_for({invite, *called_number(invite, "49"), std::nullopt, {.encoding = "PCMA"}},
                  {.profile = Profile::sip, .trusted = trusted}, trunk);
}

template <typename Parameter>
std::string octets_of(const isup::Message& iam) {
  return to_hex(iam.find(Parameter::code).value_or(ByteView{}));
}

/// Tables 7-18 to 7-21: To has the number alone.
void expect_target(const isup::Message& iam, const TrunkTraits& trunk,
                   const std::string& subscriber) {
  const auto address = *sipmsg::TransportAddress::parse("udp:127.0.0.1:5070");
  const auto invite = *invite_for(iam, {address, address, "id", "tag", ""}, {}, trunk);
  EXPECT_EQ(invite.request_uri, "sip:" + subscriber + "@127.0.0.1:5070;user=phone");
  EXPECT_EQ(invite.headers.get("To"), "<sip:+49301234@127.0.0.1;user=phone>");
}

TEST(NumberPortability, when_directory_number_is_separate_then_iam_follows_table_6_23) {
  const TrunkTraits trunk = trunk_with(Portability::separate_directory_number);
  const auto iam = iam_to(ported, trunk);
  EXPECT_EQ(octets_of<isup::CalledPartyNumber>(iam), "06907788");
  EXPECT_EQ(octets_of<isup::CalledDirectoryNumber>(iam), "0390032143");
  expect_target(iam, trunk, ported);
}

TEST(NumberPortability, when_numbers_are_concatenated_then_iam_follows_table_6_24) {
  const TrunkTraits trunk = trunk_with(Portability::concatenated);
  const auto iam = iam_to(ported, trunk);
  EXPECT_EQ(octets_of<isup::CalledPartyNumber>(iam), "08907788032143");
  expect_target(iam, trunk, ported);
}

TEST(NumberPortability, when_routing_number_is_separate_then_iam_follows_table_6_25) {
  const TrunkTraits trunk = trunk_with(Portability::separate_routing_number);
  const auto iam = iam_to(ported, trunk);
  EXPECT_EQ(octets_of<isup::CalledPartyNumber>(iam), "0390032143");
  EXPECT_EQ(octets_of<isup::NetworkRoutingNumber>(iam), "117788");
  expect_target(iam, trunk, ported);
}

TEST(NumberPortability, when_a_query_was_made_then_its_result_follows_table_6_26) {
  using Status = isup::NumberPortabilityForwardInformation;
  const TrunkTraits trunk = trunk_with(Portability::concatenated);
  EXPECT_EQ(octets_of<Status>(iam_to(ported, trunk)), "83");
  EXPECT_EQ(octets_of<Status>(iam_to("+49301234", trunk)), "");
  const auto not_ported = iam_to("+49301234;npdi", trunk);
  EXPECT_EQ(octets_of<Status>(not_ported), "82");
  expect_target(not_ported, trunk, "+49301234;npdi");
}

TEST(NumberPortability, when_it_is_off_unusable_or_untrusted_then_the_number_is_routed_as_dialled) {
  const TrunkTraits trunk = trunk_with(Portability::concatenated);
  for (const auto& iam :
       {iam_to(ported, trunk_with(Portability::none)), iam_to(ported, trunk, false),
        iam_to("+49301234;npdi;rn=+337788", trunk), iam_to("+49301234;npdi;rn=+4977889", trunk)}) {
    EXPECT_FALSE(iam.has<isup::NumberPortabilityForwardInformation>());
    EXPECT_EQ(octets_of<isup::CalledPartyNumber>(iam), "0390032143");
  }
}

TEST(CarrierSelection, when_uri_names_a_carrier_then_each_variant_has_its_parameter) {
  const std::string subscriber = "+49301234;cic=+491033";
  TrunkTraits trunk = trunk_with(Portability::none);
  const auto itu = iam_to(subscriber, trunk);
  EXPECT_EQ(itu.get<isup::TransitNetworkSelection>().value().digits, "1033");
  expect_target(itu, trunk, subscriber);

  trunk.variant = &isup::ansi();
  const auto ansi = iam_to(subscriber, trunk);
  EXPECT_EQ(octets_of<isup::CarrierIdentification>(ansi), "220133");
  expect_target(ansi, trunk, subscriber);

  trunk.carrier_selection = false;
  EXPECT_FALSE(iam_to(subscriber, trunk).has<isup::CarrierIdentification>());
  expect_target(ansi, trunk, "+49301234");
}

}  // namespace
}  // namespace sipigw::mapping
