#include "layer_fixture.hpp"

namespace sipigw::test {
namespace {

class Client : public LayerTest {
 protected:
  Client() { start(); }

  Message acknowledge(const Message& invite, std::string_view tag) {
    Message ack = with_tag(same_transaction(invite, Method::ack), tag);
    ack.headers.remove("Via");
    layer().send_ack(ack, peer.address);
    return expect(peer, Method::ack);
  }

  void cancel(sipmsg::ClientTransactionId id) {
    layer().cancel(id, {{"Reason", "Q.850;cause=16"}});
  }

  Message routed_invite() {
    return with_header(own_request(Method::invite), "Route", "<sip:127.0.0.9;lr>");
  }
};
RUN_ON_EVERY_MEDIUM(Client, every_transport);

TEST_P(Client, when_request_is_sent_then_it_reaches_the_next_hop_unchanged_but_for_via) {
  Message invite = routed_invite();
  invite.headers.add("X-Odd", "a ,b");
  invite.body = std::string(4000, 'x') + "\0\r\n"s;
  const auto id = send_request(invite, peer);
  Message received = receive(peer);
  EXPECT_TRUE(is_reliable() || last_received.source == listener().endpoint);
  EXPECT_EQ(counters().open_client_transactions, 1U);
  EXPECT_EQ(peer_responds(peer, received, Status::trying).client, id);
  peer_responds(peer, received, Status::ringing);
  EXPECT_EQ(peer_responds(peer, received, Status::ok).client, id);

  const sipmsg::Via via = via_of(received);
  EXPECT_EQ(via.transport, via_name(transport()));
  EXPECT_EQ(via.host, "127.0.0.1");
  EXPECT_EQ(via.port, listener().endpoint.port);
  EXPECT_TRUE(via.branch().starts_with("z9hG4bK"));
  received.headers.remove("Via");
  EXPECT_EQ(received, invite);
  EXPECT_NE(via_of(acknowledge(invite, "peer")).branch(), via.branch());
  EXPECT_EQ(peer.accepted_connections, is_reliable() ? 1U : 0U);
  expect_all_closed();
}

TEST_P(Client, when_2xx_is_retransmitted_or_forked_then_each_fork_is_heard_once_and_keeps_its_ack) {
  for (const bool rings_first : {false, true}) {
    send_request(own_request(Method::invite), peer);
    const Message invite = receive(peer);
    if (rings_first) {
      peer_responds(peer, invite, Status::ringing, "one");
    }
    peer_responds(peer, invite, Status::ok, "one");
    send(peer, response_to(invite, Status::ok, "one"));
    peer_responds(peer, invite, Status::ok, "two");
    const Message first_ack = acknowledge(invite, "one");
    const Message second_ack = acknowledge(invite, "two");

    send(peer, response_to(invite, Status::ringing, "late"));
    send(peer, response_to(invite, Status::ok, "two"));
    EXPECT_EQ(receive(peer), second_ack);
    send(peer, response_to(invite, Status::ok, "one"));
    EXPECT_EQ(receive(peer), first_ack);
    expect_nothing();
  }
}

TEST_P(Client, when_invite_fails_then_layer_acknowledges_it_and_core_hears_it_once) {
  for (const bool rings_first : {false, true}) {
    send_request(routed_invite(), peer);
    const Message invite = receive(peer);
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
    if (!is_reliable()) {
      EXPECT_EQ(receive(peer), ack);
    }
    expect_all_closed();
  }
}

TEST_P(Client, when_other_request_is_answered_twice_then_core_hears_one_final_response) {
  send_request(own_request(Method::bye), peer);
  const Message bye = receive(peer);
  peer_responds(peer, bye, Status::trying);
  peer_responds(peer, bye, Status::request_timeout);
  send(peer, response_to(bye, Status::ok));
  expect_all_closed();
}

// RFC 3261 17.1.3
TEST_P(Client, when_response_has_our_branch_but_another_method_then_it_is_dropped) {
  send_request(own_request(Method::bye), peer);
  const Message bye = receive(peer);
  send(peer, response_to(same_transaction(bye, Method::info), Status::ok));
  expect_nothing();
  peer_responds(peer, bye, Status::ok);
}

TEST_P(Client, when_cancelled_before_any_response_then_the_cancel_waits_for_a_provisional_one) {
  const auto id = send_request(routed_invite(), peer);
  const Message invite = receive(peer);
  cancel(id);
  expect_nothing();

  peer_responds(peer, invite, Status::trying);
  const Message sent = expect(peer, Method::cancel);
  EXPECT_EQ(sent.request_uri, invite.request_uri);
  for (const char* name : {"Via", "Route", "From", "To", "Call-ID"}) {
    EXPECT_EQ(sent.headers.get_all(name), invite.headers.get_all(name)) << name;
  }
  EXPECT_EQ(sent.headers.get("CSeq"), "5 CANCEL");
  EXPECT_EQ(sent.headers.get("Reason"), "Q.850;cause=16");
  cancel(id);
  peer_responds(peer, invite, Status::ringing);
  send(peer, response_to(sent, Status::ok));
  peer_responds(peer, invite, Status::request_terminated);
  expect(peer, Method::ack);
  cancel(id);
  expect_all_closed();
}

TEST_P(Client, when_2xx_crosses_our_cancel_then_core_hears_it) {
  const auto id = send_request(own_request(Method::invite), peer);
  const Message invite = receive(peer);
  peer_responds(peer, invite, Status::ringing);
  cancel(id);
  const Message sent = expect(peer, Method::cancel);
  peer_responds(peer, invite, Status::ok);
  send(peer, response_to(sent, Status::call_does_not_exist));
  advance(64 * t1);
  expect_all_closed();
}

TEST_P(Client, when_core_acts_from_inside_on_response_then_each_request_is_sent_once) {
  const Message invite = own_request(Method::invite);
  react = [&](const CoreEvent& event) {
    if (event.message.status == Status::ringing) {
      cancel(event.client);
    } else if (event.message.method() == Method::invite) {
      layer().send_ack(with_tag(same_transaction(invite, Method::ack), "peer"), peer.address);
      send_request(with_tag(own_request(Method::bye), "peer"), peer);
    }
  };
  send_request(invite, peer);
  const Message received = receive(peer);
  peer_responds(peer, received, Status::ringing);
  expect(peer, Method::cancel);
  peer_responds(peer, received, Status::ok);
  const Message ack = expect(peer, Method::ack);
  peer_responds(peer, expect(peer, Method::bye), Status::ok);
  send(peer, response_to(received, Status::ok));
  EXPECT_EQ(receive(peer), ack);
}

TEST_P(Client, when_port_is_closed_then_request_ends_at_once_in_a_local_503) {
  peer.stop_listening();
  for (const Method method : {Method::invite, Method::bye}) {
    const Message request = own_request(method);
    const auto id = send_request(request, peer);
    EXPECT_EQ(expect_local(request, ResponseOrigin::transport_failure).client, id);
  }
  expect_all_closed();
}

TEST_P(Client, when_one_next_hop_is_unreachable_then_requests_to_another_go_on) {
  Peer& closed = add_peer();
  closed.stop_listening();
  const Message doomed = own_request(Method::invite);
  send_request(doomed, closed);
  send_request(own_request(Method::bye), peer);
  expect_local(doomed, ResponseOrigin::transport_failure);
  peer_responds(peer, expect(peer, Method::bye), Status::ok);
}

TEST_P(Client, when_request_cannot_be_sent_at_all_then_it_ends_in_a_local_503) {
  const Peer& without_listener =
      add_peer(at_host(is_reliable() ? Transport::udp : Transport::tcp, "127.0.0.2"));
  const Message invite = own_request(Method::invite);
  send_request(invite, without_listener);
  expect_local(invite, ResponseOrigin::transport_failure);
  EXPECT_FALSE(layer().local_address(without_listener.address));

  std::vector<Message> unfit(is_reliable() ? 2 : 3, own_request(Method::invite));
  unfit.back().body.assign(65'530 - to_string(invite).size() - 80, 'x');  // too much for UDP alone
  unfit[0].headers.remove("From");
  unfit[1].body.assign(70'000, 'x');
  for (const Message& request : unfit) {
    send_request(request, peer);
    expect_local(request, ResponseOrigin::transport_failure);
  }
  expect_all_closed();
}

TEST_P(Client, when_an_ack_cannot_be_sent_then_it_is_dropped) {
  Message ack = own_request(Method::ack);
  ack.body.assign(70'000, 'x');
  layer().send_ack(ack, peer.address);
  expect_service(peer);
  expect_all_closed();
}

TEST_P(Client, when_response_has_a_guessed_branch_then_only_a_2xx_is_heard_and_as_a_stray) {
  send_request(own_request(Method::invite), peer);
  Message invite = receive(peer);
  peer_responds(peer, invite, Status::ringing);
  sipmsg::Via via = via_of(invite);
  via.parameters.set("branch", "z9hG4bK0000000000000000.1");
  invite.headers.set("Via", via.to_string());
  send(peer, response_to(invite, Status::busy_here));
  send(peer, response_to(same_transaction(invite, Method::bye), Status::ok));
  send(peer, response_to(invite, Status::ok));
  EXPECT_EQ(expect(Heard::stray_answer).message, response_to(invite, Status::ok));
  acknowledge(invite, "peer");
}

TEST_P(Client, when_core_passes_line_ends_then_no_header_is_injected) {
  send_request(with_header(own_request(Method::options), "Subject", "x\0\r\nEvil: 1"s), peer);
  const Message received = receive(peer);
  EXPECT_FALSE(received.headers.has("Evil"));
  EXPECT_EQ(received.headers.get("Subject"), "x   Evil: 1");
}

TEST_P(Client, when_tap_is_set_then_it_gets_our_requests_with_their_via) {
  std::vector<sip::Packet> packets;
  transactions->set_tap([&](sip::Packet packet) { packets.push_back(std::move(packet)); });
  send_request(own_request(Method::invite), peer);
  const Message invite = receive(peer);
  peer_responds(peer, invite, Status::busy_here);
  const Message ack = expect(peer, Method::ack);
  std::vector<Message> tapped;
  for (const sip::Packet& packet : packets) {
    EXPECT_EQ(packet.is_sent, tapped.emplace_back(*sipmsg::parse(packet.octets)).is_request());
    EXPECT_EQ(packet.call_id, invite.call_id());
    EXPECT_EQ(packet.local, listener().endpoint);
    EXPECT_EQ(packet.remote, peer.address);
  }
  EXPECT_EQ(tapped, (std::vector{invite, response_to(invite, Status::busy_here), ack}));
}

TEST_P(Client, when_peer_is_away_then_our_bye_fails_at_once_but_is_tried_until_timer_f) {
  peer.stop_listening();
  const Message bye = with_tag(own_request(Method::bye), "peer");
  send_request(bye, peer);
  expect_local(bye, ResponseOrigin::transport_failure);
  EXPECT_EQ(counters().open_client_transactions, 0U);
  for (const Duration pause : {t1, 2 * t1, 4 * t1}) {
    const std::size_t losses = spy.losses.size();
    advance(pause);
    run_until([&] { return spy.losses.size() > losses; });
  }
  EXPECT_EQ(counters().unanswered_endings, 0U);
  time_until_forgotten();
  run_until([this] { return spy.unread.empty(); });
  EXPECT_EQ(counters().unanswered_endings, 1U);
  EXPECT_TRUE(log.mentions(bye.call_id()));
}

TEST_P(Client, when_a_response_has_a_header_twice_then_it_is_still_taken) {
  send_request(own_request(Method::bye), peer);
  Message ok = response_to(receive(peer), Status::ok);
  ok.headers.add("To", *ok.headers.get("To"));
  send(peer, ok);
  EXPECT_EQ(expect(Heard::response).message.status, Status::ok);
}

}  // namespace
}  // namespace sipigw::test
