#include "call/bicc_rig.hpp"
#include "call/memory_store.hpp"
#include "call/stored_sample.hpp"
#include "support/hex.hpp"

namespace sipigw::test {
namespace {

template <typename Rig>
struct Keeping : Rig {
  using Rig::Rig;

  void start_keeping() {
    this->start();
    this->switchboard->keep_state(store, first_run);
  }
  void flush() { store.flush(*this->switchboard, this->time.wall()); }

  /// Returns how many calls go on.
  std::size_t come_back(const call::StoredState& state) {
    const auto resumed = this->restart(state, store);
    this->reach_neighbours();
    return resumed->resumed_calls;
  }
  std::size_t flush_and_crash() {
    flush();
    return come_back(store.crash());
  }

  /// Returns our BYE.
  ScriptedSip::Request exchange_releases(unsigned cic) {
    this->exchange.send(cic, rel());
    this->exchange.expect(cic, Type::rlc);
    auto bye = this->sip.expect(Method::bye);
    this->sip.answer(bye, 200);
    return bye;
  }

  void expect_nothing_left() {
    this->sip.expect_nothing();
    this->exchange.expect_nothing();
    EXPECT_EQ(this->switchboard->active_calls(), 0U);
    EXPECT_EQ(this->switchboard->trunks().front().circuits.idle, 4U);
    EXPECT_EQ(this->media_gateway.context_count(), 0U);
    this->expect_silence_for(31s);
    EXPECT_EQ(this->time.timers().running_count(), 0U);
  }

  MemoryStore store;
  const WallTime first_run = this->time.wall();
};

using Resumption = Keeping<CallRig>;

struct ResumedCall : Resumption, testing::WithParamInterface<call::Direction> {
  void SetUp() override {
    policy().profile = mapping::Profile::sip;
    start_keeping();
    cic = GetParam() == call::Direction::sip_to_isup ? answered_call_from_sip()
                                                     : answered_call_from_exchange();
    before = switchboard->calls(1).at(0);
    advance(10s);
    ASSERT_EQ(flush_and_crash(), 1U);
  }

  unsigned cic = 0;
  call::CallSummary before;
};

INSTANTIATE_TEST_SUITE_P(Either, ResumedCall,
                         testing::Values(call::Direction::sip_to_isup,
                                         call::Direction::isup_to_sip),
                         [](const auto& test) {
                           return test.index == 0 ? "from_sip" : "from_isup";
                         });

TEST_P(ResumedCall, when_nothing_happens_then_no_neighbour_hears_of_the_restart) {
  expect_silence_for(1h);
  EXPECT_EQ(media_gateway.context_count(), 1U);
  EXPECT_EQ(switchboard->counters().resumed, 1U);
}

TEST_P(ResumedCall, when_its_requests_are_sorted_then_they_count_as_those_of_a_call) {
  EXPECT_TRUE(switchboard->live_calls()->may_have(sip.in_dialog(Method::bye).message.to_tag()));
}

TEST_P(ResumedCall, when_the_peer_releases_then_the_record_is_whole) {
  sip.send(sip.in_dialog(Method::bye));
  sip.expect(200);
  EXPECT_EQ(cause_in(complete_our_release(cic)), 16);
  ASSERT_EQ(ended_calls.size(), 1U);
  const auto fields = [](const call::CallSummary& it) {
    return std::tie(it.id, it.direction, it.from, it.to, it.called, it.calling, it.sip_call_id,
                    it.cic, it.started, it.passed_on, it.answered, it.sip_status, it.sip_peer);
  };
  EXPECT_TRUE(fields(ended_calls[0]) == fields(before));
  EXPECT_EQ(ended_calls[0].run, first_run);
  EXPECT_EQ(ended_calls[0].ending->time - *before.answered, 10s);
  expect_nothing_left();
}

TEST_P(ResumedCall, when_it_has_outlived_two_runs_then_bye_is_in_its_dialog) {
  ASSERT_EQ(flush_and_crash(), 1U);
  EXPECT_EQ(exchange_releases(cic).header("Call-ID"), before.sip_call_id);
  EXPECT_EQ(ended_calls.at(0).run, first_run);
  expect_nothing_left();
}

TEST_P(ResumedCall, when_it_was_held_before_a_restart_then_it_can_be_retrieved_after) {
  sip.send(sip.in_dialog(Method::update).with_sdp(sdp_with("4000 RTP/AVP 8\r\na=sendonly")));
  EXPECT_TRUE(sip.expect(200).sdp_has("recvonly"));
  EXPECT_EQ(encoded(exchange.expect(cic, Type::cpg)), "2c02012c01f900");
  ASSERT_EQ(flush_and_crash(), 1U);
  sip.send(sip.in_dialog(Method::update).with_sdp());
  EXPECT_FALSE(sip.expect(200).sdp_has("recvonly"));
  EXPECT_EQ(encoded(exchange.expect(cic, Type::cpg)), "2c02012c01fa00");
}

TEST_P(ResumedCall, when_the_exchange_holds_then_the_peer_gets_an_offer) {
  exchange.send(cic, decoded("2c 02 01 2c01f9 00"));
  EXPECT_TRUE(sip.expect(Method::invite).sdp_has("sendonly"));
}

TEST_P(ResumedCall, when_the_last_runs_reinvite_is_answered_then_that_gets_its_ack) {
  exchange.send(cic, decoded("2c 02 01 2c01f9 00"));
  const auto reinvite = sip.expect(Method::invite);
  ASSERT_EQ(flush_and_crash(), 1U);
  sip.take();
  Sip answer = ScriptedSip::response(reinvite, 200);
  sip.user->on_stray_answer(Sip(answer).with("Call-ID", "another").message);
  sip.expect_nothing();
  sip.user->on_stray_answer(answer.message);
  EXPECT_EQ(sip.expect(Method::ack).message.cseq()->number, reinvite.message.cseq()->number);
}

TEST_P(ResumedCall, when_a_new_call_comes_then_it_has_another_id_and_circuit) {
  EXPECT_NE(call_from_sip(), cic);
  EXPECT_GT(switchboard->calls(2).at(1).id, before.id);
}

TEST_F(Resumption, when_we_refresh_the_session_then_the_next_run_does_so_in_time) {
  start_keeping();
  exchange.send(call_from_sip(invite()
                                  .with("Supported", "timer")
                                  .with("Session-Expires", "200;refresher=uas")
                                  .with("Allow", "UPDATE")),
                con());
  sip.expect(200);
  sip.send_ack();
  advance(60s);
  flush_and_crash();
  advance(40s);
  EXPECT_EQ(sip.expect(Method::update).header("Session-Expires"), "200;refresher=uac");
}

TEST_F(Resumption, when_a_circuit_was_taken_since_the_last_write_then_it_alone_is_reset) {
  start_keeping();
  flush();
  const unsigned cic = call_from_sip();
  EXPECT_EQ(come_back(store.crash()), 0U);
  exchange.expect(cic, Type::rsc);
  exchange.send(cic, Type::rlc);
  expect_nothing_left();
}

TEST_F(Resumption, when_nothing_says_what_was_unsaved_then_all_but_the_calls_circuits_are_reset) {
  start_keeping();
  ASSERT_EQ(answered_call_from_sip(), 1U);
  flush();
  EXPECT_EQ(come_back(store.crash(false)), 1U);
  EXPECT_EQ(encoded(exchange.expect(2, Type::grs)), encoded(grs(2)));
  exchange.send(2, group_message(Type::gra, 2));
  exchange_releases(1);
  expect_nothing_left();
}

TEST_P(ResumedCall,
       when_its_end_was_neither_stored_nor_recorded_then_it_gets_a_record_and_a_reset) {
  flush();
  exchange_releases(cic);
  ended_calls.clear();
  EXPECT_EQ(come_back(store.crash()), 0U);
  EXPECT_EQ(ended_calls.size(), 1U);
  exchange.expect(cic, Type::rsc);
}

TEST_P(ResumedCall, when_its_end_was_recorded_but_not_stored_then_it_gets_no_second_record) {
  flush();
  exchange_releases(cic);
  store.add_record(first_run, before.id);
  store.write_records();
  ended_calls.clear();
  EXPECT_EQ(come_back(store.crash()), 0U);
  EXPECT_EQ(ended_calls.size(), 0U);
}

TEST_F(Resumption, when_the_exchange_had_blocked_a_circuit_then_it_stays_blocked) {
  start_keeping();
  exchange.send(3, Type::blo);
  exchange.expect(3, Type::bla);
  flush_and_crash();
  exchange.expect_nothing();
  EXPECT_TRUE(switchboard->circuits("pstn").at(2).remote.maintenance);
}

TEST_F(Resumption, when_the_media_gateway_has_lost_the_context_then_the_audit_ends_the_call) {
  start_keeping();
  const unsigned cic = answered_call_from_sip();
  inject("forget");
  flush_and_crash();
  sip.answer(sip.expect(Method::bye), 200);
  complete_our_release(cic);
  expect_nothing_left();
}

TEST_F(Resumption, when_the_outage_was_too_long_then_the_call_ends_where_the_run_did) {
  start_keeping();
  answered_call_from_sip();
  advance(5s);
  flush();
  advance(1h);
  call::StoredState state = store.crash();
  state.is_too_old = true;
  EXPECT_EQ(come_back(state), 0U);
  const auto bye = sip.expect(Method::bye);
  EXPECT_EQ(cause_in(bye.isup().value()), 41);  // Q.1912.5 6.11.2
  sip.answer(bye, 200);
  exchange.acknowledge_resets();
  EXPECT_EQ(ended_calls.at(0).ending->time - *ended_calls.at(0).answered, 5s);
  expect_nothing_left();
}

TEST_F(Resumption, when_a_challenged_call_is_given_up_then_its_bye_has_credentials) {
  settings.sip[0].credentials = {"gw", "secret"};
  start_keeping();
  const auto first = call_from_exchange();
  sip.send(first, ScriptedSip::response(first, 407)
                      .with("Proxy-Authenticate", R"(Digest realm="carrier", nonce="n")"));
  const auto second = sip.expect(Method::invite);
  sip.send(second, ScriptedSip::response(second, 200).with_sdp());
  sip.expect(Method::ack);
  flush();
  call::StoredState state = store.crash();
  state.is_too_old = true;
  come_back(state);
  EXPECT_NE(sip.expect(Method::bye).header("Proxy-Authorization").find("username=\"gw\""),
            std::string::npos);
}

TEST_F(Resumption, when_the_new_settings_lack_its_exchange_then_the_peer_hears_of_its_end) {
  start_keeping();
  answered_call_from_sip();
  settings.trunks[0].remote_point_code = m3ua::PointCode(999);
  flush();
  EXPECT_EQ(restart(store.crash(), store)->resumed_calls, 0U);
  sip.answer(sip.expect(Method::bye), 200);
  EXPECT_EQ(ended_calls.at(0).from, "carrier");
  EXPECT_EQ(switchboard->active_calls(), 0U);
  switchboard.reset();  // No exchange plays point code 999, so teardown cannot free its circuits.
}

struct SettingsChange {
  std::string name;
  std::function<void(call::Settings&)> apply;
};

struct ChangedSettings : Resumption, testing::WithParamInterface<SettingsChange> {
  void SetUp() override {
    start_keeping();
    cic = answered_call_from_sip();
    GetParam().apply(settings);
  }

  void expect_peer_to_end_the_call() {
    sip.send(sip.in_dialog(Method::bye));
    sip.expect(200);
    advance(1s);
    ASSERT_EQ(ended_calls.size(), 1U);
    EXPECT_EQ(ended_calls[0].from, "carrier");
    EXPECT_EQ(media_gateway.context_count(), 0U);
  }

  unsigned cic = 0;
};

void rename_carrier(call::Settings& all) {
  all.routes[0].from = all.routes[1].to[0] = all.sip[0].name = "renamed";
}

void move_peer(call::Settings& all) {
  all.sip[0].peers[0].endpoint = *Endpoint::parse("192.0.2.200:5060");
}

INSTANTIATE_TEST_SUITE_P(Each, ChangedSettings,
                         testing::Values(SettingsChange{"interconnect_renamed", rename_carrier},
                                         SettingsChange{"peer_removed", move_peer},
                                         SettingsChange{"interconnect_removed",
                                                        [](call::Settings& all) {
                                                          rename_carrier(all);
                                                          move_peer(all);
                                                        }},
                                         SettingsChange{"protocol_changed",
                                                        [](call::Settings& all) {
                                                          all.sip[0].policy.profile =
                                                              mapping::Profile::sip;
                                                        }},
                                         SettingsChange{"trunk_renamed",
                                                        [](call::Settings& all) {
                                                          all.routes[1].from = all.routes[0].to[0] =
                                                              all.trunks[0].name = "renamed";
                                                        }},
                                         SettingsChange{"circuits_removed",
                                                        [](call::Settings& all) {
                                                          all.trunks[0].circuits[0].cics = {
                                                              {isup::Cic(9), isup::Cic(10)}};
                                                        }},
                                         SettingsChange{"terminations_changed",
                                                        [](call::Settings& all) {
                                                          all.trunks[0].circuits[0].termination =
                                                              *call::TerminationTemplate::parse(
                                                                  "tdm/2/{cic}");
                                                        }}),
                         [](const auto& test) { return test.param.name; });

TEST_P(ChangedSettings, when_a_reload_has_kept_the_call_then_two_restarts_keep_it_too) {
  reconfigure();
  ASSERT_EQ(flush_and_crash(), 1U);
  ASSERT_EQ(flush_and_crash(), 1U);
  expect_peer_to_end_the_call();
}

TEST_F(Resumption, when_its_circuit_has_left_the_settings_then_that_goes_with_the_call) {
  start_keeping();
  const unsigned cic = answered_call_from_sip();
  settings.trunks[0].circuits[0].cics = {{isup::Cic(9), isup::Cic(10)}};
  ASSERT_EQ(flush_and_crash(), 1U);
  advance(1s);
  exchange.send(cic, Type::bla);
  exchange.send(cic, rel());
  sip.answer(sip.expect(Method::bye), 200);
  advance(5s);
  const auto circuits = switchboard->trunks().front().circuits;
  EXPECT_EQ(circuits.idle + circuits.busy + circuits.blocked + circuits.resetting, 2U);
}

TEST_F(Resumption, when_one_peer_has_calls_under_an_old_and_a_new_name_then_it_can_end_the_old) {
  start_keeping();
  answered_call_from_sip();
  const Sip bye = sip.in_dialog(Method::bye);
  rename_carrier(settings);
  reconfigure();
  answered_call_from_exchange();
  ASSERT_EQ(flush_and_crash(), 2U);
  sip.send(bye);
  sip.expect(200);
}

TEST_P(ChangedSettings, when_a_restart_puts_them_in_force_then_the_call_goes_on) {
  ASSERT_EQ(flush_and_crash(), 1U);
  exchange.send(cic, rel());
  EXPECT_NE(sip.expect(Method::bye).header("Content-Type").find("ISUP"), std::string::npos);
}

TEST_F(Resumption, when_a_call_with_a_restricted_from_is_given_up_then_its_bye_has_privacy) {
  policy().profile = mapping::Profile::sip;
  start_keeping();
  const unsigned cic = call_from_sip(invite().with("Supported", "from-change"));
  exchange.send(
      cic, con().set(isup::GenericNumber{.qualifier = isup::NumberQualifier::additional_connected,
                                         .presentation = isup::Presentation::restricted,
                                         .digits = "30222"}));
  sip.expect(200);
  sip.send_ack();
  sip.answer(sip.expect(Method::update), 200);
  flush();
  call::StoredState state = store.crash();
  state.is_too_old = true;
  come_back(state);
  EXPECT_EQ(sip.expect(Method::bye).header("Privacy"), "user");
}

TEST_F(Resumption, when_an_entry_is_cut_short_anywhere_then_nothing_is_resumed) {
  start_keeping();
  answered_call_from_sip();
  flush();
  call::StoredState state = store.crash();
  Bytes& entry = state.entries.begin()->second;
  // Without the ten octets of its last two fields, it is a whole entry of the early version 2.
  const std::size_t early_size = entry.size() - 10;
  while (entry.size() > 1) {
    entry.pop_back();
    if (entry.size() != early_size) {
      ASSERT_FALSE(switchboard->resume(state)) << entry.size();
    }
  }
}

TEST_F(Resumption, when_the_sample_of_version_1_is_opened_then_its_calls_go_on) {
  ASSERT_EQ(restart(stored_sample("version-1.txt"), store)->resumed_calls, 2U);
  for (const call::CallSummary& call : switchboard->calls(2)) {
    EXPECT_EQ(call.called, "+49305550100");
    EXPECT_EQ(call.calling, "+49895550199");
    EXPECT_EQ(call.cic->value, call.direction == call::Direction::sip_to_isup ? 1U : 2U);
  }
  EXPECT_TRUE(switchboard->circuits("pstn").at(2).remote.maintenance);
  const std::string call_id = switchboard->calls(1).at(0).sip_call_id;
  exchange.set_reachable(true);
  exchange.send(1, rel());
  EXPECT_EQ(sip.expect(Method::bye).header("Call-ID"), call_id);
}

struct BiccResumption : Keeping<BiccRig>, testing::WithParamInterface<bool> {
  BiccResumption() : Keeping(GetParam()) {}
};

INSTANTIATE_TEST_SUITE_P(Either, BiccResumption, testing::Bool(), [](const auto& test) {
  return test.param ? "direct" : "through_a_gateway";
});

TEST_P(BiccResumption, when_its_end_was_not_stored_and_no_journal_tells_then_it_is_found_out) {
  start_keeping();
  const unsigned cic = answered_from_sip();
  flush();
  exchange_releases(cic);
  ASSERT_EQ(come_back(store.crash(false)), 1U);
  if (GetParam()) {
    advance(5s);
    sip.answer(sip.expect(Method::invite), 481);
  }
  EXPECT_EQ(switchboard->calls(1).at(0).phase, call::Phase::releasing);
}

TEST_P(BiccResumption, when_the_gateway_restarts_then_the_call_can_be_refreshed_and_released) {
  start_keeping();
  const unsigned cic = answered_from_sip();
  ASSERT_EQ(flush_and_crash(), 1U);
  sip.send(sip.in_dialog(Method::update).with_sdp());
  EXPECT_TRUE(sip.expect(200).sdp_has("RTP/AVP 8"));
  exchange_releases(cic);
  expect_nothing_left();
}

TEST_P(BiccResumption, when_its_code_has_left_the_settings_then_the_call_goes_on_until_it_ends) {
  start_keeping();
  const unsigned cic = answered_from_sip();
  settings.trunks[0].circuits[0].cics = {{isup::Cic(9), isup::Cic(10)}};
  ASSERT_EQ(flush_and_crash(), 1U);
  advance(1s);
  EXPECT_EQ(switchboard->calls(1).at(0).phase, call::Phase::answered);
  exchange.send(cic, rel());
  sip.expect(Method::bye);
}

struct DirectResumption : Keeping<BiccRig> {
  DirectResumption() : Keeping(true) {}
};

TEST_F(DirectResumption, when_many_calls_need_a_check_then_about_500_a_second_get_it) {
  constexpr std::size_t calls = 1500;
  settings.trunks[0].circuits[0].cics = {{isup::Cic(1), isup::Cic(calls)}};
  start_keeping();
  while (switchboard->trunks().front().circuits.idle < calls) {
    advance(100ms);
    exchange.acknowledge_resets();
  }
  for (std::size_t call = 0; call < calls; ++call) {
    answered_from_sip();
  }
  flush();
  ASSERT_EQ(come_back(store.crash(false)), calls);
  std::size_t checked = 0;
  for (int second = 0; second < 5; ++second) {
    advance(1s);
    const std::size_t invites = sip.take().size();
    EXPECT_LT(invites, 600U);
    checked += invites;
  }
  EXPECT_EQ(checked, calls);
}

}  // namespace
}  // namespace sipigw::test
