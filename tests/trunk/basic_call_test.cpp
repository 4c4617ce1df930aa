#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/indicators.hpp"
#include "support/hex.hpp"
#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

using isup::Cause;
using trunk::CircuitState;
using trunk::ReleaseReason;

/// With zeros for the mandatory parameters, or a valid range.
std::vector<isup::Message> one_message_of_each_type() {
  std::vector<isup::Message> messages;
  for (unsigned code = 0; code < 0x45; ++code) {
    isup::Message message(static_cast<Type>(code));
    if (const auto& format = isup::itu().format(message.type())) {
      for (const auto& parameters : {format->fixed, format->variable}) {
        for (const isup::MandatoryParameter& parameter : parameters) {
          message.add(parameter.code, Bytes(parameter.length));
        }
      }
    }
    if (message.has<isup::RangeAndStatus>()) {
      message.set(isup::RangeAndStatus::with_status(3).set_status_bit(0));
    }
    if (isup::encode(isup::itu(), message)) {
      messages.push_back(message);
    }
  }
  EXPECT_GT(messages.size(), 60U);
  return messages;
}

struct BasicCall : TrunkRig {
  BasicCall() { bring_up(); }
};

TEST_F(BasicCall, when_outgoing_call_is_answered_and_we_release_then_rlc_frees_the_circuit) {
  const auto call = answered_outgoing_call();
  time.advance(24h);
  relation->release(call, rel());
  EXPECT_EQ(exchange.expect(1, Type::rel), rel());
  EXPECT_EQ(counts().busy, 1U);
  exchange.send(1, Type::rlc);
  expect_all_idle();
}

TEST_F(BasicCall, when_exchange_releases_then_rlc_waits_for_call_control) {
  const auto call = incoming_call(2);
  exchange.send(2, rel());
  exchange.send(2, rel());
  EXPECT_EQ(user.take(), Events{"1: released 16"});
  EXPECT_EQ(user.last_reason, ReleaseReason::received);
  exchange.expect_nothing();
  relation->complete_release(call);
  exchange.expect(2, Type::rlc);
  expect_all_idle();
}

TEST_F(BasicCall, when_releases_cross_then_each_gets_rlc_and_circuit_waits_for_ours) {
  relation->release(answered_outgoing_call(), rel());
  exchange.expect(1, Type::rel);
  exchange.send(1, rel());
  exchange.expect(1, Type::rlc);
  EXPECT_EQ(state_of(1), CircuitState::releasing);
  exchange.send(1, Type::rlc);
  expect_all_idle();
}

TEST_F(BasicCall, when_call_ends_before_its_iam_then_nothing_is_sent) {
  relation->release(*seize(), rel());
  expect_all_idle();
}

TEST_F(BasicCall, when_a_former_call_uses_its_seizure_then_the_present_call_is_untouched) {
  const auto former = incoming_call(2);
  exchange.send(2, Type::rsc);
  exchange.expect(2, Type::rlc);
  user.take();
  incoming_call(2);
  relation->release(former, rel());
  EXPECT_FALSE(relation->send(former, acm()));
  exchange.expect_nothing();
  EXPECT_EQ(state_of(2), CircuitState::incoming_setup);
}

TEST_F(BasicCall, when_rel_cannot_be_encoded_then_a_plain_one_frees_the_circuit) {
  relation->release(answered_outgoing_call(), isup::Message(Type::rel));
  EXPECT_EQ(cause_in(exchange.expect(1, Type::rel)), 31);
}

TEST_F(BasicCall, when_t7_expires_then_call_is_released) {
  outgoing_call();
  expect_silence_for(20s);
  EXPECT_EQ(cause_in(exchange.expect(1, Type::rel)), 102);
  EXPECT_EQ(user.take(), Events{"1: released 102"});
  EXPECT_EQ(user.last_reason, ReleaseReason::no_address_complete);
}

TEST_F(BasicCall, when_t9_expires_then_call_is_released_however_many_cpg_came) {
  outgoing_call();
  exchange.send(1, acm());
  time.advance(60s);
  exchange.send(1, cpg(2));
  expect_silence_for(30s);
  EXPECT_EQ(cause_in(exchange.expect(1, Type::rel)), 19);
  EXPECT_EQ(user.take(), (Events{"1: ACM", "1: CPG", "1: released 19"}));
}

TEST_F(BasicCall, when_rel_is_never_answered_then_t1_repeats_it_and_t5_resets_the_circuit) {
  relation->release(answered_outgoing_call(), rel(Cause::user_busy));
  for (int sent = 0; sent < 20; ++sent) {
    EXPECT_EQ(exchange.expect(1, Type::rel), rel(Cause::user_busy));
    expect_silence_for(15s);
  }
  exchange.expect(1, Type::rsc);
  EXPECT_TRUE(log.mentions("within T5"));
  expect_silence_for(5min);
  exchange.expect(1, Type::rsc);
  exchange.send(1, Type::rlc);
  expect_all_idle();
}

TEST_F(BasicCall, when_circuits_are_selected_then_ours_come_first_by_longest_idle) {
  relation->release(*seize(), rel());
  std::vector<unsigned> order;
  while (const auto call = seize()) {
    order.push_back(call->cic.value);
  }
  EXPECT_EQ(order, (std::vector<unsigned>{3, 1, 4, 2}));
}

TEST_F(BasicCall, when_exchange_is_unreachable_then_no_circuit_is_selected_and_calls_stay) {
  answered_outgoing_call();
  exchange.set_reachable(false);
  EXPECT_FALSE(seize());
  exchange.set_reachable(true);
  EXPECT_TRUE(seize());
  EXPECT_EQ(state_of(1), CircuitState::answered);
}

TEST_F(BasicCall, when_dual_seizure_is_on_our_circuit_then_our_call_goes_on) {
  outgoing_call();
  exchange.send(1, iam());
  exchange.send(1, decoded("02 02 00 02 0021"));
  exchange.send(1, cot(true));
  exchange.send(1, acm());
  EXPECT_EQ(user.take(), Events{"1: ACM"});
  exchange.expect_nothing();
}

TEST_F(BasicCall, when_dual_seizure_is_on_their_circuit_then_ours_backs_off_without_rel) {
  outgoing_call();
  outgoing_call();
  const auto call = outgoing_call();
  exchange.send(call.cic.value, iam());
  EXPECT_EQ(user.take(), (Events{"3: repeat attempt", "4: IAM"}));
  exchange.expect_nothing();
}

TEST_F(BasicCall, when_cot_does_not_follow_its_iam_then_t8_releases_the_call) {
  exchange.send(2, iam().set(isup::NatureOfConnectionIndicators{
                       .continuity_check = isup::ContinuityCheck::performed_on_previous_circuit}));
  expect_silence_for(10s);
  EXPECT_EQ(cause_in(exchange.expect(2, Type::rel)), 41);
}

// Q.764 2.9.5.1

TEST_F(BasicCall, when_idle_circuit_gets_rel_rlc_or_anm_then_answer_is_rlc_nothing_or_rsc) {
  exchange.send(1, rel());
  exchange.expect(1, Type::rlc);
  exchange.send(1, Type::rlc);
  exchange.expect_nothing();
  exchange.send(1, Type::anm);
  exchange.expect(1, Type::rsc);
  exchange.send(1, Type::rlc);
  expect_all_idle();
  EXPECT_EQ(relation->counters().unexpected_messages, 1U);
}

TEST_F(BasicCall, when_unexpected_message_precedes_acm_then_circuit_is_reset_and_call_repeated) {
  outgoing_call();
  exchange.send(1, decoded("0d 01 00"));
  exchange.expect(1, Type::rsc);
  EXPECT_EQ(user.take(), Events{"1: repeat attempt"});
}

TEST_F(BasicCall, when_unexpected_message_follows_acm_then_it_is_discarded) {
  answered_outgoing_call();
  exchange.send(1, acm());
  exchange.expect_nothing();
  EXPECT_EQ(user.take(), Events{});
}

TEST_F(BasicCall, when_rlc_comes_without_our_rel_then_call_is_released) {
  answered_outgoing_call();
  exchange.send(1, Type::rlc);
  exchange.expect(1, Type::rel);
  EXPECT_EQ(user.take(), Events{"1: released 111"});
}

TEST_F(BasicCall, when_message_is_malformed_then_it_is_counted_logged_and_discarded) {
  answered_outgoing_call();
  exchange.send_octets(hex("0100 0c 09 00 02 8090"));
  exchange.expect_nothing();
  EXPECT_EQ(state_of(1), CircuitState::answered);
  EXPECT_EQ(relation->counters().malformed_messages, 1U);
  EXPECT_TRUE(log.mentions("malformed ISUP message from point code 202"));
}

TEST_F(BasicCall, when_unexpected_message_precedes_our_acm_then_circuit_is_reset_and_call_ends) {
  incoming_call(2);
  exchange.send(2, acm());
  exchange.expect(2, Type::rsc);
  EXPECT_EQ(user.take(), Events{"1: released 31"});
}

TEST_F(BasicCall, when_any_message_comes_in_any_state_then_the_circuit_can_still_be_recovered) {
  const std::vector<std::function<void()>> approaches{
      [] {},
      [&] { seize(); },
      [&] { outgoing_call(); },
      [&] { exchange.send(outgoing_call().cic.value, acm()); },
      [&] { answered_outgoing_call(); },
      [&] { exchange.send(answered_outgoing_call().cic.value, decoded("0d 01 00")); },
      [&] { relation->release(outgoing_call(), rel()); },
      [&] { exchange.send(outgoing_call().cic.value, rel()); },
      [&] {
        exchange.send(1,
                      iam().set(isup::NatureOfConnectionIndicators{0, isup::ContinuityCheck{1}}));
      },
      [&] { incoming_call(1); },
      [&] { exchange.send(1, Type::ccr); },
      [&] { exchange.send(1, Type::ucic); },
      [&] { operate(trunk::Operation::continuity_test, "1"); },
      [&] { operate(trunk::Operation::block, "1-2"); },
      [&] { operate(trunk::Operation::query, "1-2"); },
      [&] { operate(trunk::Operation::reset, "1"); },
      [&] { operate(trunk::Operation::reset, "1-4"); }};
  for (const auto& approach : approaches) {
    for (const isup::Message& message : one_message_of_each_type()) {
      SCOPED_TRACE(name(message.type()));
      bring_up();
      approach();
      exchange.send(1, message);
      time.advance(3s);
      exchange.received.clear();
      operate(trunk::Operation::reset, "1-4");
      operate(trunk::Operation::unblock, "1-4");
      exchange.acknowledge_resets();
      exchange.send(1, Type::ubl);
      exchange.expect(1, Type::uba);
      time.advance(11s);
      user.take();
      expect_all_idle();
    }
  }
}

TEST_F(BasicCall, when_rel_from_sip_is_too_long_for_mtp_then_only_its_cause_is_sent) {
  relation->release(answered_outgoing_call(),
                    rel(Cause::user_busy)
                        .add(isup::ParameterCode::user_to_user_information, Bytes(150))
                        .add(isup::ParameterCode::access_transport, Bytes(150)));
  EXPECT_EQ(encoded(exchange.expect(1, Type::rel)), "0c0200028391");
}

TEST_F(BasicCall, when_cpg_has_preceded_the_acm_then_call_is_no_longer_repeated) {
  outgoing_call();
  exchange.send(1, cpg(1));
  exchange.send(1, Type::blo);
  exchange.expect(1, Type::bla);
  exchange.expect_nothing();
  EXPECT_EQ(user.take(), Events{"1: CPG"});
}

TEST_F(BasicCall, when_sam_is_sent_then_t7_starts_again) {
  const auto call = outgoing_call();
  time.advance(15s);
  EXPECT_TRUE(relation->send(call, decoded("02 02 00 02 0021")));
  exchange.expect(1, Type::sam);
  expect_silence_for(20s);
  exchange.expect(1, Type::rel);
}

TEST_F(BasicCall, when_call_is_suspended_and_resumed_then_it_goes_on) {
  answered_outgoing_call();
  exchange.send(1, decoded("0d 01 00"));
  EXPECT_EQ(status_of(1).awaited, "RES");
  exchange.send(1, decoded("0e 01 00"));
  expect_silence_for(1h);
  EXPECT_EQ(user.take(), (Events{"1: SUS", "1: RES"}));
}

TEST_F(BasicCall, when_suspension_lasts_then_t6_or_for_the_user_t2_releases_the_call) {
  for (const auto& [sus, timer] : {std::pair{"0d 01 00", 2min}, {"0d 00 00", 3min}}) {
    const unsigned cic = answered_outgoing_call().cic.value;
    exchange.send(cic, decoded(sus));
    expect_silence_for(timer);
    EXPECT_EQ(cause_in(exchange.expect(cic, Type::rel)), 102);
    exchange.send(cic, Type::rlc);
    EXPECT_EQ(user.take().size(), 2U);
  }
}

using Hunting = TrunkRig;

TEST_F(Hunting, when_policy_is_chosen_then_circuits_are_selected_in_its_order) {
  using enum trunk::Hunting;
  const std::map<trunk::Hunting, std::vector<unsigned>> orders{{ascending, {1, 2, 3, 4}},
                                                               {descending, {4, 3, 2, 1}},
                                                               {odd_first, {1, 3, 2, 4}},
                                                               {even_first, {2, 4, 1, 3}},
                                                               {longest_idle, {2, 3, 4, 1}}};
  for (const auto& [policy, expected] : orders) {
    settings.options.hunting = policy;
    bring_up();
    relation->release(*seize(), rel());
    std::vector<unsigned> order;
    while (const auto call = seize()) {
      order.push_back(call->cic.value);
    }
    EXPECT_EQ(order, expected);
  }
}

}  // namespace
}  // namespace sipigw::test
