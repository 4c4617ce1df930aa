// The timers of RFC 3261 17 and RFC 6026, with T1 = 500 ms, T2 = 4 s and T4 = 5 s.

#include "layer_fixture.hpp"

namespace sipigw::test {
namespace {

const Times doubling{500, 1500, 3500, 7500, 15'500, 31'500};
const Times doubling_up_to_t2{500,    1500,   3500,   7500,   11'500,
                              15'500, 19'500, 23'500, 27'500, 31'500};

class Timers : public LayerTest {
 protected:
  /// The last moment at which a timer of 64*T1 has not fired.
  static constexpr Duration almost_timeout = 64 * t1 - 1ms;

  Timers() { start(); }

  static Times if_unreliable(const Times& times) { return is_reliable() ? Times{} : times; }

  void expect_timeout_in_1_ms(const Message& request) {
    expect_nothing();
    advance(1ms);
    expect_local(request, ResponseOrigin::timeout);
    expect_all_closed();
  }
};
RUN_ON_EVERY_MEDIUM(Timers, every_transport);

TEST_P(Timers, when_invite_has_no_response_then_timer_a_repeats_it_and_timer_b_ends_it) {
  const Message invite = own_request(Method::invite);
  layer().cancel(send_request(invite, peer), {});
  EXPECT_EQ(copies_within(almost_timeout, receive(peer)), if_unreliable(doubling));
  expect_timeout_in_1_ms(invite);
  EXPECT_EQ(time_until_forgotten(), 0);
}

TEST_P(Timers, when_invite_has_a_provisional_response_then_timers_a_and_b_stop) {
  send_request(own_request(Method::invite), peer);
  const Message invite = receive(peer);
  peer_responds(peer, invite, Status::trying);
  advance(10min);
  expect_nothing();
  peer_responds(peer, invite, Status::ok);
}

TEST_P(Timers, when_invite_has_failed_then_copies_are_acknowledged_until_timer_d) {
  send_request(own_request(Method::invite), peer);
  const Message invite = receive(peer);
  peer_responds(peer, invite, Status::busy_here);
  const Message ack = expect(peer, Method::ack);
  if (!is_reliable()) {
    advance(31s);
    send(peer, response_to(invite, Status::busy_here));
    EXPECT_EQ(receive(peer), ack);
  }
  EXPECT_EQ(time_until_forgotten(), is_reliable() ? 0 : 1000);
}

TEST_P(Timers, when_other_request_has_no_response_then_timer_e_repeats_it_and_timer_f_ends_it) {
  const Message bye = own_request(Method::bye);
  layer().cancel(send_request(bye, peer), {});
  EXPECT_EQ(copies_within(almost_timeout, receive(peer)), if_unreliable(doubling_up_to_t2));
  expect_timeout_in_1_ms(bye);
  EXPECT_EQ(time_until_forgotten(), 0);
}

TEST_P(Timers, when_other_request_has_a_provisional_response_then_timer_e_goes_on_at_t2) {
  const Message bye = own_request(Method::bye);
  send_request(bye, peer);
  const Message received = receive(peer);
  peer_responds(peer, received, Status::trying);
  EXPECT_EQ(copies_within(almost_timeout, received),
            if_unreliable({500, 4500, 8500, 12'500, 16'500, 20'500, 24'500, 28'500}));
  expect_timeout_in_1_ms(bye);
}

TEST_P(Timers, when_other_request_has_its_final_response_then_it_is_gone_by_timer_k) {
  send_request(own_request(Method::bye), peer);
  peer_responds(peer, receive(peer), Status::ok);
  EXPECT_LE(time_until_forgotten(), is_reliable() ? 0 : 5000);
  advance(64 * t1);
}

// RFC 3261 9.1
TEST_P(Timers, when_cancel_has_no_response_then_it_is_repeated_and_the_invite_ends_in_408) {
  const Message invite = own_request(Method::invite);
  const auto id = send_request(invite, peer);
  peer_responds(peer, receive(peer), Status::ringing);
  advance(10s);
  layer().cancel(id, {});
  EXPECT_EQ(copies_within(almost_timeout, expect(peer, Method::cancel)),
            if_unreliable(doubling_up_to_t2));
  expect_timeout_in_1_ms(invite);
}

TEST_P(Timers, when_cancel_is_answered_but_the_invite_rings_on_then_the_invite_ends_in_408) {
  const Message invite = own_request(Method::invite);
  const auto id = send_request(invite, peer);
  const Message received = receive(peer);
  peer_responds(peer, received, Status::ringing);
  layer().cancel(id, {});
  send(peer, response_to(expect(peer, Method::cancel), Status::ok));
  advance(almost_timeout);
  peer_responds(peer, received, Status::ringing);
  expect_timeout_in_1_ms(invite);
}

TEST_P(Timers, when_invite_is_answered_then_forks_are_heard_until_timer_m) {
  send_request(own_request(Method::invite), peer);
  const Message invite = receive(peer);
  peer_responds(peer, invite, Status::ok, "one");
  advance(almost_timeout);
  peer_responds(peer, invite, Status::ok, "two");
  EXPECT_EQ(time_until_forgotten(), 1);
  send(peer, response_to(invite, Status::ok, "three"));
  expect(Heard::stray_answer);
}

TEST_P(Timers, when_our_failure_has_no_ack_then_timer_g_repeats_it_and_timer_h_ends_it) {
  respond(offer(peer, request_from(peer, Method::invite)), tagged_response(Status::busy_here));
  EXPECT_EQ(copies_within(almost_timeout, expect(peer, Status::busy_here)),
            if_unreliable(doubling_up_to_t2));
  EXPECT_EQ(time_until_forgotten(), 1);
}

TEST_P(Timers, when_our_failure_is_acknowledged_then_copies_are_absorbed_until_timer_i) {
  const Message invite = request_from(peer, Method::invite);
  const Message ack = with_tag(same_transaction(invite, Method::ack), "core");
  respond(offer(peer, invite), tagged_response(Status::busy_here));
  expect(peer, Status::busy_here);
  send(peer, ack);
  if (!is_reliable()) {
    advance(t4 - 1ms);
    send(peer, ack);
    send(peer, invite);
  }
  EXPECT_EQ(time_until_forgotten(), is_reliable() ? 0 : 1);
}

TEST_P(Timers, when_other_request_is_answered_then_copies_get_the_response_until_timer_j) {
  const Message bye = request_from(peer, Method::bye);
  respond(offer(peer, bye), Message::response(Status::ok));
  const Message ok = expect(peer, Status::ok);
  if (!is_reliable()) {
    EXPECT_EQ(copies_within(almost_timeout, ok), Times{});
    send(peer, bye);
    EXPECT_EQ(receive(peer), ok);
  }
  EXPECT_EQ(time_until_forgotten(), is_reliable() ? 0 : 1);
}

// RFC 3261 13.3.1.4: on every transport, since a later hop may be UDP.
TEST_P(Timers, when_our_2xx_has_no_ack_then_it_is_repeated_until_the_timeout) {
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  respond(call, tagged_response(Status::ok));
  auto copies = doubling_up_to_t2;
  if (is_reliable()) {  // The fourth also takes a new connection, in case the first is silent.
    copies.insert(copies.begin() + 3, 7500);
  }
  EXPECT_EQ(copies_within(almost_timeout, expect(peer, Status::ok)), copies);
  EXPECT_EQ(peer.accepted_connections, is_reliable() ? 1U : 0U);
  expect_nothing();
  EXPECT_EQ(time_until_forgotten(), 1);
  EXPECT_EQ(expect(Heard::ack_timeout).server, call.server);
  send(peer, ack_for_2xx(invite));
  expect(Heard::stray_ack);
}

TEST_P(Timers, when_our_2xx_is_acknowledged_then_copies_of_the_invite_are_absorbed_until_timer_l) {
  const Message invite = request_from(peer, Method::invite);
  respond(offer(peer, invite), tagged_response(Status::ok));
  EXPECT_EQ(copies_within(1s, expect(peer, Status::ok)), Times{500});
  send(peer, ack_for_2xx(invite));
  expect(Heard::ack);
  advance(almost_timeout - 1s);
  send(peer, invite);
  send(peer, ack_for_2xx(invite));
  EXPECT_EQ(time_until_forgotten(), 1);
}

// RFC 3261 13.3.1.1
TEST_P(Timers, when_call_rings_for_long_then_the_provisional_response_is_repeated_each_minute) {
  respond(offer(peer, request_from(peer, Method::invite)),
          with_header(tagged_response(Status::ringing), "Allow", "BYE"));
  EXPECT_EQ(copies_within(150s, expect(peer, Status::ringing)), (Times{60'000, 120'000}));
}

}  // namespace
}  // namespace sipigw::test
