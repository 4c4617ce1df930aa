#include "media/rig.hpp"

namespace sipigw::media {
namespace {

using Bearer = InService;
using h248::StreamMode;

TEST_F(Bearer, when_a_call_rings_is_answered_and_ends_then_it_takes_four_transactions) {
  const BearerId bearer = gateway.reserve(7, reservation());
  EXPECT_EQ(gateway.live_bearers(), 1U);
  settle();
  EXPECT_EQ(local, (LocalMedia{*Endpoint::parse("127.0.0.1:10000"), {pcma, dtmf}, 20ms}));
  const lab::MediaContext& context = *lab.context_of("tdm/1/1");
  EXPECT_EQ(context.circuit()->properties, std::vector{h248::Element::property("tdmc/ec", "ON")});

  gateway.configure(bearer, {.ring_tone = true});
  settle();
  EXPECT_EQ(context.circuit()->signal, "cg/rt");
  EXPECT_TRUE(context.passes_towards_circuit());
  EXPECT_FALSE(context.passes_towards_ip());

  gateway.configure(
      bearer, {.remote = peer, .through_connection = ThroughConnection::both, .ring_tone = false});
  settle();
  EXPECT_EQ(context.circuit()->signal, "");
  EXPECT_TRUE(context.passes_towards_circuit() && context.passes_towards_ip());
  EXPECT_EQ(context.ip()->remote->endpoint, peer.endpoint);
  EXPECT_EQ(context.ip()->remote->codecs, peer.codecs);

  gateway.release(bearer);
  settle();
  EXPECT_EQ(ladder, (Texts{"Add tdm/1/1, Add rtp/$", "Modify tdm/1/1 cg/rt",
                           "Modify tdm/1/1, Modify rtp/1", "Subtract tdm/1/1, Subtract rtp/1"}));
  EXPECT_EQ(events, (Texts{"reserved 7", "configured 7", "configured 7", "released 7"}));
  expect_nothing_left();
}

TEST_F(Bearer, when_through_connection_and_direction_combine_then_the_narrower_wins) {
  using enum ThroughConnection;
  using enum sdp::Direction;
  struct Case {
    ThroughConnection through;
    sdp::Direction direction;
    const char* endpoint;
    StreamMode mode;
  };
  const BearerId bearer = establish();
  for (const auto& [through, direction, endpoint, mode] : std::vector<Case>{
           {none, sendrecv, "192.0.2.9:4000", StreamMode::inactive},
           {towards_ip, sendrecv, "192.0.2.9:4000", StreamMode::send_only},
           {towards_circuit, sendrecv, "192.0.2.9:4000", StreamMode::receive_only},
           {both, sendrecv, "192.0.2.9:4000", StreamMode::send_receive},
           {both, sendonly, "192.0.2.9:4000", StreamMode::receive_only},
           {both, recvonly, "192.0.2.9:4000", StreamMode::send_only},
           {both, inactive, "192.0.2.9:4000", StreamMode::inactive},
           {both, sendrecv, "0.0.0.0:4000", StreamMode::receive_only},
           {towards_ip, sendonly, "192.0.2.9:4000", StreamMode::inactive},
       }) {
    const RemoteMedia remote{*Endpoint::parse(endpoint), {pcma}, {}, direction};
    gateway.configure(bearer, {.remote = remote, .through_connection = through});
    settle();
    EXPECT_EQ(lab.context_of("tdm/1/1")->ip()->mode, mode) << "case " << events.size();
  }
}

TEST_F(Bearer, when_local_codecs_change_then_address_and_port_stay) {
  Reservation wanted = reservation();
  wanted.family = AddressFamily::ipv6;
  const BearerId bearer = gateway.reserve(1, wanted);
  gateway.configure(bearer, {.local = LocalCodecs{{*sdp::static_codec(0)}}});
  settle();
  EXPECT_EQ(events, (Texts{"reserved 1", "configured 1"}));
  const lab::RtpEnd& end = *lab.context_of("tdm/1/1")->ip()->local;
  EXPECT_EQ(end.endpoint.to_string(), "[::1]:10000");
  EXPECT_EQ(end.codecs, std::vector{*sdp::static_codec(0)});
}

TEST_F(Bearer, when_configurations_pile_up_then_one_at_a_time_is_sent_and_each_is_confirmed) {
  const BearerId bearer = establish();
  for (const bool tone : {false, true, true, false}) {
    gateway.configure(bearer, {.ring_tone = tone});
  }
  EXPECT_EQ(events, Texts{});
  time.advance(0ms);
  EXPECT_EQ(to_lab.messages.size(), 1U);
  settle();
  EXPECT_EQ(ladder, (Texts{"Modify tdm/1/1 cg/rt", "Modify tdm/1/1"}));
  EXPECT_EQ(events, Texts(4, "configured 1"));
}

TEST_F(Bearer, when_the_queue_of_configurations_overflows_then_the_bearer_fails) {
  const BearerId bearer = gateway.reserve(1, reservation());
  for (std::size_t count = 0; count <= Gateway::max_queued_configurations; ++count) {
    gateway.configure(bearer, {.ring_tone = true});
  }
  EXPECT_EQ(events, Texts{});
  time.advance(0ms);
  settle();
  gateway.release(bearer);
  settle();
  EXPECT_EQ(events, (Texts{"failed 1: no resources", "released 1"}));
  expect_nothing_left();
}

TEST_F(Bearer, when_released_while_reserving_then_what_turns_out_to_exist_is_subtracted) {
  const BearerId bearer = gateway.reserve(1, reservation());
  gateway.release(bearer);
  gateway.release(bearer);
  settle();
  EXPECT_EQ(ladder, (Texts{"Add tdm/1/1, Add rtp/$", "Subtract tdm/1/1, Subtract rtp/1"}));
  EXPECT_EQ(events, Texts{"released 1"});
  expect_nothing_left();
}

TEST_F(Bearer, when_released_while_configuring_then_the_subtract_waits_and_the_queue_is_dropped) {
  const BearerId bearer = establish();
  gateway.configure(bearer, {.ring_tone = true});
  gateway.configure(bearer, {.ring_tone = false});
  gateway.release(bearer);
  gateway.configure(bearer, {.remote = peer});
  EXPECT_EQ(to_lab.messages.size(), 1U);
  settle();
  EXPECT_EQ(ladder, (Texts{"Modify tdm/1/1 cg/rt", "Subtract tdm/1/1, Subtract rtp/1"}));
  EXPECT_EQ(events, Texts{"released 1"});
  expect_nothing_left();
}

TEST_F(Bearer, when_a_circuit_is_reserved_again_at_once_then_it_waits_for_the_subtract) {
  gateway.release(establish());
  gateway.reserve(2, reservation("TDM/1/1"));
  EXPECT_EQ(to_lab.messages.size(), 1U);
  settle();
  EXPECT_EQ(ladder, (Texts{"Subtract tdm/1/1, Subtract rtp/1", "Add TDM/1/1, Add rtp/$"}));
  EXPECT_EQ(events, (Texts{"released 1", "reserved 2"}));
}

TEST_F(Bearer, when_a_live_bearer_holds_the_circuit_then_others_fail_and_it_is_untouched) {
  establish();
  const BearerId second = gateway.reserve(2, reservation());
  const BearerId third = gateway.reserve(3, reservation());
  run(5s);
  gateway.release(second);
  gateway.release(third);
  gateway.release(gateway.reserve(4, reservation()));
  settle();
  EXPECT_EQ(events, (Texts{"failed 3: refused", "failed 2: timed out", "released 2", "released 3",
                           "released 4"}));
  EXPECT_EQ(ladder, Texts{});
}

TEST_F(Bearer, when_the_user_calls_back_from_its_events_then_all_goes_on_in_order) {
  BearerId bearer = gateway.reserve(1, reservation());
  on_event = [&](Owner owner, std::string_view event) {
    if (event == "reserved") {
      gateway.configure(bearer, {.ring_tone = true});
    } else if (event == "configured") {
      gateway.release(bearer);
    } else if (owner == 1) {
      bearer = gateway.reserve(2, reservation());
    }
  };
  settle();
  EXPECT_EQ(events, (Texts{"reserved 1", "configured 1", "released 1", "reserved 2", "configured 2",
                           "released 2"}));
  expect_nothing_left();
}

TEST_F(Bearer, when_a_reply_has_alternatives_and_no_rtpmap_then_our_codecs_fill_the_gaps) {
  gateway.reserve(1, reservation("DS/4/2"));
  inject(
      "P=1{C=9{a=ds/4/2,a=RTP/7{m{l{v=0\nc=IN IP4 192.0.2.5\nm=image 0 UDPTL t38\n"
      "v=0\nc=IN IP4 192.0.2.5\nm=audio 6000 RTP/AVP 8 18 101\n}}}}}");
  EXPECT_EQ(local, (LocalMedia{*Endpoint::parse("192.0.2.5:6000"), {pcma, dtmf}, 20ms}));
}

}  // namespace
}  // namespace sipigw::media
