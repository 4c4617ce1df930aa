// What only real connections do: framing, keep-alives, silence and limits.

#include "layer_fixture.hpp"

namespace sipigw::test {
namespace {

using Loss = sip::TransportUser::Loss;

class Connections : public LayerTest {
 protected:
  /// Leaves a connection of ours that has worked, without a request that could find it silent.
  void connect_to(Peer& far_end) {
    layer().send_ack(own_request(Method::ack), far_end.address);
    receive(far_end);
    expect_service(far_end);
  }

  /// The response is stateless, and shows that the connection is served.
  void ask(Peer& sender, Status status) {
    send(sender, request_from(sender, Method::cancel));
    expect(sender, status);
  }

  /// Opens three more than the limit, of which exactly the first three must be closed.
  void exceed(std::size_t limit, const std::function<void(Peer&)>& use) {
    std::vector<Peer*> peers;
    peers.reserve(limit + 3);
    while (peers.size() < limit + 3) {
      use(*peers.emplace_back(&add_peer("127.0.0.3")));
    }
    for (std::size_t index = 0; index < 3; ++index) {
      run_until([&] { return peers[index]->open_connections() == 0; });
    }
    for (std::size_t index = 3; index < peers.size(); ++index) {
      use(*peers[index]);
    }
    EXPECT_EQ(spy.losses.size(), 3U);
    EXPECT_EQ(counters().connections, limit);
  }
};
RUN_ON_SOCKETS(Connections, reliable_transports);
RUN_ON_KERNEL_SCTP(Connections);

// RFC 5626 4.4.1
TEST_P(Connections, when_peer_pings_then_it_gets_a_pong) {
  start();
  peer.write("\r\n\r\n", listener().endpoint);
  run_until([this] { return !peer.line_ends.empty(); });
  expect_service(peer);
  EXPECT_EQ(peer.line_ends, "\r\n");
  EXPECT_EQ(counters().malformed, 0U);
}

TEST_P(Connections, when_one_of_ours_is_idle_then_we_ping_again_and_again) {
  t1_of_sockets = 1ms;
  start();
  Peer& caller = add_peer();
  expect_service(caller);
  connect_to(peer);
  run_until([this] { return peer.line_ends.starts_with("\r\n\r\n\r\n\r\n"); });
  EXPECT_EQ(caller.line_ends, "");
  EXPECT_EQ(spy.losses.size(), 0U);
}

TEST_P(Connections, when_one_falls_silent_then_its_requests_are_sent_once_more_on_a_new_one) {
  t1_of_sockets = 25ms;
  start();
  connect_to(peer);
  send_request(with_tag(own_request(Method::bye), "peer"), peer);
  const Message bye = expect(peer, Method::bye);
  EXPECT_EQ(last_received.connection, 1U);

  EXPECT_EQ(receive(peer), bye);
  EXPECT_EQ(last_received.connection, 2U);
  EXPECT_EQ(spy.losses.at(0), Loss::silent);
  peer_responds(peer, bye, Status::ok);
  send_request(own_request(Method::options), peer);
  peer_responds(peer, expect(peer, Method::options), Status::ok);
  EXPECT_EQ(last_received.connection, 2U);
}

TEST_P(Connections, when_one_stays_silent_then_it_is_closed) {
  t1_of_sockets = 1ms;
  start();
  connect_to(peer);
  send_request(own_request(Method::options), peer);
  const Message probe = receive(peer);
  EXPECT_EQ(receive(peer), probe);
  EXPECT_EQ(last_received.connection, 2U);
  run_until([this] { return std::ranges::count(spy.losses, Loss::closed) == 1; });
  EXPECT_EQ(spy.losses.front(), Loss::silent);
  expect_local(probe, ResponseOrigin::transport_failure);
  run_until([this] { return peer.open_connections() + counters().connections == 0; });
}

TEST_P(Connections, when_a_silent_one_was_only_slow_then_it_is_used_again) {
  t1_of_sockets = 25ms;
  start();
  send_request(own_request(Method::invite), peer);
  const Message invite = receive(peer);
  run_until([this] { return !spy.losses.empty(); });
  EXPECT_EQ(spy.losses.front(), Loss::never_heard);
  EXPECT_FALSE(sockets->is_connected(peer.address));
  peer_responds(peer, invite, Status::ringing);
  EXPECT_TRUE(sockets->is_connected(peer.address));
  send_request(own_request(Method::options), peer);
  expect(peer, Method::options);
  EXPECT_EQ(peer.accepted_connections, 1U);
}

TEST_P(Connections, when_a_caller_that_does_not_listen_is_slow_then_its_calls_keep_its_connection) {
  t1_of_sockets = 25ms;
  start();
  peer.stop_listening();
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  layer().route_request(with_tag(own_request(Method::info), "peer"),
                        {.connection = call.source, .address = peer.address}, owner);
  const Message info = expect(peer, Method::info);
  run_until([this] { return spy.losses.size() >= 2; });
  EXPECT_EQ(spy.losses.at(0), Loss::silent);
  expect(peer, Status::trying);

  peer_responds(peer, info, Status::ok);
  respond(call, tagged_response(Status::ok));
  expect(peer, Status::ok);
  EXPECT_EQ(last_received.connection, 1U);
}

TEST_P(Connections, when_we_open_too_many_to_an_address_then_exactly_the_oldest_give_way) {
  start();
  exceed(64, [this](Peer& each) { connect_to(each); });
}

TEST_P(Connections, when_some_have_been_closed_then_they_are_forgotten) {
  start();
  expect_service(peer);
  Peer& brief = add_peer();
  for (int count = 0; count < 3; ++count) {
    ask(brief, Status::call_does_not_exist);
    disconnect(brief);
  }
  EXPECT_EQ(counters().connections, 1U);
}

TEST_P(Connections, when_strangers_connect_then_few_are_kept_and_none_over_tls) {
  settings.admits = [own = peer.address.endpoint.address](const TransportAddress& source) {
    return source.endpoint.address == own;
  };
  start();
  if (transport() == Transport::tls) {
    Peer& stranger = add_peer("127.0.0.3");
    stranger.write(to_string(request_from(stranger, Method::invite)), listener().endpoint);
    run_until([&] { return stranger.open_connections() == 0; });
    EXPECT_EQ(spy.messages, 0U);
    EXPECT_EQ(counters().unknown_source, 1U);
  } else {
    exceed(16, [this](Peer& each) { ask(each, Status::forbidden); });
  }
  expect_service(peer);
}

/// Without TLS, where so many handshakes take seconds.
using Crowd = Connections;
RUN_ON_SOCKETS(Crowd, (Transports{Transport::tcp, Transport::sctp_udp}));
RUN_ON_KERNEL_SCTP(Crowd);

TEST_P(Crowd, when_an_address_opens_too_many_then_exactly_the_oldest_give_way) {
  start();
  exceed(256, [this](Peer& each) { ask(each, Status::call_does_not_exist); });
  expect_service(peer);
}

// RFC 3261 18.3
class Stream : public LayerTest {
 protected:
  Stream() { start(); }

  void expect_refusal_and_close(const std::string& text, Status status, std::string_view cause) {
    send_text(peer, text);
    expect_refusal(peer, status);
    run_until([this] { return peer.open_connections() == 0; });
    EXPECT_TRUE(log.mentions(cause));
    EXPECT_EQ(peer.accepted_connections, 0U);
  }
};
RUN_ON_SOCKETS(Stream, (Transports{Transport::tcp, Transport::tls}));

TEST_P(Stream, when_message_is_too_large_then_it_gets_413_and_the_connection_is_closed) {
  expect_refusal_and_close(
      edited(request_from(peer, Method::invite), "Length: 0\r\n\r\n", "Length: 70000\r\n\r\nstart"),
      Status::request_entity_too_large, "larger than 65535");
  EXPECT_EQ(counters().malformed, 1U);
}

TEST_P(Stream, when_length_is_missing_or_bad_then_it_gets_400_and_nothing_after_it_is_read) {
  const std::string next = to_string(request_from(peer, Method::options));
  for (const char* const length : {"X: 0", "Content-Length: -1"}) {
    expect_refusal_and_close(
        edited(request_from(peer, Method::invite), "Content-Length: 0", length).append(next),
        Status::bad_request, "Content-Length");
  }
  EXPECT_EQ(counters().malformed, 2U);
}

TEST_P(Stream, when_headers_never_end_then_the_connection_is_closed) {
  peer.write(
      edited(request_from(peer, Method::invite), "\r\n\r\n", "\r\nX: " + std::string(100'000, 'x')),
      listener().endpoint);
  run_until([this] { return peer.open_connections() + counters().connections == 0; });
  peer.inbox.clear();  // A reset may overtake the 413.
  expect_service(peer);
}

TEST_P(Stream, when_it_splits_and_pads_messages_then_each_is_read_whole) {
  expect_service(peer);
  Peer& other = add_peer();
  Message request = request_from(peer, Method::info);
  request.body.assign(5000, 'b');
  const std::string first = to_string(request);
  std::size_t sent = 0;
  for (const std::size_t end : {std::size_t{10}, first.find("\r\n\r\n") + 3, first.size() - 4000}) {
    peer.write(first.substr(sent, end - sent), listener().endpoint);
    sent = end;
    expect_service(other);
  }
  peer.write(first.substr(sent) + "\r\n" +
                 edited(request_from(peer, Method::options), "Content-Length: ", "l:\r\n ") +
                 "\r\n" + to_string(request_from(peer, Method::bye)),
             listener().endpoint);
  EXPECT_EQ(expect(Heard::request).message.body, request.body);
  EXPECT_EQ(expect(Heard::request).message.method(), Method::options);
  EXPECT_EQ(expect(Heard::request).message.method(), Method::bye);
  EXPECT_EQ(counters().malformed, 0U);
  EXPECT_EQ(peer.line_ends, "");
}

}  // namespace
}  // namespace sipigw::test
