#include "services/fixture.hpp"
#include "sipigw/isup/numbers.hpp"
#include "trunk/scripted_exchange.hpp"

// Where one service, or one message, bears on another.

namespace sipigw::test {
namespace {

using Combinations = ServicesFixture;

isup::Message diverted_iam() {
  return iam()
      .set(isup::RedirectingNumber{.digits = "30111"})
      .set(isup::RedirectionInformation{.reason = isup::RedirectingReason::user_busy});
}

TEST_F(Combinations, when_the_diverted_to_number_is_hidden_then_so_is_the_connected_number) {
  const isup::Message answer =
      isup::Message(Type::anm).set(isup::ConnectedNumber{.digits = "30222"});
  iam_for({});
  provisional_for(
      acm().set(isup::CallDiversionInformation{isup::NotificationOption::allowed_without_number}));
  EXPECT_EQ(header(success_for(answer), "Privacy"), "id");
  policy.trusted = false;
  EXPECT_EQ(header(success_for(answer), "P-Asserted-Identity"), "none");
}

TEST_F(Combinations, when_a_diverted_call_is_diverted_again_without_a_number_then_it_is_no_echo) {
  invite_for(diverted_iam());
  const isup::Message told = progress_for(
      181, {{"History-Info", "<sip:unknown@unknown.invalid>;index=1"},
            {"History-Info", "<sip:anonymous@anonymous.invalid;cause=408>;index=1.1;mp=1"}});
  EXPECT_EQ(told.get<isup::CallDiversionInformation>()->reason, isup::RedirectingReason::no_reply);
}

TEST_F(Combinations, when_our_local_target_comes_back_as_a_global_one_then_it_is_an_echo) {
  policy.numbers.phone_context = "+4930";
  const sipmsg::Message sent = invite_for(diverted_iam().set(
      isup::CalledPartyNumber{.nature = isup::NatureOfAddress::subscriber, .digits = "5550100"}));
  EXPECT_FALSE(progress_for(180, {{"History-Info", header(sent, "History-Info")}})
                   .has<isup::CallDiversionInformation>());
}

TEST_F(Combinations, when_a_181_hides_a_history_that_it_lacks_then_the_caller_is_not_to_be_told) {
  invite_for(iam());
  EXPECT_EQ(progress_for(181, {{"Privacy", "history"}})
                .get<isup::CallDiversionInformation>()
                ->notification,
            isup::NotificationOption::not_allowed);
}

TEST_F(Combinations, when_sip_i_answers_without_isup_then_the_connected_number_is_still_given) {
  policy.profile = mapping::Profile::sip_i;
  invite_for(
      iam().set(isup::OptionalForwardCallIndicators{.connected_line_identity_requested = true}));
  progress_for(180, {{"P-Asserted-Identity", "<tel:+4930222>"}});
  const auto connected = answer_for({{"Privacy", "user"}}).get<isup::ConnectedNumber>();
  EXPECT_EQ(connected->digits, "30222");
  EXPECT_EQ(connected->presentation, isup::Presentation::restricted);
}

}  // namespace
}  // namespace sipigw::test
