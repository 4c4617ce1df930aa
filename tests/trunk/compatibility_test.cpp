#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

constexpr isup::ParameterCode unknown_parameter{0xF3};

/// What the exchange gets back: "", or a type with its cause and diagnostics, as "CFN e17e".
struct Reaction {
  std::string instructions;
  bool can_pass_on;
  std::string answer;
  bool reaches_call;
};

struct Compatibility : TrunkRig {
  std::string answer() {
    std::string text;
    for (const auto& [cic, message] : std::exchange(exchange.received, {})) {
      const auto cause = message.find(isup::ParameterCode::cause_indicators);
      text += std::string(name(message.type())) + (cause ? " " + to_hex(cause->subspan(1)) : "");
    }
    return text;
  }

  void check(const std::vector<Reaction>& reactions, isup::Message (*make)(const std::string&)) {
    for (const Reaction& expected : reactions) {
      SCOPED_TRACE(expected.instructions);
      bring_up();
      answered_outgoing_call();
      user.passes_on = expected.can_pass_on;
      const isup::Message message = make(expected.instructions);
      exchange.send(1, message);
      EXPECT_EQ(answer(), expected.answer);
      EXPECT_EQ(user.last_message == message, expected.reaches_call);
      user.take();
      user.last_message = {};
    }
  }
};

isup::Message unknown_message(const std::string& instructions) {
  return decoded(instructions.empty() ? "7e 00" : "7e 01 3801" + instructions + "00");
}

isup::Message cpg_with_unknown_parameter(const std::string& instructions) {
  return decoded("2c 02 01 f301aa" + (instructions.empty() ? "" : "3902f3" + instructions) + "00");
}

// The instructions of Q.763 3.33 and 3.41: end node 01, release 02, notify 04, discard message 08.

TEST_F(Compatibility, when_message_is_unknown_then_a_type_a_exchange_follows_its_instructions) {
  settings.options.exchange_type = trunk::ExchangeType::a;
  check({{"", true, "CFN e17e", false},
         {"82", true, "REL e17e", false},
         {"8c", true, "CFN e17e", false},
         {"88", true, "", false},
         {"80", true, "", true},
         {"80", false, "REL e17e", false},
         {"94", false, "CFN e17e", false},
         {"90", false, "", false}},
        unknown_message);
}

TEST_F(Compatibility, when_message_is_unknown_then_a_type_b_exchange_acts_only_if_asked_to) {
  check({{"82", true, "", true}, {"83", true, "REL e17e", false}, {"82", false, "REL e17e", false}},
        unknown_message);
}

TEST_F(Compatibility, when_message_is_listed_as_national_then_it_passes_without_instructions) {
  settings.options.national_messages = {Type{0x7E}};
  check({{"", true, "", true}, {"", false, "CFN e17e", false}}, unknown_message);
}

TEST_F(Compatibility, when_parameter_is_unknown_then_a_type_a_exchange_follows_its_instructions) {
  settings.options.exchange_type = trunk::ExchangeType::a;
  check({{"", true, "", true},
         {"", false, "CFN e3f3", false},
         {"82", true, "REL e3f3", false},
         {"8c", true, "CFN eef3", false},
         {"94", true, "CFN e3f3", false},
         {"90", true, "", false},
         {"80", true, "", true},
         {"80", false, "REL e3f3", false},
         {"a4", false, "CFN eef3", false},
         {"c4", false, "CFN e3f3", false},
         {"e0", false, "REL e3f3", false}},
        cpg_with_unknown_parameter);
}

TEST_F(Compatibility, when_parameter_is_unknown_then_a_type_b_exchange_acts_only_if_asked_to) {
  check({{"82", true, "", true}, {"83", true, "REL e3f3", false}}, cpg_with_unknown_parameter);
}

TEST_F(Compatibility, when_parameter_is_discarded_then_the_rest_of_the_message_goes_on) {
  bring_up();
  user.passes_on = false;
  exchange.send(2, iam().add(unknown_parameter, Bytes{1}));
  EXPECT_EQ(answer(), "CFN e3f3");
  EXPECT_EQ(user.last_message, iam());
}

TEST_F(Compatibility, when_iam_must_be_released_then_no_call_begins) {
  bring_up();
  exchange.send(
      2, iam()
             .add(unknown_parameter, Bytes{1})
             .add(isup::ParameterCode::parameter_compatibility_information, Bytes{0xF3, 0x83}));
  EXPECT_EQ(answer(), "REL e3f3");
  exchange.send(2, Type::rlc);
  expect_all_idle();
}

TEST_F(Compatibility, when_iam_is_discarded_then_it_has_still_lifted_its_senders_blocking) {
  bring_up();
  exchange.send(2, Type::blo);
  exchange.expect(2, Type::bla);
  exchange.send(
      2, iam()
             .add(unknown_parameter, Bytes{1})
             .add(isup::ParameterCode::parameter_compatibility_information, Bytes{0xF3, 0x89}));
  expect_all_idle();
}

TEST_F(Compatibility, when_rel_or_cfn_has_an_unknown_parameter_then_no_cfn_answers_it) {
  bring_up();
  const auto call = answered_outgoing_call();
  user.passes_on = false;
  exchange.send(1, decoded("2f 02 04 02 80e3 f301aa 00"));
  EXPECT_EQ(answer(), "");
  exchange.send(1, rel().add(unknown_parameter, Bytes{1}));
  relation->complete_release(call);
  EXPECT_EQ(answer(), "RLC e3f3");
}

}  // namespace
}  // namespace sipigw::test
