#include <sofia-sip/su_time.h>

#include "edge_fixture.hpp"

namespace sipigw::test {
namespace {

class Edge : public EdgeTest {
 protected:
  std::string start_error(const TransportAddress& address) {
    settings.listen.push_back(address);
    const auto started = sip::Edge::start(settings, log, clock);
    settings.listen.pop_back();
    return started ? "started" : started.error().message;
  }

  Message in_dialog(Message request) {
    request.set_to_tag("dialog");
    return request;
  }

  /// Leaves events undelivered. The 481 shows that the SIP thread has read all before it.
  void send_unheard(RawPeer& sender, const Message& request) {
    send(sender, request);
    send(sender, request_from(sender, Method::cancel));
    expect(sender, Status::call_does_not_exist);
  }
};

TEST_F(Edge, when_listener_cannot_be_bound_then_error_names_address_and_cause) {
  for (const RawPeer* holder : {&peer, &tcp_peer}) {
    EXPECT_EQ(
        start_error(holder->address()),
        "cannot listen for SIP on " + holder->address().to_string() + ": Address already in use");
  }
}

TEST_F(Edge, when_settings_are_unusable_then_start_fails) {
  EXPECT_FALSE(sip::Edge::start({}, log, clock));
  settings.t1 = 0ms;
  EXPECT_FALSE(sip::Edge::start(settings, log, clock));
}

TEST_F(Edge, when_peer_is_ipv6_then_the_ipv6_listeners_serve_it) {
  if (!has_ipv6_loopback()) {
    GTEST_SKIP() << "the host has no ::1";
  }
  settings.listen.push_back(*TransportAddress::parse("udp:[::1]:0"));
  settings.listen.push_back(*TransportAddress::parse("tcp:[::1]:0"));
  start();
  for (const Transport transport : {Transport::udp, Transport::tcp}) {
    RawPeer v6(transport, "::1");
    send_request(own_request(Method::options), v6);
    send(v6, response_to(v6.receive(), Status::ok));
    EXPECT_EQ(expect(Heard::response).message.status, Status::ok);
    const CoreEvent event = offer(v6, request_from(v6, Method::invite));
    EXPECT_EQ(event.source, v6.address());
    EXPECT_EQ(event.local, edge->listeners().at(transport == Transport::udp ? 2 : 3));
  }
}

TEST_F(Edge, when_several_listeners_fit_then_request_leaves_from_the_routed_address) {
  settings.listen.insert(settings.listen.begin(), *TransportAddress::parse("udp:127.0.0.3:0"));
  start();
  send_request(own_request(Method::options), peer);
  peer.receive();
  EXPECT_EQ(peer.last_source(), edge->listeners().at(1).endpoint);

  peer.send(to_string(request_from(peer, Method::invite)), edge->listeners().at(0).endpoint);
  EXPECT_EQ(expect(Heard::request).local, edge->listeners().at(0));
  expect(peer, Status::trying);
  EXPECT_EQ(peer.last_source(), edge->listeners().at(0).endpoint);
}

TEST_F(Edge, when_source_is_unknown_then_it_gets_a_stateless_403_until_it_is_admitted) {
  settings.admits = [](const TransportAddress& source) {
    return source.transport == Transport::tcp;
  };
  start();
  send(peer, request_from(peer, Method::invite));
  expect(peer, Status::forbidden);
  run_until(
      [this] { return log.mentions("refused SIP request from " + peer.address().to_string()); });
  EXPECT_EQ(edge->counters().unknown_source, 1U);
  EXPECT_EQ(edge->counters().transactions_in_memory, 0U);

  edge->set_source_filter({});
  expect_nothing_else(tcp_peer);
  expect_nothing_else(peer);
}

TEST_F(Edge, when_core_falls_behind_then_new_calls_get_503_and_existing_ones_go_on) {
  settings.queue_limit = 2;
  start();
  const Message ringing = request_from(peer, Method::invite);
  offer(peer, ringing);
  send_unheard(peer, request_from(peer, Method::options));
  send_unheard(peer, request_from(peer, Method::options));

  send(peer, request_from(peer, Method::invite));
  expect(peer, Status::service_unavailable);
  send(peer, same_transaction(ringing, Method::cancel));
  expect(peer, Status::ok);
  send_unheard(peer, in_dialog(request_from(peer, Method::bye)));

  expect(Heard::request);
  expect(Heard::request);
  expect(Heard::cancel);
  EXPECT_EQ(expect(Heard::request).message.method(), Method::bye);
  EXPECT_EQ(edge->counters().overload, 1U);
  offer(peer, request_from(peer, Method::invite));
}

TEST_F(Edge, when_a_peer_floods_with_options_then_they_are_judged_like_its_calls) {
  settings.takes_call = [](const auto&, auto, const auto&) { return false; };
  start();
  offer(peer, request_from(peer, Method::options));
  run_until([this] {
    send(peer, request_from(peer, Method::options));
    return edge->counters().overload > 0;
  });
  expect(peer, Status::service_unavailable);
}

TEST_F(Edge, when_datagrams_are_no_messages_then_a_paced_thread_does_not_rest_after_each) {
  start();
  edge->set_pace(100ms);
  for (int count = 0; count < 150; ++count) {  // longer than run_until() waits, at that pace
    send(peer, "x");
  }
  EXPECT_EQ(offer(peer, request_from(peer, Method::options)).message.method(), Method::options);
}

TEST_F(Edge, when_queue_overflows_then_requests_in_dialogs_must_be_repeated) {
  settings.queue_limit = 1;
  start();
  for (int count = 0; count < 8; ++count) {
    send_unheard(peer, in_dialog(request_from(peer, Method::info)));
  }
  const Message bye = in_dialog(request_from(peer, Method::bye));
  send_unheard(peer, bye);
  send(tcp_peer, in_dialog(request_from(tcp_peer, Method::bye)));
  EXPECT_EQ(expect(tcp_peer, Status::service_unavailable).headers.get("Retry-After"), "1");

  run_until([this] { return events.size() == 8; });
  events.clear();
  offer(peer, bye);
}

TEST_F(Edge, when_sip_thread_falls_behind_then_new_calls_fail_locally_and_others_are_sent) {
  settings.queue_limit = 1;
  start();
  edge->send_request(own_request(Method::invite), peer.address(), 1);
  edge->send_request(own_request(Method::invite), peer.address(), 2);
  edge->send_request(in_dialog(own_request(Method::bye)), peer.address(), 3);
  const CoreEvent refused = expect(Heard::response);
  EXPECT_EQ(refused.owner, 2U);
  EXPECT_EQ(refused.message.status, Status::service_unavailable);
  expect(peer, Method::invite);
  expect(peer, Method::bye);
  EXPECT_EQ(edge->counters().overload, 1U);
}

TEST_F(Edge, when_stopped_then_queued_messages_leave_and_open_invites_get_503) {
  start();
  offer(peer, request_from(peer, Method::invite));
  edge->respond(offer(peer, request_from(peer, Method::bye)).server, Message::response(Status::ok));
  for (int count = 0; count < 20; ++count) {
    edge->send_request(own_request(Method::bye), tcp_peer.address(), owner);
  }
  edge->stop();
  expect(peer, Status::ok);
  expect(peer, Status::service_unavailable);
  for (int count = 0; count < 20; ++count) {
    expect(tcp_peer, Method::bye);
  }
}

TEST_F(Edge, when_calls_have_ended_then_no_transaction_stays_in_memory) {
  start_quick();
  const TransportAddress self = edge->listeners().front();
  for (int call = 0; call < 20; ++call) {
    const Message invite = own_request(Method::invite);
    edge->send_request(invite, self, owner);
    edge->flush();
    respond(expect(Heard::request), tagged_response(Status::ok));
    while (expect(Heard::response).message.status != Status::ok) {
    }
    Message ack = same_transaction(invite, Method::ack);
    ack.set_to_tag("core");
    edge->send_ack(ack, self);
    edge->send_request(own_request(Method::bye), self, owner);
    edge->flush();
    expect(Heard::ack);
    respond(expect(Heard::request), Message::response(Status::ok));
    expect(Heard::response);
  }
  EXPECT_GT(edge->counters().transactions_in_memory, 0U);
  run_until([this] { return edge->counters().transactions_in_memory == 0; });
}

TEST_F(Edge, when_started_then_sofia_sip_follows_the_monotonic_clock) {
  start();
  const auto monotonic_seconds = [this] {
    return 1'000'000'000UL + clock.now().time_since_epoch() / 1s;
  };
  const auto before = monotonic_seconds();
  const su_time_t time = su_now();
  EXPECT_GE(time.tv_sec, before);
  EXPECT_LE(time.tv_sec, monotonic_seconds());
}

}  // namespace
}  // namespace sipigw::test
