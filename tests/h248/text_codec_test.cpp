#include "sipigw/h248/text_codec.hpp"

#include <gtest/gtest.h>

#include <set>

#include "h248/otp.hpp"

namespace sipigw::h248 {
namespace {

constexpr TextStyle compact{TokenForm::compact};

Message decoded(std::string_view text) {
  auto message = decode_text(text);
  EXPECT_TRUE(message) << message.error().message << "\n" << text;
  return *std::move(message);
}

Command only_command(const std::string& text) {
  const Message message = decoded("!/3 <a> P=1{C=1{" + text + "}}");
  return std::get<Reply>(message.transactions.at(0)).actions.at(0).commands.at(0);
}

TEST(TextCodec, when_a_request_has_mixed_case_and_comments_then_its_fields_are_typed) {
  const Message message = decoded(
      " ; from the controller\n"
      "Megaco/2 [2001:db8::1]:2944 tRANSACTION = 4294967295 { c = $ { ; a comment with } in it\n"
      "o-w-ADD = rtp/$ { m { st = 2 { o { mo = sr, rv = on, tdmc/gain = [1:5] },\n"
      "  Local {\n   v=0\n   a=x:{\\}\n  }, R{} } },\n"
      "  Events = 7 { al/of { strict = state, ka } }, Signals { cg/rt } } } }");
  EXPECT_EQ(message.version, 2U);
  EXPECT_EQ(message.mid, "[2001:db8::1]:2944");
  const auto& request = std::get<Request>(message.transactions.at(0));
  EXPECT_EQ(request.id.value, 4294967295U);
  EXPECT_EQ(request.actions.at(0).context, choose_context);
  const Command& add = request.actions[0].commands.at(0);
  EXPECT_TRUE(add.kind == CommandKind::add && add.is_optional && add.wildcard_reply);
  const Stream& stream = add.media->streams.at(0);
  EXPECT_EQ(stream.id, 2);
  EXPECT_EQ(stream.control->mode, StreamMode::send_receive);
  EXPECT_EQ(stream.control->reserve_value, true);
  EXPECT_EQ(stream.control->properties.at(0).form, Element::ValueForm::range);
  EXPECT_EQ(stream.local, "v=0\r\na=x:{}\r\n");
  EXPECT_EQ(stream.remote, "");
  EXPECT_EQ(add.events->request_id, 7U);
  EXPECT_EQ(add.events->events.at(0).parameters.at(1), Element::keyword("KeepActive"));
  EXPECT_EQ(add.signals->signals.at(0).name, "cg/rt");
}

TEST(TextCodec, when_signals_are_empty_then_both_styles_are_read_and_either_is_written) {
  const Message message = decoded("!/1 <a> T=1{C=1{MF=t{SG{}}}}");
  EXPECT_EQ(message, decoded("!/1 <a> T=1{C=1{MF=t{SG}}}"));
  EXPECT_EQ(encode_text(message, compact), "!/1 <a>\nT=1{C=1{MF=t{SG}}}");
  EXPECT_EQ(encode_text(message, {TokenForm::compact, EmptySignals::braces}),
            "!/1 <a>\nT=1{C=1{MF=t{SG{}}}}");
  EXPECT_EQ(encode_text(message),
            "MEGACO/1 <a>\nTransaction = 1 {\n  Context = 1 {\n    Modify = t {\n      Signals\n"
            "    }\n  }\n}");
}

TEST(TextCodec, when_rare_syntax_is_read_then_it_is_written_again_unchanged) {
  for (const std::string_view text : {
           "AU=0x00000001:0x00000002:0x0123456789abcdef01234567\n!/1 MTP{0508}\nPN=1{}",
           "!/1 gateway_7\nER=400{\"No\"}",
           "!/1 <a>:1\nK{1,3-9}\nP=2{IA,ER=500{}}",
           "!/3 <a>\nP=2/1{C=1}\nP=2/2/&{C=*{S=[t/1,t/2],ER=431{}}}\nSM=2/2/&",
           "!/1 <a>\nP=2{C=1{AV=C{t/1,t/2},AC=C{ER=411{}},AV=t{E=*{al/*},M,SA}}}",
           "!/1 <a>\nT=2{C=1{TP{a,s,IS},PR=3,EG}}",
           "!/1 <a>\nT=2{C=1{MV=t{MD[V18,V22b]{a/b>1},MX=H221{m,e},DM={(1|x.)}}}}",
           "!/2 <a>\nT=2{C=-{SC=ROOT{SV{RE=\"900\",DL=5,AD=2944,MG=<b>:1,MT=X-own,X+a=1}}}}",
       }) {
    EXPECT_EQ(encode_text(decoded(encode_text(decoded(text))), compact), text);
  }
}

TEST(TextCodec, when_a_package_name_looks_like_a_token_then_it_keeps_its_spelling) {
  const Command notify = only_command("N=t{OE=1{20240101T00000000:dd/ce{e=sr,st=1}}}");
  const Event& event = notify.observed_events->events.at(0);
  EXPECT_EQ(event.timestamp, "20240101T00000000");
  EXPECT_EQ(event.parameters.at(0), Element::property("e", "sr"));
  EXPECT_EQ(event.parameters.at(1).name.text, "Stream");
}

TEST(TextCodec, when_an_error_text_holds_quotes_then_the_message_stays_readable) {
  const Message message{1, "<a>", {}, ErrorDescriptor{ErrorCode{400}, "a \"b\"\n"}};
  EXPECT_EQ(decoded(encode_text(message)).error->text, "a ?b??");
}

TEST(TextCodec, when_a_message_is_summarized_then_it_fits_one_line) {
  EXPECT_EQ(summarize(decoded("!/1 <a> T=1{C=${A=tdm/1/1,A=rtp/$}}")), "Add tdm/1/1, Add rtp/$");
  EXPECT_EQ(summarize(decoded("!/1 <a> P=1{C=1{A=t{ER=433{\"Busy\"}}}} K{1}")),
            "Reply Add t error 433 (Busy); TransactionResponseAck");
  EXPECT_EQ(summarize(decoded("!/1 <a> T=1{C=-{SC=ROOT{SV{MT=RS}},MF=t{SG{cg/rt}}}}")),
            "ServiceChange ROOT Restart, Modify t cg/rt");
}

TEST(Names, when_names_are_matched_or_checked_then_the_rules_of_annex_b_hold) {
  EXPECT_TRUE(matches("TDM/*/1", "tdm/11/1"));
  EXPECT_TRUE(matches("*", "rtp/1"));
  EXPECT_FALSE(matches("tdm/*/1", "tdm/1/12"));
  EXPECT_FALSE(matches("tdm/1", "tdm/"));
  EXPECT_TRUE(is_valid_mid("[192.0.2.1]:2944") && is_valid_mid("<mgc.example.net>"));
  EXPECT_FALSE(is_valid_mid("my gateway") || is_valid_mid("[nowhere]") || is_valid_mid(""));
  EXPECT_TRUE(is_valid_termination("rtp/$"));
  EXPECT_FALSE(is_valid_termination("tdm/{cic}"));
  EXPECT_EQ(timestamp_of(WallTime(Duration(1'000'000'000'250))), "20010909T01464025");
}

TEST(Corpus, when_a_valid_message_is_encoded_in_any_style_then_it_decodes_the_same) {
  REQUIRE_CORPUS();
  const auto samples = test::corpus_folder("h248");
  ASSERT_GT(samples.size(), 100U);
  for (const auto& [name, content] : samples) {
    SCOPED_TRACE(name);
    if (name.ends_with("mts-nsn-11.txt")) {  // a reply without a context
      EXPECT_EQ(decode_text(as_text(content)).error().message,
                "line 3: expected Context but found 'Modify'");
      continue;
    }
    const Message message = decoded(as_text(content));
    EXPECT_EQ(decoded(encode_text(message)), message);
    EXPECT_EQ(decoded(encode_text(message, {TokenForm::compact, EmptySignals::braces})), message);
  }
}

TEST(TextCodec, when_otp_reads_our_pending_and_segment_reply_then_it_finds_their_ids) {
  REQUIRE_PROGRAM("escript");
  std::vector<std::string> texts;
  for (const TextStyle style : {TextStyle{}, compact}) {
    texts.push_back(encode_text({1, "<a>", {Pending{TransactionId(7)}}}, style));
    texts.push_back(encode_text({3, "<a>", {SegmentReply{TransactionId(7), {2, true}}}}, style));
  }
  EXPECT_EQ(test::otp_rewrite(texts),
            (std::vector<std::string>{"!/1 <a> PN=7{}", "!/3 <a> SM=7/2/&", "!/1 <a> PN=7{}",
                                      "!/3 <a> SM=7/2/&"}));
}

/// What stands between braces and commas, with its depth. A command's descriptors have no order.
std::multiset<std::pair<int, std::string>> parts_of(std::string_view text) {
  std::multiset<std::pair<int, std::string>> parts;
  int depth = 0;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find_first_of("{,}");
    parts.emplace(depth, text.substr(0, end));
    if (end != std::string_view::npos && text[end] != ',') {
      depth += text[end] == '{' ? 1 : -1;
    }
  }
  return parts;
}

TEST(Corpus, when_otp_reads_our_encoding_then_it_finds_what_it_finds_in_the_original) {
  REQUIRE_CORPUS();
  REQUIRE_PROGRAM("escript");
  // Invalid, or with the "SG{}" that megaco does not read.
  const std::set<std::string> unreadable{
      "mts-nsn-11.txt",      "mts-nsn-13.txt",      "otp-tickets-01.txt",   "smallmgc-mgc-02.txt",
      "smallmgc-mgc-03.txt", "smallmgc-mgc-06.txt", "smallmgc-misc-02.txt", "ws-fax-09.txt"};
  std::vector<std::string> texts;
  for (const auto& [name, content] : test::corpus_folder("h248")) {
    if (!unreadable.contains(name)) {
      const Message message = decoded(as_text(content));
      texts.insert(texts.end(), {std::string(as_text(content)), encode_text(message),
                                 encode_text(message, compact)});
    }
  }
  const auto rewritten = test::otp_rewrite(texts);
  for (std::size_t original = 0; original < rewritten.size(); original += 3) {
    EXPECT_EQ(parts_of(rewritten[original + 1]), parts_of(rewritten[original]));
    EXPECT_EQ(parts_of(rewritten[original + 2]), parts_of(rewritten[original]));
  }
}

}  // namespace
}  // namespace sipigw::h248
