#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <random>

#include "sipigw/h248/text_codec.hpp"
#include "support/corpus.hpp"

namespace sipigw::h248 {
namespace {

std::string refusal(std::string_view text) {
  const auto message = decode_text(text);
  return message ? "accepted" : message.error().message;
}

TEST(BadText, when_the_syntax_is_wrong_then_the_error_names_line_and_cause) {
  EXPECT_EQ(refusal("GET / HTTP/1.1"), "line 1: expected MEGACO/ and a version but found 'GET'");
  EXPECT_EQ(refusal("!/4 <a> T=1{}"), "line 1: version 4 is not one of 1 to 3");
  EXPECT_EQ(refusal("!/1 <a>\nT=4294967296{"),
            "line 2: expected a transaction id but found '4294967296'");
  EXPECT_EQ(refusal("!/1 <a>\nT=1{\nC=1{\nDance=t}}"),
            "line 4: expected a command but found 'Dance'");
  EXPECT_EQ(refusal("!/1 <a> T=1{C=1{A=t"), "line 1: expected ',' or '}' but the message ends");
  EXPECT_EQ(refusal("!/1 <a> T=1{C=1{A=t{SG,SG}}}"),
            "line 1: a descriptor or parameter appears twice");
  EXPECT_EQ(refusal("!/1 <a> T=1{C=1{A=t{M{L{v=0"),
            "line 1: the braces around SDP or a digit map are never closed");
  EXPECT_EQ(refusal("!/1 <a> T=1{}"), "line 1: a request has no action");
  EXPECT_EQ(refusal("!/1 <a> P=1{IA}"), "line 1: a reply has neither an action nor an error");
}

TEST(BadText, when_a_limit_is_passed_then_the_message_is_refused) {
  std::string deep = "!/1 <a> T=1{C=1{A=t{EB{";
  for (int depth = 0; depth < 20000; ++depth) {
    deep += "a{";
  }
  EXPECT_EQ(refusal(deep), "line 1: braces are nested more than 24 deep");
  EXPECT_EQ(refusal(std::string(65508, ' ')), "the message is longer than 65507 octets");
}

void expect_refused_or_stable(const std::string& text) {
  // A copy of the exact size, so that the sanitizer sees any read past the end.
  const Bytes exact(text.begin(), text.end());
  if (const auto message = decode_text(as_text(exact))) {
    EXPECT_EQ(refusal(encode_text(*message, {TokenForm::compact})), "accepted") << text;
  } else {
    EXPECT_TRUE(message.error().message.starts_with("line ")) << text;
  }
}

void truncate_and_mutate(const std::string& text, int mutations) {
  constexpr std::string_view syntax = "{}[],=:\";\\/<>#$*- \n\xFF";
  std::mt19937 random(1);
  for (int round = 0; round < mutations; ++round) {
    std::string mutant = text;
    mutant[random() % text.size()] = syntax[random() % syntax.size()];
    expect_refused_or_stable(mutant);
    expect_refused_or_stable(text.substr(0, random() % text.size()));
  }
}

TEST(BadText, when_a_message_is_cut_or_damaged_then_it_is_refused_or_can_be_written_again) {
  truncate_and_mutate(
      "!/3 [::1]:1 T=1{C=${PR=1,O-A=t/${M{TS{SI=IV},ST=1{O{MO=SR,a/b=[1,2]},L{v=0\n}}},"
      "E=1{a/b{EM{SG{c/d}},DM={x.}}},AT{M}},SC=ROOT{SV{MT=RS,RE=\"901\",MG=<b>:2}}}}"
      "P=2/1/&{IA,C=1{AV=C{t},ER=500{\"x\"}}}PN=3{}K{1-2}SM=2/1",
      3000);
}

TEST(BadText, when_the_corpus_is_cut_or_damaged_then_it_is_refused_or_can_be_written_again) {
  REQUIRE_CORPUS();
  for (const test::Sample& sample : test::corpus_folder("h248")) {
    truncate_and_mutate(std::string(as_text(sample.content)), 40);
  }
}

unsigned below(unsigned limit) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0U, limit));
}

bool coin() {
  return below(2) == 0;
}

template <typename Enum>
Enum any_up_to(Enum last) {
  return static_cast<Enum>(below(static_cast<unsigned>(last) + 1));
}

template <typename Make>
auto maybe(Make make) {
  return below(3) == 0 ? std::optional(make()) : std::nullopt;
}

template <typename Make>
auto several(unsigned least, Make make) {
  std::vector<decltype(make())> items;
  for (unsigned left = least + below(3); left > 0; --left) {
    items.push_back(make());
  }
  return items;
}

std::string any_text(std::string_view letters) {
  std::string text;
  for (unsigned left = 1 + below(5); left > 0; --left) {
    text += letters[below(static_cast<unsigned>(letters.size()))];
  }
  return text;
}

std::string any_name() {
  return any_text("acmST") + "/" + any_text("ao1$*_");
}

Word any_value() {
  return coin() ? Word{any_text("a1+-.")} : Word{any_text("a {},;=\\"), Word::Kind::quoted};
}

Element any_property() {
  Element element{.name = {any_name()},
                  .relation = static_cast<Element::Relation>(1 + below(4)),
                  .form = any_up_to(Element::ValueForm::range),
                  .values = {any_value()}};
  if (element.form != Element::ValueForm::single) {
    element.values.push_back(any_value());
  }
  return element;
}

ErrorDescriptor any_error() {
  return {static_cast<ErrorCode>(below(10000)), coin() ? "" : any_text("a {},;")};
}

std::string any_sdp() {
  return coin() ? "" : "v=0\r\na=" + any_text("x{}\\;\",") + "\r\n";
}

Stream any_stream() {
  return {.id = below(65536),
          .control = maybe([] {
            return LocalControl{any_up_to(StreamMode::loopback), maybe(coin), maybe(coin),
                                several(0, any_property)};
          }),
          .local = maybe(any_sdp),
          .remote = maybe(any_sdp)};
}

EventsDescriptor any_events() {
  return {below(UINT32_MAX), several(1, [] {
            return Event{any_name(), several(0, any_property), coin() ? "" : "20240229T23595999"};
          })};
}

Command any_command() {
  return {.kind = any_up_to(CommandKind::service_change),
          .termination = any_name(),
          .is_optional = coin(),
          .wildcard_reply = coin(),
          .media = maybe([] { return MediaDescriptor{{}, several(1, any_stream)}; }),
          .events = maybe(any_events),
          .signals = maybe(
              [] { return SignalsDescriptor{several(0, [] { return Signal{any_name()}; })}; }),
          .observed_events = maybe(any_events),
          .audit = maybe([] { return several(0, [] { return Element::keyword("Packages"); }); }),
          .statistics = several(0, any_property),
          .services = maybe([] {
            return ServiceChangeDescriptor{.method = any_up_to(ServiceChangeMethod::handoff),
                                           .reason = any_text("901 a"),
                                           .version = below(4)};
          }),
          .error = maybe(any_error)};
}

Action any_action() {
  const std::array contexts{null_context, choose_context, all_contexts,
                            ContextId(below(1U << 31U))};
  return {contexts.at(below(4)), {}, several(1, any_command), maybe(any_error)};
}

Transaction any_transaction() {
  const TransactionId id(below(UINT32_MAX));
  const Segment segment{static_cast<std::uint16_t>(below(65536)), coin()};
  switch (below(6)) {
    case 0:
      return Pending{id};
    case 1:
      return ResponseAck{{{id, id}, {id, TransactionId(below(UINT32_MAX))}}};
    case 2:
      return SegmentReply{id, segment};
    case 3:
      return Reply{.id = id, .error = any_error()};
    case 4:
      return Reply{id, {any_action()}, {}, coin(), maybe([&] { return segment; })};
    default:
      return Request{id, {any_action()}};
  }
}

TEST(TextCodec, when_any_message_is_encoded_then_it_decodes_the_same) {
  EXPECT_TRUE(rc::check([] {
    const Message message{1 + below(3), "[192.0.2.1]:2944", several(1, any_transaction)};
    const std::string text =
        encode_text(message, {any_up_to(TokenForm::compact), any_up_to(EmptySignals::braces)});
    RC_LOG(text);
    const auto read = decode_text(text);
    const bool is_same = read && *read == message;
    RC_ASSERT(is_same);
  }));
}

}  // namespace
}  // namespace sipigw::h248
