#include <gtest/gtest.h>

#include "layouts.hpp"
#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/compatibility.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/numbers.hpp"
#include "support/corpus.hpp"
#include "support/peer_program.hpp"
#include "support/tshark.hpp"

namespace sipigw::isup {
namespace {

using test::hex;

std::string encoded(const Variant& variant, const Message& message) {
  const auto octets = encode(variant, message);
  return octets ? to_hex(*octets) : octets.error().message;
}

Message decoded(const Variant& variant, std::string_view octets) {
  return *decode(variant, hex(octets));
}

void expect_fault(std::string_view octets, DecodeFault fault, std::string_view text) {
  const auto result = decode(itu(), hex(octets));
  ASSERT_FALSE(result) << octets;
  EXPECT_EQ(result.error().fault, fault) << octets;
  EXPECT_EQ(result.error().message, text);
}

void expect_layouts(const Variant& variant, const std::vector<LayoutExample>& examples) {
  for (const LayoutExample& example : examples) {
    EXPECT_EQ(encoded(variant, example.message()), to_hex(hex(example.octets)));
    EXPECT_TRUE(decoded(variant, example.octets) == example.message()) << example.octets;
  }
}

TEST(Layout, when_itu_message_is_encoded_then_it_follows_its_table) {
  expect_layouts(itu(), itu_layouts());
}

TEST(Layout, when_ansi_message_is_encoded_then_it_follows_t1_113) {
  expect_layouts(ansi(), ansi_layouts());
}

TEST(Layout, when_type_is_in_table_4_then_itu_knows_it_and_no_other) {
  std::bitset<256> listed;
  for (const LayoutExample& example : itu_layouts()) {
    listed[hex(example.octets)[0]] = true;
  }
  for (std::size_t code = 0; code < listed.size(); ++code) {
    EXPECT_EQ(itu().knows(static_cast<MessageType>(code)), listed[code]) << code;
  }
}

TEST(Layout, when_ansi_group_reset_has_no_optional_pointer_then_it_is_read_too) {
  EXPECT_EQ(encoded(ansi(), decoded(ansi(), "17 01 01 17")), "1702000117");
  EXPECT_EQ(encoded(ansi(), decoded(ansi(), "ed")), "ed00");
}

TEST(Layout, when_optional_part_is_empty_then_it_is_sent_as_pointer_zero) {
  EXPECT_EQ(encoded(itu(), decoded(itu(), "09 01 00")), "0900");
}

TEST(Layout, when_parameters_are_unknown_empty_or_repeated_then_all_keep_their_order) {
  const std::string octets = "0c0204028090fe01aa12028091fd00fe01bb00";
  EXPECT_EQ(encoded(itu(), decoded(itu(), octets)), octets);
}

TEST(Layout, when_variable_parameters_stand_out_of_order_then_pointers_find_them) {
  EXPECT_EQ(encoded(itu(), decoded(itu(), "2b 05 01 02 0c03 01 01")), "2b02030101020c03");
}

TEST(Layout, when_mandatory_parameter_is_set_last_then_it_is_still_sent_first) {
  const auto release = Message(MessageType::rel)
                           .set(HopCounter{3})
                           .set(CauseIndicators{Cause::user_busy, Location::user});
  EXPECT_EQ(encoded(itu(), release), "0c02040280913d010300");
}

TEST(Layout, when_type_is_unknown_then_body_is_kept_and_its_instructions_can_be_read) {
  const Message message = decoded(itu(), "f0 01 380182 00");
  EXPECT_EQ(encoded(itu(), message), "f00138018200");
  EXPECT_TRUE(decode_unrecognized(message)->get<MessageCompatibilityInformation>()->release_call);
  EXPECT_FALSE(decode_unrecognized(decoded(itu(), "f0 07")));
}

TEST(Cic, when_read_then_it_is_low_octet_first_and_as_wide_as_the_variant_says) {
  EXPECT_EQ(decode_with_cic(itu(), hex("34f2 12"))->cic, Cic(0x0234));
  EXPECT_EQ(decode_with_cic(ansi(), hex("34f2 12"))->cic, Cic(0x3234));
  EXPECT_EQ(decode_with_cic(bicc(), hex("785634f2 12"))->cic, Cic(0xF2345678));
}

TEST(Cic, when_written_then_it_must_fit_the_variant) {
  const Message reset(MessageType::rsc);
  EXPECT_EQ(*encode(itu(), Cic(4095), reset), hex("ff0f 12"));
  EXPECT_EQ(*encode(bicc(), Cic(0x12345678), reset), hex("78563412 12"));
  EXPECT_EQ(encode(itu(), Cic(4096), reset).error().message,
            "CIC 4096 is above 4095, the highest of the itu variant");
}

TEST(DecodeFaults, when_format_is_broken_then_error_names_the_cause) {
  using enum DecodeFault;
  expect_fault("", truncated, "the message ends before its type");
  expect_fault("06 16", truncated, "ACM: ends within the backward call indicators");
  expect_fault("0c 02", truncated, "REL: ends within its pointers");
  expect_fault("09 01 3d0101", truncated, "ANM: lacks the end of optional parameters octet");
  expect_fault("0c 00 00 02 8090", bad_pointer,
               "REL: the pointer to the cause indicators points among the pointers");
  expect_fault("09 02 00", bad_pointer,
               "ANM: the pointer to the optional part points beyond the end");
  expect_fault("0c 02 00 03 8090", parameter_overruns_message,
               "REL: parameter 18 (cause indicators) runs beyond the end");
  expect_fault("0c 02 00 01 80", parameter_too_short,
               "REL: the cause indicators has length 1, below the least of 2");
  expect_fault("28", truncated, "PAM: has no embedded message");
  expect_fault("28 0c 02", truncated, "PAM: REL: ends within its pointers");
  expect_fault("28 28 12", nested_pass_along, "PAM: embeds another pass-along message");
  expect_fault("31" + std::string(2 * max_message_size, '0'), too_long,
               "CRG: has 4097 octets, above the limit of 4096");
}

TEST(DecodeFaults, when_message_is_cut_at_any_length_then_it_is_refused_with_what_was_readable) {
  for (const LayoutExample& example : itu_layouts()) {
    const Bytes whole = hex(std::string("0700") + example.octets);
    const std::size_t checked = example.type == MessageType::crg ? 3 : whole.size();
    for (std::size_t length = 0; length < checked; ++length) {
      const auto result = decode_with_cic(itu(), ByteView(whole).first(length));
      ASSERT_FALSE(result) << example.octets << " cut to " << length;
      EXPECT_NE(result.error().message, "");
      EXPECT_EQ(result.error().cic, length >= 2 ? std::optional(Cic(7)) : std::nullopt);
      EXPECT_EQ(result.error().type, length >= 3 ? std::optional(example.type) : std::nullopt);
    }
  }
}

TEST(EncodeFaults, when_message_breaks_its_format_then_error_names_the_cause) {
  using enum MessageType;
  using enum ParameterCode;
  const auto fault = [](const Message& message) { return encoded(itu(), message); };
  EXPECT_EQ(fault(Message(rel)), "REL: lacks the mandatory cause indicators");
  EXPECT_EQ(fault(Message(rel).set(cause_indicators, hex("80"))),
            "REL: the cause indicators has length 1, but needs at least 2");
  EXPECT_EQ(fault(Message(cpg).set(event_information, hex("0101"))),
            "CPG: the event information has length 2, but needs 1");
  EXPECT_EQ(fault(Message(blo).set(HopCounter{1})),
            "BLO: has no optional part for parameter 61 (hop counter)");
  EXPECT_EQ(fault(Message(anm).add(end_of_optional_parameters, {})),
            "ANM: 0 is not the code of a parameter");
  EXPECT_EQ(fault(Message(anm).set_body(hex("00"))),
            "ANM: is made of parameters and cannot have a body");
  EXPECT_EQ(fault(Message(cvr).set(HopCounter{1})), "CVR: has no parameters in the itu variant");
  EXPECT_EQ(fault(Message(pam)), "PAM: would not be readable: PAM: has no embedded message");
}

TEST(EncodeFaults, when_value_does_not_fit_then_nothing_is_sent_in_its_place) {
  const Message answer(MessageType::anm);
  for (const Message& message :
       {Message(answer).set(HopCounter{32}),
        Message(answer).set(ConnectedNumber{.digits = "+4930"}),
        Message(answer).set(ConnectedNumber{.digits = std::string(508, '1')}),
        Message(answer).set(ParameterCode::access_transport, Bytes(256))}) {
    EXPECT_TRUE(encoded(itu(), message).ends_with("holds a value that does not fit"));
  }
}

TEST(EncodeFaults, when_optional_part_is_over_255_octets_away_then_pointer_overflows) {
  auto message = Message(MessageType::usr).set(HopCounter{1});
  EXPECT_TRUE(encoded(itu(), message.set(ParameterCode::user_to_user_information, Bytes(253)))
                  .starts_with("2d02fffd"));
  EXPECT_EQ(encoded(itu(), message.set(ParameterCode::user_to_user_information, Bytes(254))),
            "USR: the optional part is beyond the reach of its pointer");
}

TEST(EncodeFaults, when_message_exceeds_the_limit_then_it_is_refused) {
  Message message(MessageType::anm);
  for (int count = 0; count < 16; ++count) {
    message.add(ParameterCode::generic_digits, Bytes(255));
  }
  EXPECT_EQ(encoded(itu(), message), "ANM: has 4115 octets, above the limit of 4096");
}

void expect_corpus_survives(const Variant& variant, std::string_view file) {
  const auto samples = test::corpus_table(file);
  ASSERT_FALSE(samples.empty());
  for (const auto& [source, octets] : samples) {
    SCOPED_TRACE(source + " " + to_hex(octets));
    const auto first = decode_with_cic(variant, octets);
    if (!first) {
      ADD_FAILURE() << first.error().message;
      continue;
    }
    EXPECT_TRUE(variant.knows(first->message.type()));
    EXPECT_EQ(to_hex(*encode(variant, *first)), to_hex(octets));
  }
}

TEST(Corpus, when_messages_of_other_equipment_are_decoded_then_they_encode_the_same) {
  REQUIRE_CORPUS();
  expect_corpus_survives(itu(), "isup-itu.tsv");
  expect_corpus_survives(ansi(), "isup-ansi.tsv");
  expect_corpus_survives(bicc(), "bicc.tsv");
}

void expect_tshark_agrees(const Variant& variant, const std::vector<LayoutExample>& examples,
                          const std::string& dissector, const std::string& standard) {
  std::vector<Bytes> messages;
  messages.reserve(examples.size());
  for (const LayoutExample& example : examples) {
    messages.push_back(*encode(variant, Cic(variant.cic_mask - 1), example.message()));
  }
  const std::string cic = dissector + ".cic";
  const auto packets =
      test::tshark_read(dissector, messages, {cic, "isup.message_type", "isup.parameter_type"},
                        {"mtp3.standard:" + standard});
  for (std::size_t index = 0; index < examples.size(); ++index) {
    const LayoutExample& example = examples[index];
    SCOPED_TRACE(example.octets);
    EXPECT_EQ(packets[index].at(cic), std::to_string(variant.cic_mask - 1));
    EXPECT_EQ(std::stoi(packets[index].at("isup.message_type")), static_cast<int>(example.type));
    if (example.type == MessageType::pam || example.type == MessageType::sdn ||
        example.type == MessageType::exm) {
      continue;  // tshark lists a PAM's embedded parameters, and does not look into the other two
    }
    std::string codes;
    for (const auto& parameter : example.parameters) {
      codes += (codes.empty() ? "" : ",") + std::to_string(parameter.first);
    }
    const std::string& read = packets[index].at("isup.parameter_type");
    EXPECT_TRUE(read == codes || read == codes + ",0") << read;
  }
}

TEST(Tshark, when_it_reads_every_message_type_then_it_finds_our_cic_and_parameters) {
  REQUIRE_PROGRAM("tshark");
  expect_tshark_agrees(itu(), itu_layouts(), "isup", "ITU");
  expect_tshark_agrees(ansi(), ansi_layouts(), "isup", "ANSI");
  auto bicc_layouts = itu_layouts();
  std::erase_if(bicc_layouts, [](const auto& example) { return !bicc().knows(example.type); });
  expect_tshark_agrees(bicc(), bicc_layouts, "bicc", "ITU");
}

}  // namespace
}  // namespace sipigw::isup
