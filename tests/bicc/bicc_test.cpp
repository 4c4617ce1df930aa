#include <gtest/gtest.h>

#include <random>
#include <set>

#include "sipigw/bicc/application_transport.hpp"
#include "sipigw/bicc/codecs.hpp"
#include "sipigw/bicc/describe.hpp"
#include "sipigw/bicc/elements.hpp"
#include "sipigw/bicc/ipbcp.hpp"
#include "sipigw/isup/codec.hpp"
#include "support/corpus.hpp"
#include "support/hex.hpp"
#include "support/peer_program.hpp"
#include "support/tshark.hpp"

namespace sipigw::bicc {
namespace {

using test::hex;
using enum Codec::Organisation;

const Ipbcp request{Ipbcp::Type::request, *Endpoint::parse("127.0.0.1:4000"), {nb_framing()}};

Bytes apm_with(const isup::ApplicationTransport& segment) {
  return *isup::encode(isup::bicc(), isup::Cic(70'000),
                       isup::Message(isup::MessageType::apm).add(segment));
}

std::vector<Elements> samples() {
  return {{.action = Action::forward_with_notification_and_codec,
           .connection_id = hex("01020304"),
           .address = nsap_of(*IpAddress::parse("127.0.0.1")),
           .codec = Codec{etsi, 6, {0x95, 0x95, 4}},
           .codec_list = {{itu, 1}, {itu, 12, {2}}, {etsi, 10, {0}}}},
          {.action = Action::connect_forward,
           .kind = BearerKind::ip_rtp,
           .uses_tunnel = true,
           .tunnelled = encode(request)},
          {.action = Action::start_signal, .signal = Signal{11, 300}},
          {.report = CompatibilityReport{CompatibilityReport::Reason::data_discarded, {0xE5}}},
          {.tunnelled = encode(Ipbcp{Ipbcp::Type::confused})}};
}

TEST(BearerElements, when_tshark_reads_ours_then_it_finds_the_intended_values) {
  const std::vector<test::TsharkFields> expected{
      {{"bicc.cic", "70000"},
       {"bicc.bat_ase_bat_ase_action_indicator_field", "0x06"},
       {"bat_ase.bncid", "0x01020304"},
       {"nsap.ipv4_addr", "127.0.0.1"},
       {"bat_ase.ETSI_codec_type_subfield", "0x06,0x0a"},
       {"bat_ase.ITU_T_codec_type_subfield", "0x01,0x0c"},
       {"bat_ase.scs", "0x95"},
       {"bat_ase.macs", "4"}},
      {{"bat_ase.char", "0x04"},
       {"bat_ase.bearer_control_tunneling", "1"},
       {"bicc.bat_ase_BCTP_Tunnelled_Protocol_Indicator", "32"},
       {"sdp.ipbcp.version", "1"},
       {"sdp.ipbcp.command", "Request"},
       {"sdp.media.port", "4000"}},
      {{"bicc.bat_ase_bat_ase_action_indicator_field", "0x12"},
       {"bat_ase.signal_type", "0x0b"},
       {"bat_ase.duration", "300"}},
      {{"bat_ase.Comp_Report_Reason", "0x02"}, {"bat_ase.Comp_Report_ident", "0xe5"}},
      {{"sdp.ipbcp.command", "Confused"}}};
  std::vector<Bytes> messages;
  std::set<std::string> names;
  for (const Elements& elements : samples()) {
    EXPECT_EQ(decode(encode(elements))->elements, elements);
    for (const auto& [name, value] : expected.at(messages.size())) {
      names.insert(name);
    }
    messages.push_back(apm_with(segments_of(encode(elements), 0).at(0)));
  }
  REQUIRE_PROGRAM("tshark");
  auto read = test::tshark_read("bicc", messages, {names.begin(), names.end()});
  for (std::size_t position = 0; position < expected.size(); ++position) {
    for (const auto& [name, value] : expected[position]) {
      EXPECT_EQ(read.at(position)[name], value) << name;
    }
  }
}

TEST(BearerElements, when_they_are_damaged_then_reading_ends_in_a_result) {
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): each run is to be the same.
  unsigned refused = 0;
  for (int round = 0; round < 2000; ++round) {
    Bytes data = encode(samples().at(random() % 5));
    data.at(random() % data.size()) = static_cast<std::uint8_t>(random());
    data.resize(data.size() - random() % 2);
    const auto reading = decode(data);
    refused += reading ? 0 : 1;
    if (reading) {
      static_cast<void>(decode_ipbcp(reading->elements.tunnelled));
      EXPECT_LE(formats_of(reading->elements.codec_list).size(), 8U);
    }
  }
  EXPECT_GT(refused, 500U);
}

TEST(BearerElements, when_the_corpus_is_read_then_the_real_iam_shows_its_bearer) {
  REQUIRE_CORPUS();
  const auto corpus = test::corpus_table("bicc.tsv");
  for (const test::Sample& sample : corpus) {
    EXPECT_TRUE(isup::decode_with_cic(isup::bicc(), sample.content)) << sample.name;
  }
  const isup::Message iam = isup::decode_with_cic(isup::bicc(), corpus.at(0).content)->message;
  const Elements elements =
      decode(**Reassembly().take(*iam.find(isup::ApplicationTransport::code)))->elements;
  EXPECT_EQ(elements.action, Action::connect_forward);
  EXPECT_EQ(elements.codec_list, (std::vector<Codec>{{etsi, 5, {0x80, 0x80}}, {itu, 1}}));
  EXPECT_EQ(decode_ipbcp(elements.tunnelled)->endpoint.port, 40072);
  EXPECT_EQ(
      bicc::describe(isup::bicc(), iam).back().fields.back().meaning.rfind("IPBCP Request", 0), 0U);
}

TEST(ApplicationTransport, when_data_are_long_then_only_the_whole_sequence_yields_them) {
  const Bytes data(600, 0x5A);
  std::vector<Bytes> parameters;
  for (const auto& segment : segments_of(data, 7, 10)) {
    const auto message = isup::Message(isup::MessageType::apm).add(segment);
    const ByteView contents = *message.find(isup::ApplicationTransport::code);
    parameters.emplace_back(contents.begin(), contents.end());
  }
  ASSERT_EQ(parameters.size(), 4U);
  EXPECT_EQ(to_hex(ByteView(parameters[0]).first(6)), "858143870000");  // Q.763 3.82
  Reassembly reassembly;
  for (std::size_t position = 0; position < 3; ++position) {
    EXPECT_FALSE(*reassembly.take(parameters[position]));
  }
  EXPECT_EQ(*reassembly.take(parameters[3]), data);
  EXPECT_FALSE(reassembly.take(parameters[3]));
  EXPECT_TRUE(reassembly.take(parameters[0]));
  EXPECT_FALSE(reassembly.take(parameters[2]));
}

TEST(Ipbcp, when_a_request_is_unusable_then_its_sender_is_told_how) {
  const auto answer_to = [](std::string_view from, std::string_view to) {
    std::string text(as_text(encode(request)));
    text.replace(text.find(from), from.size(), to);
    return decode_ipbcp(decode_ipbcp(as_octets(text)).error().answer)->type;
  };
  EXPECT_EQ(answer_to("ipbcp:1", "ipbcp:7"), Ipbcp::Type::confused);
  EXPECT_EQ(answer_to("audio 4000", "audio 0"), Ipbcp::Type::rejected);
  EXPECT_EQ(answer_to("RTP/AVP", "RTP/SAVP"), Ipbcp::Type::rejected);
}

// TS 29.163 Tables B.1, B.2 and B.4
TEST(SingleCodec, when_it_becomes_sdp_then_the_tables_hold_in_both_directions) {
  const std::string timing =
      ";mode-change-period=2;mode-change-capability=2;mode-change-neighbor=1";
  for (const auto& [codec, encoding, parameters] :
       std::vector<std::tuple<Codec, std::string, std::string>>{
           {{itu, 1}, "PCMA", ""},
           {{itu, 2}, "PCMU", ""},
           {{itu, 11, {2}}, "G729", "annexb=no"},
           {{itu, 12, {2}}, "G729", ""},
           {{etsi, 5, {0x95, 0x95, 4}}, "AMR", "mode-set=0,2,4,7"},
           {{etsi, 3, {0x95, 0x95, 4}}, "AMR", "mode-set=0,2,4,7" + timing},
           {{etsi, 12, {0}}, "AMR-WB", "mode-set=0,1,2" + timing},
           {{etsi, 12, {2}}, "AMR-WB", "mode-set=0,1,2,4" + timing},
           {{etsi, 12, {4}}, "AMR-WB", "mode-set=0,1,2,8" + timing}}) {
    const auto formats = formats_of(codec);
    ASSERT_EQ(formats.size(), 1U);
    EXPECT_EQ(formats[0].encoding, encoding);
    EXPECT_EQ(formats[0].fmtp, parameters);
    EXPECT_EQ(codec_list_for(formats), std::vector{codec});
  }
  const Codec three_sets{etsi, 12, {1}};
  EXPECT_EQ(codec_list_for(formats_of(three_sets)), std::vector{three_sets});
  EXPECT_FALSE(selection_for({etsi, 5, {0x80}}, formats_of({etsi, 5, {0x95}}).at(0)));
}

}  // namespace
}  // namespace sipigw::bicc
