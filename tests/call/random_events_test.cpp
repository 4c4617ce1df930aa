#include <random>

#include "call/bicc_rig.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/supervision.hpp"
#include "sipigw/lab/media_gateway_faults.hpp"

// Neighbours that do anything at any time. Once they behave again, nothing may be left.
// No two arguments of one function draw by chance: their order differs between machines.

namespace sipigw::test {
namespace {

class RandomEvents : public CallRig, public testing::WithParamInterface<unsigned> {
 protected:
  unsigned below(std::size_t limit) { return static_cast<unsigned>(random_() % limit); }

  template <typename T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

  bool is_bicc() const { return exchange.variant->is_bicc; }

  std::vector<bicc::Codec> any_codecs() {
    using enum bicc::Codec::Organisation;
    return one_of<std::vector<bicc::Codec>>({{}, {{itu, 1}}, {{itu, 12}, {itu, 1}}, {{etsi, 5}}});
  }

  isup::Message any_iam(const std::string& number) {
    if (!is_bicc()) {
      return iam(number);
    }
    const bool announces_cot = below(4) == 0;
    const auto codecs = any_codecs();
    return bicc_iam(
               one_of({Procedure::fast_forward, Procedure::delayed_forward, Procedure::backward}),
               codecs, announces_cot)
        .set(isup::CalledPartyNumber{.digits = number});
  }

  isup::Message any_apm() {
    Elements elements{.action = below(2) == 0
                                    ? Action{static_cast<std::uint8_t>(below(26))}
                                    : one_of({Action::none, Action::forward_without_notification,
                                              Action::connected}),
                      .codec_list = any_codecs(),
                      .signal = bicc::Signal{1}};
    if (const auto codecs = any_codecs(); !codecs.empty()) {
      elements.codec = codecs.front();
    }
    if (below(3) > 0) {
      const std::uint8_t payload_type = below(8) == 0 ? 0 : 8;
      const auto port = one_of<std::uint16_t>({6000, 6002});
      elements.tunnelled = ipbcp(
          below(12) == 0 ? Tunnelled::rejected : one_of({Tunnelled::request, Tunnelled::accepted}),
          port, payload_type);
    }
    return apm(elements);
  }

  isup::Message any_isup() {
    isup::Message message = any_message();
    return exchange.variant->knows(message.type()) || !is_bicc() ? message : any_apm();
  }

  isup::Message any_message() {
    const auto checked = iam().set(isup::NatureOfConnectionIndicators{
        .continuity_check = isup::ContinuityCheck::required_on_this_circuit});
    const auto segmented = iam().set(isup::OptionalForwardCallIndicators{.segmented = true});
    using isup::Message;
    return one_of({iam(),
                   iam("305F"),
                   iam("305F"),
                   iam("3"),
                   checked,
                   segmented,
                   iam("305F").remove<isup::CallingPartyNumber>(),
                   acm(),
                   acm(),
                   early_acm(),
                   cpg(1),
                   con(),
                   con(),
                   Message(Type::anm),
                   Message(Type::anm),
                   rel(),
                   Message(Type::rlc),
                   Message(Type::rlc),
                   Message(Type::rlc),
                   Message(Type::rsc),
                   cot(true),
                   cot(false),
                   Message(Type::ccr),
                   Message(Type::fac),
                   Message(Type::sgm),
                   decoded("0d 01 00"),
                   decoded("0d 00 00"),
                   decoded("2c 02 01 2c01f9 00"),
                   decoded("2c 02 01 2c01fa 00"),
                   decoded("36 01 3b0101 00"),
                   decoded("37 01 3c0101 00"),
                   iam("305F").set(isup::OptionalForwardCallIndicators{
                       .connected_line_identity_requested = true}),
                   decoded("02 02 00 02 00f1"),
                   decoded("03 0100 00"),
                   decoded("04 0100 00"),
                   decoded("7e 01 380183 00"),
                   group_message(Type::gra, 3),
                   grs(3)});
  }

  Sip with_any_body(Sip message) {
    if (below(10) == 0) {
      message.with_sdp(t38_description(one_of({"4002", "4002", "0"})));
    } else if (below(5) > 0) {
      const std::string line =
          below(8) == 0 ? "4000 RTP/AVP 18" : one_of({"4000 RTP/AVP 8", "4002 RTP/AVP 8 0"});
      message.with_sdp(
          sdp_with(line + one_of({"", "", "\r\na=sendonly",
                                  "\r\nm=text 4100 RTP/AVP 98\r\na=rtpmap:98 t140/1000",
                                  "\r\na=des:qos mandatory local sendrecv"})));
    }
    if (message.message.method() == Method::info) {
      message.with_part("application/session-info", "SubsequentDigit: 1");
    }
    return below(3) == 0 ? message.with(any_isup()) : message;
  }

  Sip with_any_extensions(Sip message) {
    if (below(3) == 0) {
      message.with("Supported", "100rel, timer, precondition, from-change")
          .with("Session-Expires", "90")
          .with("Contact", "<sip:127.0.0.1:5070>;isfocus");
    }
    if (below(4) == 0) {
      message.with("P-Early-Media", one_of({"sendonly", "inactive"}))
          .with("Resource-Priority", "ets.0");
    }
    if (below(4) == 0) {
      message.with("Require", "100rel").with("RSeq", one_of({"1", "2"})).with("Min-SE", "100");
    }
    return message;
  }

  void collect(bool acknowledge) {
    for (ScriptedSip::Request& sent : sip.take()) {
      if (sent.id != sipmsg::ClientTransactionId{}) {
        open_.push_back(std::move(sent));
      } else if (acknowledge && !sent.header("RSeq").empty()) {
        sip.send(with_any_body(sip.prack_for(sent)));
      }
    }
    if (acknowledge && sip.owes_ack()) {
      below(8) == 0 ? sip.let_ack_time_out() : sip.send_ack(with_any_body({}));
    }
    exchange.received.clear();
  }

  void respond_to_any(int status) {
    if (!open_.empty()) {
      const auto chosen = open_.begin() + below(open_.size());
      const ScriptedSip::Request request = status >= 200 ? std::move(*chosen) : *chosen;
      if (status >= 200) {
        open_.erase(chosen);
      }
      const char* const fork = one_of({"callee", "callee", "other"});
      sip.send(request,
               with_any_extensions(with_any_body(ScriptedSip::response(request, status, fork))));
    }
  }

  /// What a sound exchange would send, so that calls get far.
  void help_along(const trunk::CircuitStatus& circuit) {
    const unsigned number = circuit.cic.value;
    if (is_bicc() && circuit.owner != 0 && below(3) > 0) {
      exchange.send(number, any_apm());
    } else if (circuit.awaited == "ACM") {
      exchange.send(number, one_of({acm(), con()}));
    } else if (circuit.awaited == "ANM") {
      exchange.send(number, Type::anm);
    } else if (circuit.awaited == "RLC") {
      exchange.send(number, Type::rlc);
    } else if (circuit.awaited == "BLA or CGBA" || circuit.awaited == "UBA or CGUA") {
      exchange.send(number, circuit.local.maintenance ? Type::bla : Type::uba);
    } else if (circuit.awaited == "COT") {
      exchange.send(number, cot(true));
    } else if (below(4) == 0) {
      exchange.send(number, circuit.state == trunk::CircuitState::idle
                                ? any_iam(one_of({"305F", "305"}))
                                : rel());
    } else if (circuit.state != trunk::CircuitState::idle && below(3) == 0) {
      exchange.send(number, sam("1"));
    }
  }

  void do_anything() {
    const unsigned choice = below(106);
    if (choice < 35) {
      if (const auto circuits = switchboard->circuits("pstn"); !circuits.empty()) {
        help_along(circuits.at(below(circuits.size())));
      }
    } else if (choice < 45) {
      const isup::Message message = any_isup();
      exchange.send(1 + below(4), message);
    } else if (choice < 55) {
      Sip request = bare_invite(std::string("+49305550100").substr(0, 9 + below(4)));
      if (below(2) == 0) {
        request.with("Call-ID", "dialling");
      }
      sip.send(with_any_extensions(with_any_body(request)));
    } else if (choice < 73) {
      respond_to_any(one_of({100, 180, 183, 183, 200, 200, 200, 200,
                             one_of({199, 302, 415, 422, 488, 491}), 484, 481, 486, 503}));
    } else if (choice < 84) {
      sip.send(with_any_body(
          sip.in_dialog(one_of({Method::bye, Method::invite, Method::update, Method::info}))));
    } else if (choice < 86) {
      sip.send_cancel();
    } else if (choice < 91) {
      below(8) == 0 ? stall_media() : resume_media();
    } else if (choice < 92) {
      media_gateway.refuse_next(one_of({h248::CommandKind::add, h248::CommandKind::modify}),
                                h248::ErrorCode{510});
    } else if (choice < 94) {
      exchange.set_reachable(below(10) > 0);
    } else if (choice < 100) {
      advance(one_of<Duration>({100ms, 2s, 5s, 21s}));
    } else {
      const std::string circuit = " tdm/1/" + std::to_string(1 + below(4));
      lab::FaultyPath unused(time.timers(), 1);
      // An event that the controller has not asked for is refused, and that is as good.
      static_cast<void>(lab::inject(below(8) == 0 ? one_of({"restart", "disconnected"})
                                                  : one_of({"fax", "fax", "fax-end"}) + circuit,
                                    media_gateway, unused));
      advance(0ms);
    }
  }

  void change_anything(const call::Settings& first) {
    settings = first;
    call::TrunkInterconnect& pstn = settings.trunks.front();
    pstn.circuits.front().cics = {{isup::Cic(one_of({1U, 1U, 2U})), isup::Cic(one_of({3U, 4U}))}};
    pstn.options.hunting = one_of({trunk::Hunting::ascending, trunk::Hunting::longest_idle});
    pstn.overlap = below(2) == 0;
    pstn.options.continuity_check_percent = one_of<std::uint8_t>({0, 50});
    call::SipInterconnect& carrier = settings.sip.front();
    carrier.policy.trusted = below(4) > 0;
    carrier.policy.profile = one_of({mapping::Profile::sip_i, mapping::Profile::sip});
    carrier.policy.media.t38 = one_of({mapping::T38::offer, first.sip.front().policy.media.t38});
    carrier.offers_preconditions = below(2) == 0;
    carrier.hold_announcement = one_of<std::optional<std::uint32_t>>({1, std::nullopt});
    if (below(4) == 0) {
      settings.routes[0].from = settings.routes[1].to[0] = carrier.name = "renamed";
    }
    if (below(6) == 0) {
      settings.routes[1].from = settings.routes[0].to[0] = pstn.name = "moved";
    }
    reconfigure();
  }

  /// Acknowledges every reset and blocking that has come.
  void supervise() {
    for (auto [cic, message] : std::exchange(exchange.received, {})) {
      const std::map<Type, Type> answers{{Type::rsc, Type::rlc},
                                         {Type::blo, Type::bla},
                                         {Type::ubl, Type::uba},
                                         {Type::cgb, Type::cgba},
                                         {Type::cgu, Type::cgua}};
      if (message.type() == Type::grs) {
        exchange.send(cic, group_message(Type::gra, message.get<isup::RangeAndStatus>()->range));
      } else if (const auto answer = answers.find(message.type()); answer != answers.end()) {
        message.set_type(answer->second);
        exchange.send(cic, message);
      }
    }
  }

  void behave_again() {
    exchange.set_reachable(true);
    resume_media();
    switchboard->shut_down();
    for (int round = 0; round < 5; ++round) {
      advance(1min);
      while (collect(true), !open_.empty() || sip.owes_ack()) {
        respond_to_any(487);
      }
      for (unsigned circuit = 1; circuit <= 4; ++circuit) {
        exchange.send(circuit, Type::rsc);
        exchange.send(circuit, Type::rlc);
        if (!is_bicc()) {
          exchange.send(circuit, Type::uba);
        }
      }
    }
    collect(true);
  }

 private:
  std::mt19937 random_{GetParam()};
  std::vector<ScriptedSip::Request> open_;
};

TEST_P(RandomEvents, when_neighbours_behave_again_then_nothing_is_left) {
  call::TrunkInterconnect& pstn = settings.trunks.front();
  pstn.overlap = pstn.requests_calling_number = pstn.echo_control_as_needed = below(2) == 0;
  pstn.options.continuity_check_percent = one_of<std::uint8_t>({0, 0, 50});
  policy().profile =
      one_of({mapping::Profile::sip_i, mapping::Profile::sip_i, mapping::Profile::sip});
  call::SipInterconnect& carrier = settings.sip.front();
  carrier.offers_preconditions = pstn.iam_before_preconditions = below(2) == 0;
  carrier.follows_redirection = carrier.retries_without_isup = below(2) == 0;
  carrier.overlap =
      one_of({call::SipOverlap::none, call::SipOverlap::invites, call::SipOverlap::info});
  carrier.through_connects_early = below(2) == 0;
  carrier.hold_announcement = 1;
  policy().services.conference_events = true;
  policy().media.t38 = mapping::T38::offer;
  policy().media.real_time_text = policy().media.ice = below(2) == 0;
  pstn.treatments = {{{Cause::user_busy}, {media::Treatment::Kind::announcement, 2}}};
  start();
  for (int event = 0; event < 1500; ++event) {
    do_anything();
    collect(below(2) == 0);
  }
  behave_again();
  EXPECT_GT(switchboard->counters().answered, 5U);
  expect_all_released();
}

TEST_P(RandomEvents, when_a_bicc_node_does_anything_then_nothing_is_left) {
  exchange.variant = &isup::bicc();
  call::TrunkInterconnect& pstn = settings.trunks.front();
  make_bicc(pstn, GetParam() % 2 == 0);
  pstn.overlap = below(2) == 0;
  pstn.bicc->procedure =
      one_of({Procedure::fast_forward, Procedure::delayed_forward, Procedure::backward});
  pstn.bicc->asks_for_notification = below(3) == 0;
  pstn.bicc->negotiates_codec = below(2) == 0;
  policy().media.codecs = pstn.bicc->codecs = {mapping::CodecName::g711, mapping::CodecName::g729};
  policy().profile = one_of({mapping::Profile::sip_i, mapping::Profile::sip});
  policy().media.t38 = mapping::T38::offer;
  settings.sip.front().offers_preconditions = below(2) == 0;
  settings.sip.front().overlap =
      one_of({call::SipOverlap::none, call::SipOverlap::invites, call::SipOverlap::info});
  start();
  for (int event = 0; event < 2000; ++event) {
    do_anything();
    collect(below(4) > 0);
  }
  behave_again();
  EXPECT_GT(switchboard->counters().attempted, 100U);
  expect_all_released();
}

TEST_P(RandomEvents, when_the_settings_change_at_any_time_then_the_last_hold_and_nothing_is_left) {
  const call::Settings first = settings;
  start();
  answered_call_from_sip();
  for (int event = 0; event < 1000; ++event) {
    below(40) == 0 ? change_anything(first) : do_anything();
    supervise();
    collect(below(2) == 0);
  }
  settings = first;
  reconfigure();
  behave_again();
  for (int round = 0; round < 3; ++round) {
    advance(6min);
    supervise();
  }
  ASSERT_EQ(switchboard->trunks().size(), 1U);
  EXPECT_EQ(switchboard->circuits("pstn").size(), 4U);
  EXPECT_EQ(switchboard->trunks().front().leaving_circuits, 0U);
  expect_all_released();
}

INSTANTIATE_TEST_SUITE_P(Seeded, RandomEvents, testing::Range(1U, 25U));

}  // namespace
}  // namespace sipigw::test
