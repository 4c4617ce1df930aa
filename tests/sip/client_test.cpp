#include "edge_fixture.hpp"

namespace sipigw::test {
namespace {

using namespace std::string_literals;

class Client : public EdgeTest {
 protected:
  /// The peer responds, and the core hears just that.
  CoreEvent peer_responds(RawPeer& sender, const Message& request, Status status,
                          std::string_view tag = "peer") {
    send(sender, response_to(request, status, tag));
    CoreEvent event = expect(Heard::response);
    EXPECT_EQ(event.message.status, status);
    EXPECT_EQ(event.message.to_tag(), tag);
    EXPECT_EQ(event.origin, ResponseOrigin::peer);
    EXPECT_EQ(event.owner, owner);
    return event;
  }

  void expect_local(const Message& request, Status status, ResponseOrigin origin) {
    const CoreEvent event = expect(Heard::response);
    EXPECT_EQ(event.message.status, status);
    EXPECT_EQ(event.origin, origin);
    EXPECT_EQ(event.owner, owner);
    EXPECT_EQ(event.message.call_id(), request.call_id());
    EXPECT_EQ(event.message.method(), request.method());
  }

  Message acknowledge(RawPeer& called, const Message& invite, std::string_view tag) {
    Message ack = same_transaction(invite, Method::ack);
    ack.set_to_tag(tag);
    edge->send_ack(ack, called.address());
    edge->flush();
    return expect(called, Method::ack);
  }

  void cancel(sipmsg::ClientTransactionId id) {
    edge->cancel(id, {{"Reason", "Q.850;cause=16"}});
    edge->flush();
  }

  Message routed_invite() {
    Message invite = own_request(Method::invite);
    invite.headers.add("Route", "<sip:" + bystander.address().endpoint.to_string() + ";lr>");
    return invite;
  }
};

TEST_F(Client, when_request_is_sent_then_it_reaches_the_next_hop_unchanged_but_for_via) {
  start();
  for (RawPeer* called : {&peer, &tcp_peer}) {
    Message invite = routed_invite();
    invite.headers.add("X-Odd", "a ,b");
    invite.body = std::string(4000, 'x') + "\0\r\n"s;
    const auto id = send_request(invite, *called);
    Message received = called->receive();
    EXPECT_EQ(peer_responds(*called, received, Status::trying).client, id);
    peer_responds(*called, received, Status::ringing);
    EXPECT_EQ(peer_responds(*called, received, Status::ok).client, id);

    const sipmsg::Header via = *received.headers.begin();
    EXPECT_NE(via.value.find(edge->local_address(called->address())->endpoint.to_string()),
              std::string::npos);
    received.headers.remove("Via");
    EXPECT_EQ(received, invite);
    EXPECT_NE(acknowledge(*called, invite, "peer").headers.get("Via"), via.value);
    expect_nothing_else(*called);
  }
  EXPECT_EQ(peer.last_source(), edge->listeners().front().endpoint);
  expect_all_closed();
}

TEST_F(Client, when_2xx_is_retransmitted_or_forked_then_each_fork_is_heard_once_and_keeps_its_ack) {
  start();
  for (RawPeer* called : {&peer, &tcp_peer}) {
    for (const bool rings_first : {false, true}) {
      send_request(own_request(Method::invite), *called);
      const Message invite = called->receive();
      if (rings_first) {
        peer_responds(*called, invite, Status::ringing, "one");
      }
      peer_responds(*called, invite, Status::ok, "one");
      send(*called, response_to(invite, Status::ok, "one"));
      peer_responds(*called, invite, Status::ok, "two");
      const Message first_ack = acknowledge(*called, invite, "one");
      const Message second_ack = acknowledge(*called, invite, "two");

      send(*called, response_to(invite, Status::ringing, "late"));
      send(*called, response_to(invite, Status::ok, "two"));
      EXPECT_EQ(called->receive(), second_ack);
      send(*called, response_to(invite, Status::ok, "one"));
      EXPECT_EQ(called->receive(), first_ack);
      expect_nothing_else(*called);
    }
  }
}

TEST_F(Client, when_invite_fails_then_layer_acknowledges_each_copy_and_core_hears_one) {
  start();
  for (const bool rings_first : {false, true}) {
    send_request(routed_invite(), peer);
    const Message invite = peer.receive();
    if (rings_first) {
      peer_responds(peer, invite, Status::ringing);
    }
    peer_responds(peer, invite, Status::busy_here);
    const Message ack = expect(peer, Method::ack);
    EXPECT_EQ(ack.request_uri, invite.request_uri);
    for (const char* name : {"Via", "Route", "From", "Call-ID", "Max-Forwards"}) {
      EXPECT_EQ(ack.headers.get_all(name), invite.headers.get_all(name)) << name;
    }
    EXPECT_EQ(ack.to_tag(), "peer");
    EXPECT_EQ(ack.headers.get("CSeq"), "5 ACK");
    send(peer, response_to(invite, Status::busy_here));
    EXPECT_EQ(peer.receive(), ack);
    expect_nothing_else(peer);
  }
  expect_all_closed();
}

TEST_F(Client, when_other_request_is_answered_twice_then_core_hears_one_final_response) {
  start();
  send_request(own_request(Method::bye), peer);
  const Message bye = peer.receive();
  peer_responds(peer, bye, Status::trying);
  peer_responds(peer, bye, Status::request_timeout);
  send(peer, response_to(bye, Status::ok));
  expect_nothing_else(peer);
  expect_all_closed();
}

TEST_F(Client, when_peer_is_silent_then_request_is_retransmitted_and_ends_in_a_local_408) {
  start_quick();
  for (const Method method : {Method::invite, Method::bye}) {
    RawPeer silent;
    const Message request = own_request(method);
    const auto id = send_request(request, silent);
    cancel(id);
    const Message first = expect(silent, method);
    expect_local(request, Status::request_timeout, ResponseOrigin::timeout);
    EXPECT_TRUE(silent.has_input());
    while (silent.has_input()) {
      EXPECT_EQ(silent.receive(), first);
    }
  }
  expect_all_closed();
}

TEST_F(Client, when_cancelled_before_any_response_then_the_cancel_waits_for_a_provisional_one) {
  start();
  for (RawPeer* called : {&peer, &tcp_peer}) {
    const auto id = send_request(routed_invite(), *called);
    const Message invite = called->receive();
    cancel(id);
    expect_nothing_else(*called);

    peer_responds(*called, invite, Status::trying);
    const Message sent = expect(*called, Method::cancel);
    EXPECT_EQ(sent.request_uri, invite.request_uri);
    for (const char* name : {"Via", "Route", "From", "To", "Call-ID"}) {
      EXPECT_EQ(sent.headers.get_all(name), invite.headers.get_all(name)) << name;
    }
    EXPECT_EQ(sent.headers.get("CSeq"), "5 CANCEL");
    EXPECT_EQ(sent.headers.get("Reason"), "Q.850;cause=16");
    cancel(id);
    send(*called, response_to(sent, Status::ok));
    peer_responds(*called, invite, Status::request_terminated);
    expect(*called, Method::ack);
    cancel(id);
    expect_nothing_else(*called);
  }
  expect_all_closed();
}

TEST_F(Client, when_2xx_crosses_our_cancel_then_core_hears_it) {
  start();
  const auto id = send_request(own_request(Method::invite), peer);
  const Message invite = peer.receive();
  peer_responds(peer, invite, Status::ringing);
  cancel(id);
  expect(peer, Method::cancel);
  peer_responds(peer, invite, Status::ok);
  expect_all_closed();
}

TEST_F(Client, when_cancelled_invite_gets_no_final_response_then_it_ends_in_a_local_408) {
  start_quick();
  const Message request = own_request(Method::invite);
  const auto id = send_request(request, peer);
  peer_responds(peer, peer.receive(), Status::ringing);
  const TimePoint cancelled = clock.now();
  cancel(id);
  const Message first = skip_to(peer, Method::cancel);
  EXPECT_EQ(peer.receive(), first);
  expect_local(request, Status::request_timeout, ResponseOrigin::timeout);
  EXPECT_GE(clock.now() - cancelled, 64 * settings.t1);
  expect_all_closed();
}

TEST_F(Client, when_port_is_closed_then_request_ends_in_a_local_503) {
  start();
  for (RawPeer* closed : {&peer, &tcp_peer}) {
    closed->refuse_all();
    for (const Method method : {Method::invite, Method::bye}) {
      const Message request = own_request(method);
      send_request(request, *closed);
      expect_local(request, Status::service_unavailable, ResponseOrigin::transport_failure);
    }
  }
  expect_all_closed();
}

TEST_F(Client, when_request_cannot_be_sent_at_all_then_it_ends_in_a_local_503) {
  settings.listen.pop_back();
  start();
  const Message over_tcp = own_request(Method::invite);
  send_request(over_tcp, tcp_peer);
  EXPECT_TRUE(events.empty());
  expect_local(over_tcp, Status::service_unavailable, ResponseOrigin::transport_failure);
  EXPECT_FALSE(edge->local_address(tcp_peer.address()));

  std::vector<Message> unfit(3, own_request(Method::invite));
  unfit[0].headers.remove("From");
  unfit[1].body.assign(70'000, 'x');
  unfit[2].body.assign(65'530 - to_string(unfit[2]).size() - 80, 'x');  // too much for UDP alone
  for (const Message& request : unfit) {
    send_request(request, peer);
    expect_local(request, Status::service_unavailable, ResponseOrigin::transport_failure);
  }
  expect_all_closed();
}

// Under ASan, this also shows that the message is freed.
TEST_F(Client, when_an_ack_cannot_be_sent_then_it_is_dropped) {
  start();
  Message ack = own_request(Method::ack);
  ack.body.assign(65'530 - to_string(ack).size() - 80, 'x');  // too much for UDP alone
  edge->send_ack(ack, peer.address());
  expect_nothing_else(peer);
  EXPECT_EQ(edge->counters().open_client_transactions, 0U);
}

TEST_F(Client, when_response_has_a_guessed_branch_then_only_a_2xx_is_heard_and_as_a_stray) {
  start();
  send_request(own_request(Method::invite), peer);
  Message invite = peer.receive();
  peer_responds(peer, invite, Status::ringing);
  invite.headers.set("Via", "SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK0000000000000000.1");
  send(peer, response_to(invite, Status::busy_here));
  send(peer, response_to(invite, Status::ok));
  EXPECT_EQ(expect(Heard::stray_answer).message.status, Status::ok);
  expect_nothing_else(peer);
}

TEST_F(Client, when_core_passes_line_ends_then_no_header_is_injected) {
  start();
  Message request = own_request(Method::options);
  request.headers.add("Subject", "x\0\r\nEvil: 1"s);
  send_request(request, peer);
  const Message received = peer.receive();
  EXPECT_FALSE(received.headers.has("Evil"));
  EXPECT_EQ(received.headers.get("Subject"), "x   Evil: 1");
}

}  // namespace
}  // namespace sipigw::test
