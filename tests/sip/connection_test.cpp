// What transactions do when a connection is lost (RFC 3261 18.2.2).

#include "layer_fixture.hpp"

namespace sipigw::test {
namespace {

class Connection : public LayerTest {
 protected:
  Connection() { start(); }

  /// Leaves a connection of ours over which a response has come.
  void connect_to_peer() {
    send_request(own_request(Method::options), peer);
    peer_responds(peer, receive(peer), Status::ok);
  }
};
RUN_ON_EVERY_MEDIUM(Connection, reliable_transports);

TEST_P(Connection, when_it_is_lost_while_ringing_then_responses_go_on_a_new_one_to_the_via_port) {
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  respond(call, tagged_response(Status::ringing));
  const Message ringing = expect(peer, Status::ringing);
  disconnect(peer);
  EXPECT_EQ(receive(peer), ringing);
  respond(call, tagged_response(Status::ok));
  expect(peer, Status::ok);
  send(peer, ack_for_2xx(invite));
  expect(Heard::ack);
  EXPECT_EQ(peer.accepted_connections, 1U);
}

TEST_P(Connection, when_it_is_lost_and_via_has_rport_then_the_new_one_still_goes_to_the_via_port) {
  Message bye = request_from(peer, Method::bye);
  sipmsg::Via via = via_of(bye);
  via.host = "127.0.0.9";
  const CoreEvent event = offer(peer, with_header(bye, "Via", via.to_string() + ";rport"));
  disconnect(peer);
  respond(event, Message::response(Status::ok));
  expect(peer, Status::ok);
  EXPECT_EQ(peer.accepted_connections, 1U);
}

TEST_P(Connection, when_one_of_ours_is_lost_under_many_calls_then_they_share_one_new_connection) {
  connect_to_peer();
  std::vector<CoreEvent> calls;
  calls.reserve(100);
  while (calls.size() < 100) {
    calls.push_back(offer(peer, request_from(peer, Method::invite)));
  }
  disconnect(peer);
  for (std::size_t count = 0; count < calls.size(); ++count) {
    expect(peer, Status::trying);
  }
  for (const CoreEvent& call : calls) {
    respond(call, tagged_response(Status::busy_here));
    expect(peer, Status::busy_here);
  }
  EXPECT_EQ(peer.accepted_connections, 2U);
}

TEST_P(Connection, when_caller_has_gone_then_it_is_not_tried_without_end_and_the_2xx_times_out) {
  const CoreEvent call = offer(peer, request_from(peer, Method::invite));
  peer.stop_listening();
  disconnect(peer);
  run_until([this] { return spy.losses.size() >= 2 && spy.unread.empty(); });
  EXPECT_EQ(spy.losses.size(), 2U);
  respond(call, tagged_response(Status::ok));
  EXPECT_EQ(time_until([this] { return !events.empty(); }), 32'000);
  expect(Heard::ack_timeout);
  run_until([this] { return spy.unread.empty(); });
}

TEST_P(Connection, when_each_new_one_is_closed_then_a_response_is_sent_again_only_once) {
  offer(peer, request_from(peer, Method::invite));
  disconnect(peer);
  expect(peer, Status::trying);
  expect_service(peer);
  disconnect(peer);
  expect_nothing();
  EXPECT_EQ(peer.accepted_connections, 1U);
}

TEST_P(Connection, when_it_is_lost_with_a_failure_response_then_that_is_repeated_until_its_ack) {
  const Message invite = request_from(peer, Method::invite);
  respond(offer(peer, invite), tagged_response(Status::busy_here));
  expect(peer, Status::busy_here);
  disconnect(peer);
  expect(peer, Status::busy_here);
  advance(t1);
  expect(peer, Status::busy_here);
  send(peer, with_tag(same_transaction(invite, Method::ack), "core"));
  advance(64 * t1);
  expect_nothing();
}

TEST_P(Connection, when_caller_repeats_its_invite_on_a_new_one_then_responses_follow_it) {
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  peer.stop_listening();
  disconnect(peer);
  run_until([this] { return spy.losses.size() >= 2; });
  send(peer, invite);
  expect(peer, Status::trying);
  respond(call, tagged_response(Status::ok));
  expect(peer, Status::ok);
}

TEST_P(Connection, when_it_is_lost_under_our_request_then_that_is_sent_once_more_on_a_new_one) {
  connect_to_peer();
  for (const Method method : {Method::invite, Method::bye}) {
    send_request(own_request(method), peer);
    const Message first = receive(peer);
    disconnect(peer);
    EXPECT_EQ(receive(peer), first);
    peer_responds(peer, first, Status::ok);
  }
  EXPECT_EQ(peer.accepted_connections, 3U);
}

TEST_P(Connection, when_the_new_one_is_lost_too_then_our_request_ends_in_a_local_503) {
  connect_to_peer();
  const Message bye = own_request(Method::bye);
  send_request(bye, peer);
  receive(peer);
  disconnect(peer);
  receive(peer);
  expect_service(peer);
  disconnect(peer);
  expect_local(bye, ResponseOrigin::transport_failure);
}

TEST_P(Connection, when_nothing_ever_came_over_it_then_our_request_ends_at_once_in_a_local_503) {
  const Message invite = own_request(Method::invite);
  send_request(invite, peer);
  receive(peer);
  disconnect(peer);
  expect_local(invite, ResponseOrigin::transport_failure);
  EXPECT_EQ(peer.accepted_connections, 1U);
}

TEST_P(Connection, when_it_is_lost_while_our_invite_rings_then_the_answer_may_come_on_another) {
  send_request(own_request(Method::invite), peer);
  const Message invite = receive(peer);
  peer_responds(peer, invite, Status::ringing);
  disconnect(peer);
  expect_nothing();
  peer_responds(peer, invite, Status::ok);
}

TEST_P(Connection, when_it_is_lost_while_our_invite_rings_then_the_cancel_takes_a_new_one) {
  const auto id = send_request(own_request(Method::invite), peer);
  const Message invite = receive(peer);
  peer_responds(peer, invite, Status::ringing);
  disconnect(peer);
  layer().cancel(id, {});
  send(peer, response_to(expect(peer, Method::cancel), Status::ok));
  peer_responds(peer, invite, Status::request_terminated);
  expect(peer, Method::ack);
  EXPECT_EQ(peer.accepted_connections, 2U);
}

TEST_P(Connection, when_it_is_lost_with_our_ack_then_the_repeated_2xx_gets_the_ack_again) {
  const Message request = own_request(Method::invite);
  send_request(request, peer);
  const Message invite = receive(peer);
  peer_responds(peer, invite, Status::ok);
  layer().send_ack(with_tag(same_transaction(request, Method::ack), "peer"), peer.address);
  const Message ack = expect(peer, Method::ack);
  disconnect(peer);
  send(peer, response_to(invite, Status::ok));
  EXPECT_EQ(receive(peer), ack);
}

TEST_P(Connection, when_the_callers_is_open_then_our_bye_takes_it_and_otherwise_goes_to_its_port) {
  const CoreEvent event = offer(peer, request_from(peer, Method::info));
  const sipmsg::NextHops hops{.connection = event.source, .address = peer.address};
  for (const std::size_t connections_made : {0U, 1U}) {
    layer().route_request(with_tag(own_request(Method::bye), "peer"), hops, owner);
    peer_responds(peer, expect(peer, Method::bye), Status::ok);
    EXPECT_EQ(peer.accepted_connections, connections_made);
    disconnect(peer);
  }
}

TEST_P(Connection, when_the_callers_is_lost_under_our_bye_then_the_bye_goes_to_its_port) {
  const CoreEvent event = offer(peer, request_from(peer, Method::info));
  layer().route_request(with_tag(own_request(Method::bye), "peer"),
                        {.connection = event.source, .address = peer.address}, owner);
  expect(peer, Method::bye);
  disconnect(peer);
  peer_responds(peer, expect(peer, Method::bye), Status::ok);
  EXPECT_EQ(peer.accepted_connections, 1U);
}

}  // namespace
}  // namespace sipigw::test
