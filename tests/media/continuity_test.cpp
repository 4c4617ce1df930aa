#include <random>

#include "media/rig.hpp"

namespace sipigw::media {
namespace {

using lab::ContinuityResult;

/// What the lab's first circuit does: "ct/ct, listening, ec OFF", or "no context".
std::string circuit_activity(const lab::MediaGateway& lab) {
  const lab::MediaContext* const context = lab.context_of("tdm/1/1");
  if (context == nullptr) {
    return "no context";
  }
  const lab::Termination& circuit = *context->circuit();
  return (circuit.signal.empty() ? "quiet" : circuit.signal) +
         (circuit.events.events.empty() ? "" : ", listening") +
         (circuit.properties.empty() ? "" : ", ec " + circuit.properties.front().values.at(0).text);
}

class ContinuityTest : public InService {
 protected:
  void set(Continuity mode, std::uint64_t token = 7) {
    gateway.set_continuity("tdm/1/1", mode, token);
  }
  std::string settled() {
    settle();
    return circuit_activity(lab);
  }
  void end_and_expect(const Texts& expected_events) {
    set(Continuity::off);
    settle();
    EXPECT_EQ(take_events(), expected_events);
    expect_nothing_left();
  }
};

TEST_F(ContinuityTest, when_a_call_is_looped_then_echo_cancelling_rests_until_the_loop_goes) {
  const BearerId bearer = gateway.reserve(1, reservation());
  set(Continuity::loop);
  EXPECT_EQ(settled(), "ct/rsp, ec OFF");
  set(Continuity::off);
  gateway.configure(bearer, {.ring_tone = true});
  EXPECT_EQ(settled(), "cg/rt, ec ON");
  EXPECT_EQ(events, (Texts{"reserved 1", "configured 1"}));
}

TEST_F(ContinuityTest, when_ringing_starts_during_a_loop_then_the_tone_waits_for_its_end) {
  const BearerId bearer = establish();
  set(Continuity::loop);
  gateway.configure(bearer, {.ring_tone = true});
  EXPECT_EQ(settled(), "ct/rsp, ec OFF");
  set(Continuity::off);
  EXPECT_EQ(settled(), "cg/rt, ec ON");
}

TEST_F(ContinuityTest, when_echo_cancelling_is_configured_then_only_a_change_is_sent) {
  const BearerId bearer = establish();
  gateway.configure(bearer, {.echo_cancelling = true});
  gateway.configure(bearer, {.echo_cancelling = false});
  EXPECT_EQ(settled(), "quiet, ec OFF");
  EXPECT_EQ(ladder, Texts{"Modify tdm/1/1"});
  EXPECT_EQ(events, (Texts{"configured 1", "configured 1"}));
}

TEST_F(ContinuityTest, when_a_call_is_checked_then_the_verdict_comes_once_and_off_removes_all) {
  establish();
  set(Continuity::check);
  EXPECT_EQ(settled(), "ct/ct, listening, ec OFF");
  inject("T=70{C=1{N=tdm/1/1{OE=1{ct/cmp{res=failure}}}}}");
  run(60s);
  EXPECT_EQ(events, Texts{"continuity 7"});
  set(Continuity::off);
  EXPECT_EQ(settled(), "quiet, ec ON");
}

TEST_F(ContinuityTest, when_a_failed_check_is_repeated_after_release_then_it_has_its_own_context) {
  lab.set_continuity_result("TDM/1/1", ContinuityResult::failure);
  const BearerId bearer = establish();
  set(Continuity::check);
  settle();
  take_ladder();
  lab.set_continuity_result("tdm/1/1", ContinuityResult::success);
  set(Continuity::off);
  gateway.release(bearer);
  set(Continuity::check, 8);
  EXPECT_EQ(settled(), "ct/ct, listening");
  EXPECT_EQ(ladder.at(0), "Subtract tdm/1/1, Subtract rtp/1");
  EXPECT_EQ(ladder.at(1), "Add tdm/1/1 ct/ct");
  EXPECT_EQ(gateway.live_bearers(), 0U);
  end_and_expect({"no continuity 7", "released 1", "continuity 8"});
}

TEST_F(ContinuityTest, when_a_call_follows_a_loop_at_once_then_it_waits_for_the_subtract) {
  set(Continuity::loop);
  EXPECT_EQ(settled(), "ct/rsp");
  set(Continuity::off);
  gateway.reserve(1, reservation());
  EXPECT_EQ(settled(), "quiet, ec ON");
  EXPECT_EQ(ladder, (Texts{"Add tdm/1/1 ct/rsp", "Subtract tdm/1/1", "Add tdm/1/1, Add rtp/$"}));
  EXPECT_EQ(events, Texts{"reserved 1"});
}

TEST_F(ContinuityTest, when_bearers_come_and_go_then_the_loop_stays_until_off) {
  set(Continuity::loop);
  const BearerId bearer = gateway.reserve(1, reservation());
  EXPECT_EQ(settled(), "ct/rsp, ec OFF");
  gateway.release(bearer);
  EXPECT_EQ(settled(), "ct/rsp");
  end_and_expect({"reserved 1", "released 1"});
}

TEST_F(ContinuityTest, when_off_follows_release_at_once_then_only_the_subtract_is_sent) {
  const BearerId bearer = establish();
  set(Continuity::loop);
  settle();
  gateway.release(bearer);
  end_and_expect({"released 1"});
  EXPECT_EQ(ladder, (Texts{"Modify tdm/1/1 ct/rsp", "Subtract tdm/1/1, Subtract rtp/1"}));
}

TEST_F(ContinuityTest, when_a_check_is_replaced_then_its_verdict_is_not_taken_for_the_next) {
  set(Continuity::check);
  deliver_to_lab();
  lab.set_continuity_result("tdm/1/1", ContinuityResult::failure);
  set(Continuity::check, 8);
  settle();
  end_and_expect({"no continuity 8"});
}

TEST_F(ContinuityTest, when_off_comes_just_after_the_notify_then_the_listener_hears_nothing) {
  set(Continuity::check);
  deliver_to_lab();
  deliver_to_controller();
  end_and_expect({});
}

TEST_F(ContinuityTest, when_the_gateway_gives_no_verdict_then_the_check_fails_in_time) {
  lab.set_continuity_result("tdm/1/1", ContinuityResult::silence);
  set(Continuity::check);
  run(controller_settings().transactions.timeout - 1ms);
  EXPECT_EQ(events, Texts{});
  run(1ms);
  end_and_expect({"no continuity 7"});
}

TEST_F(ContinuityTest, when_the_verdict_has_no_result_then_the_check_fails) {
  lab.set_continuity_result("tdm/1/1", ContinuityResult::silence);
  set(Continuity::check);
  settle();
  inject("T=70{C=1{N=tdm/1/1{OE=1{g/cause}}}} T=71{C=1{N=TDM/1/1{OE=1{CT/CMP}}}}");
  settle();
  end_and_expect({"no continuity 7"});
}

TEST_F(ContinuityTest, when_a_check_is_refused_on_a_call_then_it_fails_and_the_bearer_lives) {
  establish();
  lab.refuse_next(CommandKind::modify, ErrorCode::not_implemented);
  set(Continuity::check);
  EXPECT_EQ(settled(), "quiet, ec ON");
  EXPECT_EQ(events, Texts{"no continuity 7"});
  EXPECT_TRUE(log.mentions("mgw1: tdm/1/1: error 501"));
}

TEST_F(ContinuityTest, when_a_loop_cannot_be_removed_then_the_bearer_fails) {
  establish();
  set(Continuity::loop);
  settle();
  lab.refuse_next(CommandKind::modify, ErrorCode::internal_failure);
  set(Continuity::off);
  settle();
  EXPECT_EQ(events, Texts{"failed 1: refused 500"});
}

TEST_F(ContinuityTest, when_the_circuit_is_refused_then_the_check_fails_without_repeats) {
  lab.refuse_next(CommandKind::add, ErrorCode::unknown_termination);
  set(Continuity::check);
  settle();
  end_and_expect({"no continuity 7"});
  EXPECT_EQ(ladder, Texts{"Add tdm/1/1 ct/ct"});
}

TEST_F(ContinuityTest, when_the_circuit_is_in_a_stale_context_then_the_check_removes_it_first) {
  lab.receive(as_octets("!/2 <old> T=900{C=${A=tdm/1/1,A=rtp/$}}"));
  to_controller.take();
  set(Continuity::check);
  settle();
  end_and_expect({"continuity 7"});
}

TEST(ContinuityOutOfService, when_a_check_is_asked_for_then_it_fails_outside_the_call) {
  Rig rig;
  rig.gateway.set_continuity("tdm/1/1", Continuity::check, 7);
  EXPECT_EQ(rig.events, Texts{});
  rig.settle();
  EXPECT_EQ(rig.events, Texts{"no continuity 7"});
  rig.expect_nothing_left();
}

TEST(ContinuityInAnyOrder, when_orders_calls_and_faults_mix_then_no_verdict_is_stale_and_all_ends) {
  for (unsigned seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Rig rig;
    rig.bring_into_service();
    BearerId bearer;
    std::optional<Owner> awaited;
    rig.on_event = [&](Owner token, std::string_view event) {
      if (event.ends_with("continuity")) {
        EXPECT_EQ(std::exchange(awaited, std::nullopt), token);
      }
    };
    const auto set = [&](Continuity mode, Owner token) {
      awaited = mode == Continuity::check ? std::optional(token) : std::nullopt;
      rig.gateway.set_continuity("tdm/1/1", mode, token);
    };
    Owner step = 0;
    const std::vector<std::function<void()>> moves{
        [&] { set(Continuity::off, step); },
        [&] { set(Continuity::loop, step); },
        [&] { set(Continuity::check, step); },
        [&] { rig.gateway.release(bearer); },
        [&] {
          rig.gateway.release(bearer);
          bearer = rig.gateway.reserve(step, reservation());
        },
        [&] { rig.gateway.configure(bearer, {.ring_tone = step % 2 == 0}); },
        [&] { rig.deliver_to_lab(); },
        [&] { rig.deliver_to_controller(); },
        [&] { rig.time.advance(0ms); },
        [&] { rig.settle(); },
        [&] { rig.run_cut_off(Duration(random() % 8000)); },
        [&] { rig.lab.restart(); },
    };
    const std::size_t choices = moves.size() - seed % 3;
    for (; step < 40; ++step) {
      moves.at(random() % choices)();
    }
    rig.run(60s);
    EXPECT_EQ(awaited, std::nullopt);
    rig.gateway.release(bearer);
    set(Continuity::off, step);
    rig.run(60s);
    rig.expect_nothing_left();
  }
}

}  // namespace
}  // namespace sipigw::media
