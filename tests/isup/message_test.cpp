#include <gtest/gtest.h>

#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/compatibility.hpp"
#include "sipigw/isup/describe.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/numbers.hpp"
#include "sipigw/isup/supervision.hpp"
#include "support/hex.hpp"

namespace sipigw::isup {
namespace {

using test::hex;

Message holding(ParameterCode code, std::string_view contents) {
  return Message(MessageType::anm).add(code, hex(contents));
}

std::string listing(const Message& message) {
  std::string text;
  for (const RawParameter parameter : message) {
    text +=
        std::to_string(static_cast<int>(parameter.code)) + "=" + to_hex(parameter.contents) + " ";
  }
  return text;
}

std::string listing(const ParameterDescription& parameter) {
  std::string text = parameter.name + " " + parameter.hex;
  for (const FieldDescription& field : parameter.fields) {
    text += "; " + field.name + (field.number ? " " + std::to_string(*field.number) : "") + ": " +
            field.meaning;
  }
  return text;
}

template <typename T, typename Change>
std::string after_change(std::string_view contents, Change change) {
  Message message = holding(T::code, contents);
  T value = message.get<T>().value();
  change(value);
  return to_hex(message.set(value).find(T::code).value());
}

TEST(Message, when_parameter_is_set_then_it_takes_the_place_of_the_first_and_others_go) {
  auto message = Message(MessageType::iam)
                     .add(HopCounter{1})
                     .add(GenericNumber{.digits = "11"})
                     .add(CallingPartysCategory{Category::ordinary})
                     .add(GenericNumber{.digits = "22"});
  ASSERT_EQ(message.get_all<GenericNumber>().size(), 2U);
  EXPECT_EQ(message.get_all<GenericNumber>()[1].digits, "22");
  EXPECT_EQ(listing(message.set(GenericNumber{.digits = "3456"})), "61=01 192=0603104365 9=0a ");
}

TEST(Message, when_parameter_is_removed_then_every_occurrence_goes) {
  auto message =
      Message(MessageType::iam).add(GenericNumber{}).add(HopCounter{1}).add(GenericNumber{});
  EXPECT_EQ(listing(message.remove<GenericNumber>()), "61=01 ");
  EXPECT_FALSE(message.has<GenericNumber>());
}

TEST(Message, when_parameter_is_copied_within_its_message_then_the_copy_is_whole) {
  Message message = holding(ParameterCode::access_transport, std::string(400, 'a'));
  message.set(ParameterCode::scf_id, *message.find(ParameterCode::access_transport));
  EXPECT_EQ(to_hex(*message.find(ParameterCode::scf_id)), std::string(400, 'a'));
}

TEST(Message, when_parameter_is_too_short_then_it_is_present_but_has_no_typed_value) {
  const Message message = holding(ParameterCode::calling_party_number, "03");
  EXPECT_TRUE(message.has<CallingPartyNumber>());
  EXPECT_FALSE(message.get<CallingPartyNumber>());
  EXPECT_TRUE(message.get_all<CallingPartyNumber>().empty());
}

TEST(TypedAccess, when_one_field_changes_then_spare_national_and_further_bits_stay) {
  EXPECT_EQ(after_change<HopCounter>("ff99", [](auto& hops) { --hops.value; }), "fe99");
  EXPECT_EQ(
      after_change<ForwardCallIndicators>("00f8", [](auto& call) { call.interworking = true; }),
      "08f8");
  EXPECT_EQ(
      after_change<CalledPartyNumber>("831f21f3", [](auto& called) { called.digits = "49123"; }),
      "831f9421f3");
  EXPECT_EQ(after_change<CauseIndicators>("128090aa",
                                          [](auto& cause) { cause.cause = Cause::user_busy; }),
            "128091aa");
}

TEST(TypedAccess, when_cause_lacks_its_extension_bits_then_it_is_still_understood) {
  EXPECT_EQ(decode_parameter<CauseIndicators>(hex("0211"))->cause, Cause::user_busy);
}

TEST(TypedAccess, when_number_is_odd_but_has_no_digits_then_digits_can_be_added) {
  EXPECT_EQ(after_change<CallingPartyNumber>("800b", [](auto& calling) { calling.digits += "12"; }),
            "000b21");
}

TEST(TypedAccess, when_instructions_are_sought_then_those_of_that_parameter_are_found) {
  const auto information = decode_parameter<ParameterCompatibilityInformation>(hex("fe1081 3d82"));
  EXPECT_TRUE(information->find(ParameterCode{0xFE})->discard_parameter);
  EXPECT_TRUE(information->find(ParameterCode::hop_counter)->release_call);
  EXPECT_EQ(information->find(ParameterCode::ccss), nullptr);
}

TEST(RangeAndStatus, when_bits_are_set_then_they_count_from_the_lowest_bit_of_the_first_octet) {
  auto group = RangeAndStatus::with_status(8).set_status_bit(0).set_status_bit(8).set_status_bit(9);
  EXPECT_EQ(encode_parameter(group), hex("08 01 01"));
  EXPECT_TRUE(group.status_fits_range());
  EXPECT_TRUE(group.status_bit(8));
  EXPECT_FALSE(group.set_status_bit(8, false).status_bit(8));
}

TEST(RangeAndStatus, when_status_is_short_or_overfull_then_only_real_bits_count) {
  const auto short_status = *decode_parameter<RangeAndStatus>(hex("1f ff"));
  EXPECT_FALSE(short_status.status_fits_range());
  EXPECT_FALSE(short_status.status_bit(8));
  EXPECT_FALSE(decode_parameter<RangeAndStatus>(hex("01 ff"))->status_bit(2));
}

TEST(Describe, when_parameter_is_known_then_fields_have_numbers_and_meanings) {
  EXPECT_EQ(listing(describe(itu(), holding(ParameterCode::called_party_number, "841021f3")).at(0)),
            "called party number 841021f3; nature of address 4: international number; "
            "routing to internal number 0: allowed; numbering plan 1: ISDN (E.164); digits: 123");
  EXPECT_EQ(listing(describe(itu(), holding(ParameterCode::cause_indicators, "8391aa")).at(0)),
            "cause indicators 8391aa; location 3: transit network; coding standard 0: ITU-T; "
            "cause 17: user busy; diagnostics: aa");
}

TEST(Describe, when_code_is_national_then_the_variant_decides_its_meaning) {
  const Message message = holding(ParameterCode::generic_name, "2041420a");
  EXPECT_EQ(listing(describe(itu(), message).at(0)), "unknown 2041420a");
  EXPECT_EQ(describe(ansi(), message).at(0).fields.back().meaning, "AB\\x0a");
  const Message address = holding(ParameterCode::generic_number, "c0031021");
  EXPECT_EQ(describe(ansi(), address).at(0).name, "generic address");
  EXPECT_EQ(describe(ansi(), address).at(0).fields.at(0).meaning, "ported number");
}

TEST(Describe, when_parameter_is_too_short_then_it_is_marked_after_the_readable_fields) {
  const auto description = describe(itu(), holding(ParameterCode::called_party_number, "03")).at(0);
  EXPECT_TRUE(description.malformed);
  EXPECT_EQ(listing(description), "called party number 03; nature of address 3: national number");
}

TEST(Describe, when_message_has_a_body_then_the_body_is_shown) {
  const auto passed = describe(itu(), Message(MessageType::pam).set_body(hex("0d0100")));
  EXPECT_EQ(listing(passed.at(0)), "embedded message 0d0100; message type 13: SUS");
  EXPECT_EQ(listing(passed.at(1)), "suspend/resume indicators 01; initiator 1: network");
  EXPECT_EQ(listing(describe(itu(), Message(MessageType::crg).set_body(hex("aa"))).at(0)),
            "message body aa");
}

TEST(Summary, when_message_is_summed_up_then_one_line_has_what_matters) {
  using enum MessageType;
  EXPECT_EQ(summary(Message(iam)
                        .set(CalledPartyNumber{.digits = "305550100"})
                        .set(CallingPartyNumber{.digits = "405550199"})),
            "IAM called=305550100 calling=405550199");
  EXPECT_EQ(summary(Message(rel).set(CauseIndicators{Cause::user_busy})), "REL cause=17 user busy");
  EXPECT_EQ(summary(Message(cpg).set(EventInformation{Event::alerting})), "CPG alerting");
  EXPECT_EQ(summary(Message(grs).set(RangeAndStatus{29})), "GRS circuits=30");
  EXPECT_EQ(summary(Message(MessageType{0xF0})), "unknown type=240");
}

TEST(Summary, when_calling_number_is_restricted_then_it_does_not_appear) {
  for (const auto presentation : {Presentation::restricted, Presentation::restricted_by_network}) {
    const CallingPartyNumber calling{.presentation = presentation, .digits = "405550199"};
    EXPECT_EQ(summary(Message(MessageType::iam).set(calling)), "IAM calling=withheld");
  }
}

}  // namespace
}  // namespace sipigw::isup
