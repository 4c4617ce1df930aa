#include "sipigw/mapping/identity.hpp"

#include <gtest/gtest.h>

#include "sipigw/isup/ansi.hpp"
#include "support/hex.hpp"
#include "trunk/scripted_exchange.hpp"

namespace sipigw::mapping {
namespace {

using isup::CallingPartyNumber;
using isup::GenericNumber;
using Code = isup::ParameterCode;
using enum isup::Presentation;

const TrunkTraits trunk{.country_code = "49"};
const std::string network = "<sip:+49891111@gw;user=phone>";
const std::string user = "<sip:+49892222@gw;user=phone>";
const std::string anonymous = "\"Anonymous\" <sip:anonymous@anonymous.invalid>";
const std::string unavailable = "<sip:unavailable@unknown.invalid>";

CallingPartyNumber calling(isup::Presentation presentation) {
  return {.presentation = presentation, .digits = "891111"};
}

GenericNumber additional(isup::Presentation presentation) {
  return {.presentation = presentation, .digits = "892222"};
}

isup::Message iam_with(const auto&... parameters) {
  isup::Message iam(isup::MessageType::iam);
  (iam.add(parameters), ...);
  return iam;
}

/// From, P-Asserted-Identity and Privacy.
using Headers = std::tuple<std::string, std::string, std::string>;

Headers headers_for(const isup::Message& iam, const Policy& policy = {.trusted = true}) {
  const CallingHeaders headers = calling_headers(iam, policy, trunk, "gw");
  return {headers.from.to_string(),
          headers.asserted_identity ? headers.asserted_identity->to_string() : "",
          headers.privacy.to_string()};
}

TEST(CallingHeaders, when_iam_is_a_row_of_table_7_4_then_headers_are_the_tables) {
  EXPECT_EQ(headers_for(iam_with()), Headers(unavailable, "", ""));
  EXPECT_EQ(headers_for(iam_with(additional(allowed))), Headers(user, "", ""));
  EXPECT_EQ(headers_for(iam_with(additional(restricted))), Headers(unavailable, "", ""));
  EXPECT_EQ(headers_for(iam_with(calling(allowed))), Headers(network, network, ""));
  EXPECT_EQ(headers_for(iam_with(calling(allowed), additional(allowed))),
            Headers(user, network, ""));
  EXPECT_EQ(headers_for(iam_with(calling(allowed), additional(restricted))),
            Headers(network, network, ""));
  EXPECT_EQ(headers_for(iam_with(calling(restricted))), Headers(anonymous, network, "id"));
  EXPECT_EQ(headers_for(iam_with(calling(restricted), additional(allowed))),
            Headers(user, network, "id"));
  EXPECT_EQ(headers_for(iam_with(calling(restricted), additional(restricted))),
            Headers(anonymous, network, "id"));
  EXPECT_EQ(headers_for(iam_with(calling(restricted_by_network))), Headers(unavailable, "", ""));
  EXPECT_EQ(headers_for(iam_with(calling(restricted_by_network), additional(allowed))),
            Headers(user, "", ""));
  EXPECT_EQ(headers_for(iam_with(calling(restricted_by_network), additional(restricted))),
            Headers(anonymous, "", ""));
}

TEST(CallingHeaders, when_number_is_incomplete_or_unscreened_then_it_is_not_asserted) {
  auto incomplete = calling(allowed);
  incomplete.incomplete = true;
  auto unscreened = calling(allowed);
  unscreened.screening = isup::Screening::user_provided_not_verified;
  EXPECT_EQ(headers_for(iam_with(incomplete)), Headers(unavailable, "", ""));
  EXPECT_EQ(headers_for(iam_with(unscreened)), Headers(unavailable, "", ""));
}

TEST(CallingHeaders, when_peer_is_untrusted_then_withheld_number_is_in_no_header) {
  EXPECT_EQ(headers_for(iam_with(calling(restricted)), {}), Headers(anonymous, "", "id"));
  EXPECT_EQ(headers_for(iam_with(calling(restricted), GenericNumber{.digits = "891111"}), {}),
            Headers(anonymous, "", "id"));
}

isup::Message mapped(sipmsg::Headers headers, isup::Message iam = iam_with(),
                     const Policy& policy = {.trusted = true}) {
  set_calling_numbers(iam, {.headers = std::move(headers)}, policy, trunk);
  return iam;
}

std::string octets_of(const isup::Message& iam, Code code) {
  return to_hex(iam.find(code).value_or(ByteView{}));
}

TEST(CallingNumbers, when_identity_is_asserted_then_number_is_coded_as_table_6_14_says) {
  EXPECT_EQ(
      octets_of(mapped({{"P-Asserted-Identity", "<tel:+49-89-1111>"}}), Code::calling_party_number),
      "0313981111");
  EXPECT_EQ(octets_of(mapped({{"P-Asserted-Identity", "<sip:bob@x>, <tel:+33123>"}}),
                      Code::calling_party_number),
            "8413332103");
}

TEST(CallingNumbers, when_privacy_is_asked_for_then_presentation_is_restricted) {
  for (const auto& [privacy, presentation] : {std::pair{"none", allowed},
                                              {"id", restricted},
                                              {"header", restricted},
                                              {"user", restricted},
                                              {"none;id", restricted},
                                              {"session", allowed}}) {
    EXPECT_EQ(mapped({{"P-Asserted-Identity", network}, {"Privacy", privacy}}),
              iam_with(calling(presentation)))
        << privacy;
  }
}

TEST(CallingNumbers, when_from_differs_then_it_is_the_generic_number_of_table_6_15) {
  EXPECT_EQ(octets_of(mapped({{"P-Asserted-Identity", network}, {"From", user}, {"Privacy", "id"}}),
                      Code::generic_number),
            "060314982222");
  EXPECT_FALSE(mapped({{"P-Asserted-Identity", network}, {"From", network}}).has<GenericNumber>());
}

TEST(CallingNumbers, when_nothing_is_asserted_then_default_number_or_none_is_sent) {
  EXPECT_EQ(mapped({{"From", user}}), iam_with());
  EXPECT_EQ(mapped({{"From", user}}, iam_with(), {.default_calling_number = "+49891111"}),
            iam_with(calling(allowed), additional(allowed)));
  EXPECT_EQ(octets_of(mapped({{"Privacy", "id"}}), Code::calling_party_number), "0017");
}

TEST(CallingNumbers, when_body_and_headers_agree_then_the_body_is_untouched) {
  const auto iam = iam_with(CallingPartyNumber{.nature = isup::NatureOfAddress::international,
                                               .presentation = restricted,
                                               .screening = isup::Screening::user_provided_passed,
                                               .digits = "49891111"},
                            additional(allowed));
  EXPECT_EQ(mapped({{"P-Asserted-Identity", network}, {"From", user}, {"Privacy", "id"}}, iam),
            iam);
}

TEST(CallingNumbers, when_body_and_headers_differ_then_header_and_strongest_privacy_prevail) {
  const CallingPartyNumber other{.presentation = restricted, .digits = "403333"};
  EXPECT_EQ(mapped({{"P-Asserted-Identity", network}, {"Privacy", "none"}}, iam_with(other)),
            iam_with(calling(restricted)));
  EXPECT_EQ(mapped({{"From", anonymous}, {"Privacy", "id"}},
                   iam_with(calling(allowed), additional(allowed))),
            iam_with(calling(restricted), additional(restricted)));
}

TEST(WithheldNumbers, when_none_is_withheld_then_message_is_unchanged) {
  const auto iam = iam_with(calling(allowed), isup::LocationNumber{.digits = "89"})
                       .add(Code{0xF3}, test::hex("0102"));
  EXPECT_EQ(without_withheld_numbers(iam, isup::itu()), iam);
}

TEST(WithheldNumbers, when_one_is_withheld_then_its_digits_and_every_echo_of_them_go) {
  const auto iam =
      iam_with(CallingPartyNumber{.presentation = restricted, .digits = "8911111"},
               GenericNumber{.nature = isup::NatureOfAddress::international, .digits = "498911111"},
               isup::LocationNumber{.digits = "89"}, isup::RedirectingNumber{.digits = "403333"},
               isup::OriginalCalledNumber{.presentation = restricted, .digits = "404444"})
          .add(Code{0xF3}, test::hex("98111101"));
  EXPECT_EQ(without_withheld_numbers(iam, isup::itu()),
            iam_with(CallingPartyNumber{.presentation = restricted},
                     isup::RedirectingNumber{.digits = "403333"},
                     isup::OriginalCalledNumber{.presentation = restricted}));
}

TEST(WithheldNumbers, when_all_redirection_information_is_restricted_then_its_numbers_go) {
  const auto iam = test::decoded("01 00 2001 0a 00 02 05 03031021 0b05 0310981111 1302 0411 00");
  EXPECT_EQ(without_withheld_numbers(iam, isup::itu()).get<isup::RedirectingNumber>()->digits, "");
}

TEST(WithheldNumbers, when_pass_along_message_holds_one_then_it_goes_from_the_inner_message) {
  const auto pam = test::decoded("28 04 0300 01 0a05 0317981111 00");
  EXPECT_EQ(test::encoded(without_withheld_numbers(pam, isup::itu())), "28040300010a02031700");
}

TEST(WithheldNumbers, when_ansi_caller_is_withheld_then_charge_number_and_name_go) {
  const auto iam = iam_with(calling(restricted), isup::ChargeNumber{.digits = "891111"},
                            isup::GenericName{.characters = "A CALLER"});
  const auto shown = iam_with(CallingPartyNumber{.presentation = restricted});
  EXPECT_EQ(without_withheld_numbers(iam, isup::ansi()), shown);
  EXPECT_EQ(without_withheld_numbers(
                isup::Message(shown).add(isup::ChargeNumber{.digits = "891111"}), isup::ansi()),
            shown);
}

TEST(WithheldNumbers, when_backward_message_withholds_a_number_then_that_goes_too) {
  const auto anm = test::decoded("09 01 2105 0317981111 0c05 0310982222 4001 01 00");
  EXPECT_EQ(test::encoded(without_withheld_numbers(anm, isup::itu())), "09012102031740010100");
}

}  // namespace
}  // namespace sipigw::mapping
