#include "call/rig.hpp"
#include "sipigw/isup/supervision.hpp"

// What follows every test: its calls are ended, nothing of them may be left, and what the core
// has sent is compared with the recording.

namespace sipigw::test {
namespace {

/// Longer than the slowest way out of a call: T5 and then T17, of up to 15 minutes each.
constexpr Duration longest_release = 35min;

std::optional<isup::Message> acknowledgement_of(isup::Message message) {
  static const std::map<Type, Type> echoed{{Type::blo, Type::bla},
                                           {Type::ubl, Type::uba},
                                           {Type::cgb, Type::cgba},
                                           {Type::cgu, Type::cgua}};
  if (message.type() == Type::rel || message.type() == Type::rsc) {
    return isup::Message(Type::rlc);
  }
  if (message.type() == Type::grs) {
    return group_message(Type::gra, message.get<isup::RangeAndStatus>()->range);
  }
  if (const auto found = echoed.find(message.type()); found != echoed.end()) {
    message.set_type(found->second);
    return message;
  }
  return std::nullopt;
}

}  // namespace

void CallRig::TearDown() {
  // A test that was cut short has said why, and what it leaves would only hide that.
  timer_check_.is_due = !IsSkipped() && !HasFatalFailure();
  if (switchboard && timer_check_.is_due) {
    end_calls();
    EXPECT_EQ(leftovers(), std::vector<std::string>{}) << "after the test's calls were ended";
  }
  if (is_recorded_ && !IsSkipped()) {
    compare_with_recording();
  }
}

void CallRig::compare_with_recording() const {
  const testing::TestInfo& test = *testing::UnitTest::GetInstance()->current_test_info();
  const bool has_failed = HasFailure();
  auto options = Recordings::Options::from_environment();
  options.updates = options.updates && !has_failed;
  const Outcome same =
      Recordings(SIPIGW_RECORDED, options)
          .check(fmt::format("{}.{}", test.test_suite_name(), test.name()), transcript_);
  if (!same && !has_failed) {
    ADD_FAILURE() << same.error().message;
  }
}

CallRig::TimerCheck::~TimerCheck() {
  if (is_due) {
    EXPECT_EQ(timers.running_count(), 0U) << "timers have outlived their call";
  }
}

void CallRig::end_calls() {
  resume_media();
  if (!exchange.is_reachable(ScriptedExchange::point_code)) {
    reach_neighbours();
  }
  // One that has announced its stop is sent nothing until it says that it is back.
  if (!controller.in_service()) {
    inject("warm-restart");
  }
  const TimePoint limit = time.now() + longest_release;
  // It stops as early as it can, or a forgotten timer would expire unseen.
  for (Duration pause = 0ms; time.now() < limit; pause = std::min<Duration>(2 * pause + 1ms, 10s)) {
    advance(pause);
    // A call that is being released gets no help.
    for (const call::CallSummary& call : switchboard->calls(SIZE_MAX)) {
      if (call.phase != call::Phase::releasing) {
        switchboard->release(call.id);
      }
    }
    deliver_media();
    answer_as_neighbours();
    if (leftovers().empty()) {
      return;
    }
  }
}

void CallRig::answer_as_neighbours() {
  sip.end_transactions();
  for (auto& [cic, message] : std::exchange(exchange.received, {})) {
    if (const auto answer = acknowledgement_of(std::move(message))) {
      exchange.send(cic, *answer);
    }
  }
}

std::vector<std::string> CallRig::leftovers() const {
  std::vector<std::string> left;
  const auto note = [&](std::size_t count, std::string_view what) {
    if (count > 0) {
      left.push_back(fmt::format("{}: {}", what, count));
    }
  };
  note(switchboard->active_calls(), "calls");
  note(sip.open_transactions(), "open SIP transactions");
  for (const call::TrunkSummary& trunk : switchboard->trunks()) {
    note(trunk.circuits.busy, "busy circuits");
    note(trunk.circuits.resetting, "circuits being reset");
  }
  note(controller.live_bearers(), "bearers");
  note(media_gateway.context_count(), "contexts");
  if (second_gateway) {
    note(second_gateway->controller.live_bearers(), "bearers on mgw2");
    note(second_gateway->lab.context_count(), "contexts on mgw2");
  }
  return left;
}

}  // namespace sipigw::test
