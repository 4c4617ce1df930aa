#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/indicators.hpp"
#include "trunk/rig.hpp"

namespace sipigw::test {
namespace {

using Code = isup::ParameterCode;

isup::Message segmented_iam() {
  return iam().set(isup::OptionalForwardCallIndicators{.segmented = true});
}

isup::Message sgm() {
  return isup::Message(Type::sgm).add(Code::user_to_user_information, Bytes(129, 'u'));
}

struct Segmentation : TrunkRig {
  Segmentation() { bring_up(); }
};

TEST_F(Segmentation, when_sgm_follows_its_iam_then_call_control_gets_one_whole_message) {
  exchange.send(1, segmented_iam());
  EXPECT_EQ(user.take(), Events{});
  EXPECT_EQ(seize()->cic, isup::Cic(3));
  exchange.send(1, sgm());
  EXPECT_EQ(user.last_message, iam().add(Code::user_to_user_information, Bytes(129, 'u')));
}

TEST_F(Segmentation, when_t34_expires_then_call_goes_on_and_a_late_sgm_is_discarded) {
  exchange.send(2, segmented_iam());
  time.advance(2s - 1ms);
  EXPECT_EQ(user.take(), Events{});
  time.advance(1ms);
  exchange.send(2, sgm());
  EXPECT_EQ(user.take(), Events{"1: IAM"});
  EXPECT_EQ(user.last_message, iam());
  exchange.expect_nothing();
}

TEST_F(Segmentation, when_another_message_of_the_call_comes_then_the_first_goes_on_before_it) {
  outgoing_call();
  exchange.send(1, acm().set(isup::OptionalBackwardCallIndicators{.in_band_information = true,
                                                                  .segmented = true}));
  exchange.send(1, Type::anm);
  EXPECT_EQ(user.take(), (Events{"1: ACM", "1: ANM"}));
}

TEST_F(Segmentation, when_cot_comes_before_the_sgm_then_it_follows_the_whole_iam) {
  exchange.send(2, segmented_iam().set(isup::NatureOfConnectionIndicators{
                       .continuity_check = isup::ContinuityCheck::performed_on_previous_circuit}));
  exchange.send(2, cot(true));
  EXPECT_EQ(user.take(), Events{});
  exchange.send(2, sgm());
  EXPECT_EQ(user.take(), (Events{"1: IAM", "1: COT"}));
}

TEST_F(Segmentation,
       when_first_segment_comes_on_our_selected_circuit_then_our_call_yields_at_once) {
  seize();
  exchange.send(1, segmented_iam());
  EXPECT_EQ(user.take(), Events{"1: repeat attempt"});
  exchange.send(1, sgm());
  EXPECT_EQ(user.take(), Events{"2: IAM"});
}

TEST_F(Segmentation, when_circuit_is_reset_meanwhile_then_the_first_segment_is_forgotten) {
  exchange.send(2, segmented_iam());
  exchange.send(2, Type::rsc);
  exchange.expect(2, Type::rlc);
  expect_all_idle();
}

TEST_F(Segmentation, when_our_message_is_too_long_for_narrowband_then_it_is_split) {
  const auto first = iam().add(Code::access_transport, Bytes(140, 0xA1));
  const auto whole = isup::Message(first).add(Code::user_to_user_information, Bytes(129, 'u'));
  EXPECT_TRUE(relation->send(*seize(), whole));
  EXPECT_EQ(exchange.expect(1, Type::iam),
            isup::Message(first).set(isup::OptionalForwardCallIndicators{.segmented = true}));
  EXPECT_EQ(exchange.expect(1, Type::sgm), sgm());

  settings.options.segmentation = false;
  bring_up();
  EXPECT_TRUE(relation->send(*seize(), whole));
  EXPECT_EQ(exchange.expect(1, Type::iam), whole);
}

}  // namespace
}  // namespace sipigw::test
