// What the thread of an Edge adds to the layer: its queues, its pace and its end.

#include "sipigw/sip/edge.hpp"

#include <fmt/core.h>

#include "sip_fixture.hpp"
#include "socket_peer.hpp"

namespace sipigw::test {
namespace {

class Edge : public SipTest {
 protected:
  Edge() {
    settings.listen = {at_host(Transport::udp, "127.0.0.1"), at_host(Transport::tcp, "127.0.0.1")};
    settings.t1 = settings.t2 = 60s;  // Nothing is retransmitted.
  }

  void start() { edge = *sip::Edge::start(settings, log, loop.clock()); }

  sipmsg::TransactionLayer& layer() override { return *edge; }
  void run_once() override {
    edge->flush();
    loop.run_once(1ms);
    if (core_is_awake) {
      with_callbacks([this] { edge->deliver_events(*this); });
    }
  }
  void send_text(Peer& sender, std::string_view text) override {
    sender.write(text, edge->local_address(sender.address)->endpoint);
  }

  /// The 481 shows that the SIP thread has read all before it.
  void send_and_await(Peer& sender, const Message& request) {
    send(sender, request);
    send(sender, request_from(sender, Method::cancel));
    expect(sender, Status::call_does_not_exist);
  }

  net::EventLoop loop;
  std::unique_ptr<Peer> udp_socket = open_socket_peer(loop, at_host(Transport::udp, "127.0.0.2"));
  std::unique_ptr<Peer> tcp_socket = open_socket_peer(loop, at_host(Transport::tcp, "127.0.0.2"));
  Peer& peer = *udp_socket;
  Peer& tcp_peer = *tcp_socket;
  bool core_is_awake = true;
  std::unique_ptr<sip::Edge> edge;
};

TEST_F(Edge, when_listener_cannot_be_bound_then_error_names_address_and_cause) {
  for (const Peer* holder : {&peer, &tcp_peer}) {
    settings.listen = {holder->address};
    const std::string error = sip::Edge::start(settings, log, loop.clock()).error().message;
    EXPECT_TRUE(error.starts_with(fmt::format("cannot listen for SIP on {}: Address already in use",
                                              holder->address.to_string())))
        << error;
  }
}

TEST_F(Edge, when_settings_are_unusable_then_start_fails) {
  EXPECT_FALSE(sip::Edge::start({}, log, loop.clock()));
  settings.t1 = 0ms;
  EXPECT_FALSE(sip::Edge::start(settings, log, loop.clock()));
}

TEST_F(Edge, when_calls_go_both_ways_then_each_command_and_event_crosses_the_threads) {
  start();
  std::size_t tapped = 0;
  edge->set_tap([&](const sip::Packet&) { ++tapped; });
  const auto id = send_request(own_request(Method::invite), tcp_peer);
  const Message ours = receive(tcp_peer);
  EXPECT_EQ(peer_responds(tcp_peer, ours, Status::ringing).client, id);
  EXPECT_EQ(tapped, 2U);
  edge->cancel(id, {});
  expect(tcp_peer, Method::cancel);
  peer_responds(tcp_peer, ours, Status::ok);
  edge->send_ack(with_tag(own_request(Method::ack), "peer"), tcp_peer.address);
  expect(tcp_peer, Method::ack);

  const Message theirs = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, theirs);
  EXPECT_EQ(call.local, edge->listeners().front());
  respond(call, tagged_response(Status::ringing));
  expect(peer, Status::ringing);
  send(peer, same_transaction(theirs, Method::cancel));
  expect(peer, Status::ok);
  EXPECT_EQ(expect(Heard::cancel).server, call.server);
  respond(call, tagged_response(Status::ok));
  expect(peer, Status::ok);
  send(peer, ack_for_2xx(theirs));
  EXPECT_EQ(expect(Heard::ack).server, call.server);

  const Message earlier = request_from(peer, Method::invite);
  EXPECT_TRUE(edge->repeat_answer(response_to(earlier, Status::ok, "core"), peer.address));
  send(peer, expect(peer, Status::ok));
  expect(Heard::stray_answer);
  send(peer, ack_for_2xx(earlier));
  expect(Heard::stray_ack);
}

TEST_F(Edge, when_there_is_an_event_then_the_descriptor_is_readable) {
  start();
  core_is_awake = false;
  net::Watch watch(loop, edge->descriptor());
  watch.on_readable([this] { core_is_awake = true; });
  offer(peer, request_from(peer, Method::options));
}

TEST_F(Edge, when_source_is_unknown_then_it_is_logged_and_gets_403_until_it_is_admitted) {
  settings.admits = [](const TransportAddress&) { return false; };
  start();
  send(peer, request_from(peer, Method::invite));
  expect(peer, Status::forbidden);
  run_until([this] {
    return log.mentions("refused SIP request from " + peer.address.to_string()) &&
           edge->counters().unknown_source == 1;
  });

  edge->set_source_filter({});
  send_request(own_request(Method::options), peer);
  receive(peer);
  offer(peer, request_from(peer, Method::invite));
}

TEST_F(Edge, when_core_falls_behind_then_new_calls_get_503_and_existing_ones_go_on) {
  settings.queue_limit = 2;
  start();
  const Message ringing = request_from(peer, Method::invite);
  offer(peer, ringing);
  core_is_awake = false;
  send_and_await(peer, request_from(peer, Method::options));
  send_and_await(peer, request_from(peer, Method::options));

  send(peer, request_from(peer, Method::invite));
  expect(peer, Status::service_unavailable);
  send(peer, same_transaction(ringing, Method::cancel));
  expect(peer, Status::ok);
  send_and_await(peer, with_tag(request_from(peer, Method::bye), "core"));
  run_until([this] { return edge->queue_delay() > 0ms && edge->counters().overload == 1; });

  core_is_awake = true;
  expect(Heard::request);
  expect(Heard::request);
  expect(Heard::cancel);
  EXPECT_EQ(expect(Heard::request).message.method(), Method::bye);
  offer(peer, request_from(peer, Method::invite));
}

TEST_F(Edge, when_queue_overflows_then_requests_in_dialogs_must_be_repeated) {
  settings.queue_limit = 1;
  start();
  core_is_awake = false;
  for (int count = 0; count < 8; ++count) {
    send_and_await(peer, with_tag(request_from(peer, Method::info), "core"));
  }
  const Message bye = with_tag(request_from(peer, Method::bye), "core");
  send_and_await(peer, bye);
  send(tcp_peer, with_tag(request_from(tcp_peer, Method::bye), "core"));
  EXPECT_EQ(expect(tcp_peer, Status::service_unavailable).headers.get("Retry-After"), "1");

  core_is_awake = true;
  run_until([this] { return events.size() == 8; });
  events.clear();
  offer(peer, bye);
}

TEST_F(Edge, when_sip_thread_falls_behind_then_new_calls_fail_locally_and_others_are_sent) {
  settings.queue_limit = 1;
  start();
  edge->send_request(own_request(Method::invite), peer.address, 1);
  edge->send_request(own_request(Method::invite), peer.address, 2);
  edge->send_request(with_tag(own_request(Method::bye), "peer"), peer.address, 3);
  const CoreEvent refused = expect(Heard::response);
  EXPECT_EQ(refused.owner, 2U);
  EXPECT_EQ(refused.message.status, Status::service_unavailable);
  expect(peer, Method::invite);
  expect(peer, Method::bye);
  EXPECT_EQ(edge->counters().overload, 1U);
}

TEST_F(Edge, when_datagrams_are_no_messages_then_a_paced_thread_does_not_rest_after_each) {
  start();
  edge->set_pace(250ms);
  edge->flush();
  for (int count = 0; count < 150; ++count) {  // longer than run_until() waits, at that pace
    send_text(peer, "x");
  }
  EXPECT_EQ(offer(peer, request_from(peer, Method::options)).message.method(), Method::options);
}

TEST_F(Edge, when_stopped_then_queued_messages_leave_and_open_invites_get_503) {
  start();
  offer(peer, request_from(peer, Method::invite));
  respond(offer(peer, request_from(peer, Method::bye)), Message::response(Status::ok));
  for (int count = 0; count < 20; ++count) {
    send_request(own_request(Method::bye), tcp_peer);
  }
  edge->stop();
  expect(peer, Status::ok);
  expect(peer, Status::service_unavailable);
  for (int count = 0; count < 20; ++count) {
    expect(tcp_peer, Method::bye);
  }
}

TEST_F(Edge, when_transactions_time_out_then_core_hears_it_and_none_stays_in_memory) {
  settings.t1 = settings.t2 = settings.t4 = 2ms;
  start();
  const CoreEvent call = offer(peer, request_from(peer, Method::invite));
  respond(call, tagged_response(Status::ok));
  EXPECT_EQ(expect(Heard::ack_timeout).server, call.server);
  const Message bye = own_request(Method::bye);
  send_request(bye, peer);
  expect_local(bye, ResponseOrigin::timeout);
  run_until([this] { return edge->counters().transactions_in_memory == 0; });
}

}  // namespace
}  // namespace sipigw::test
