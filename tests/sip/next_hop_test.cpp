// Where a request goes: RFC 3263 4.3, and RFC 3261 18.1.1 for a large one.

#include <set>

#include "layer_fixture.hpp"

namespace sipigw::test {
namespace {

using Addresses = std::vector<TransportAddress>;

class ScriptedLocator final : public sip::Locator {
 public:
  void locate(const sipmsg::Uri& uri, Answer answer) override {
    EXPECT_EQ(uri.host, "proxy.test");
    if (cached) {
      answer(*cached);
    } else {
      waiting_.push_back(std::move(answer));
    }
  }

  void answer_all(const Addresses& addresses) {
    for (const Answer& answer : std::exchange(waiting_, {})) {
      answer(addresses);
    }
  }

  /// Given before locate() returns.
  std::optional<Addresses> cached;

 private:
  std::vector<Answer> waiting_;
};

class NextHop : public LayerTest {
 protected:
  NextHop() {
    start();
    transactions->set_locator(&locator);
  }

  sipmsg::ClientTransactionId route(const Message& request) {
    return layer().route_request(request, hops, owner);
  }
  Message in_dialog(Method method) { return with_tag(own_request(method), "peer"); }
  void answer_with(const Addresses& addresses) {
    with_callbacks([&] { locator.answer_all(addresses); });
  }

  ScriptedLocator locator;
  Peer& first = add_peer("127.0.0.3");
  Peer& second = add_peer("127.0.0.4");
  const Addresses both{first.address, second.address};
  sipmsg::NextHops hops{.named = *sipmsg::Uri::parse("sip:proxy.test;lr"),
                        .screen = [](const TransportAddress& each) { return each; },
                        .address = peer.address};
};
RUN_ON_EVERY_MEDIUM(NextHop, every_transport);

TEST_P(NextHop, when_name_is_being_looked_up_then_requests_wait_and_keep_their_order) {
  layer().route_ack(in_dialog(Method::ack), hops);
  route(in_dialog(Method::info));
  const auto id = route(in_dialog(Method::bye));
  advance(2s);
  expect_nothing();
  answer_with(both);
  expect(first, Method::ack);
  peer_responds(first, expect(first, Method::info), Status::ok);
  EXPECT_EQ(peer_responds(first, expect(first, Method::bye), Status::ok).client, id);
}

TEST_P(NextHop, when_name_has_no_address_then_request_goes_where_the_peer_listens) {
  locator.cached.emplace();
  route(in_dialog(Method::bye));
  peer_responds(peer, expect(peer, Method::bye), Status::ok);
  transactions->set_locator(nullptr);
  route(in_dialog(Method::bye));
  peer_responds(peer, expect(peer, Method::bye), Status::ok);
}

TEST_P(NextHop, when_name_also_leads_to_the_calls_own_host_then_that_is_tried_first) {
  locator.cached = Addresses{first.address, peer.address};
  route(in_dialog(Method::bye));
  peer_responds(peer, expect(peer, Method::bye), Status::ok);
}

TEST_P(NextHop, when_a_numeric_target_is_unreachable_then_request_goes_where_the_peer_listens) {
  hops = {.numeric = first.address, .address = peer.address};
  route(in_dialog(Method::info));
  peer_responds(first, expect(first, Method::info), Status::ok);
  second.stop_listening();
  hops.numeric = second.address;
  route(in_dialog(Method::bye));
  peer_responds(peer, expect(peer, Method::bye), Status::ok);
}

TEST_P(NextHop, when_peer_is_not_where_it_should_listen_then_its_alternative_is_tried) {
  first.stop_listening();
  hops = {.address = first.address, .alternative = second.address};
  route(in_dialog(Method::bye));
  peer_responds(second, expect(second, Method::bye), Status::ok);
}

// RFC 3261 13.2.2.4
TEST_P(NextHop, when_a_proxy_has_not_stayed_in_the_dialog_then_the_ack_goes_past_it) {
  const Message invite = own_request(Method::invite);
  send_request(invite, peer);
  peer_responds(peer, receive(peer), Status::ok);
  layer().route_ack(with_tag(same_transaction(invite, Method::ack), "peer"),
                    {.numeric = first.address, .address = peer.address});
  expect(first, Method::ack);
}

TEST_P(NextHop, when_the_contact_refuses_our_ack_then_it_goes_at_once_to_the_peer) {
  const Message invite = own_request(Method::invite);
  send_request(invite, peer);
  peer_responds(peer, receive(peer), Status::ok);
  first.stop_listening();
  layer().route_ack(with_tag(same_transaction(invite, Method::ack), "peer"),
                    {.numeric = first.address, .address = peer.address});
  expect(peer, Method::ack);
  time_until_forgotten();
}

TEST_P(NextHop, when_a_second_choice_does_not_know_the_dialog_then_core_hears_only_a_local_503) {
  first.stop_listening();
  hops = {.numeric = first.address, .address = peer.address};
  const Message update = in_dialog(Method::update);
  route(update);
  send(peer, response_to(expect(peer, Method::update), Status::call_does_not_exist));
  expect_local(update, ResponseOrigin::transport_failure);
}

TEST_P(NextHop, when_each_hop_of_a_bye_has_failed_then_the_first_is_tried_again) {
  hops = {.numeric = first.address, .address = second.address};
  second.stop_listening();
  const Message bye = in_dialog(Method::bye);
  route(bye);
  send(first, response_to(expect(first, Method::bye), Status::service_unavailable));
  expect_local(bye, ResponseOrigin::transport_failure);
  advance(t1);
  send(first, response_to(expect(first, Method::bye), Status::ok));
  EXPECT_EQ(counters().transactions_in_memory, 0U);
}

TEST_P(NextHop, when_the_2xx_keeps_coming_then_the_ack_takes_each_hop_in_turn) {
  const Message request = own_request(Method::invite);
  send_request(request, peer);
  const Message invite = receive(peer);
  peer_responds(peer, invite, Status::ok);
  layer().route_ack(with_tag(same_transaction(request, Method::ack), "peer"),
                    {.numeric = first.address, .address = second.address});
  expect(first, Method::ack);
  for (Peer* const each : {&first, &first, &second, &second, &second, &first}) {
    send(peer, response_to(invite, Status::ok));
    expect(*each, Method::ack);
  }
}

TEST_P(NextHop, when_screen_refuses_or_changes_an_address_then_that_is_obeyed) {
  Peer& substitute = add_peer();
  hops.screen = [&](const TransportAddress& each) {
    return each == first.address ? std::nullopt : std::optional(substitute.address);
  };
  locator.cached = both;
  route(in_dialog(Method::bye));
  peer_responds(substitute, expect(substitute, Method::bye), Status::ok);
  layer().route_ack(in_dialog(Method::ack), hops);
  expect(substitute, Method::ack);
}

TEST_P(NextHop, when_an_address_is_unreachable_then_the_next_is_tried_at_once) {
  first.stop_listening();
  locator.cached = both;
  const auto id = route(in_dialog(Method::bye));
  EXPECT_EQ(peer_responds(second, expect(second, Method::bye), Status::ok).client, id);
}

TEST_P(NextHop, when_an_address_does_not_respond_then_the_next_is_tried_with_a_new_branch) {
  locator.cached = both;
  route(in_dialog(Method::bye));
  const Message unanswered = expect(first, Method::bye);
  advance(64 * t1 - 1ms);
  while (!spy.unread.empty()) {
    EXPECT_EQ(receive(first), unanswered);
  }
  advance(1ms);
  const Message retry = expect(second, Method::bye);
  EXPECT_NE(via_of(retry).branch(), via_of(unanswered).branch());
  EXPECT_EQ(with_header(retry, "Via", ""), with_header(unanswered, "Via", ""));
  peer_responds(second, retry, Status::ok);
}

TEST_P(NextHop, when_each_address_says_503_then_each_is_acknowledged_and_core_hears_the_last) {
  locator.cached = both;
  const auto id = route(in_dialog(Method::invite));
  std::set<std::string> branches;
  for (Peer* const each : {&first, &second, &peer}) {
    EXPECT_TRUE(events.empty());
    const Message invite = expect(*each, Method::invite);
    branches.emplace(via_of(invite).branch());
    send(*each, response_to(invite, Status::service_unavailable));
    EXPECT_EQ(expect(*each, Method::ack).headers.get("Via"), invite.headers.get("Via"));
  }
  EXPECT_EQ(branches.size(), 3U);
  const CoreEvent event = expect(Heard::response);
  EXPECT_EQ(event.client, id);
  EXPECT_EQ(event.message.status, Status::service_unavailable);
  EXPECT_EQ(event.origin, ResponseOrigin::peer);
  time_until_forgotten();
}

TEST_P(NextHop, when_503_is_repeated_after_the_failover_then_it_does_not_end_the_next_attempt) {
  locator.cached = both;
  route(in_dialog(Method::bye));
  const Message refusal = response_to(receive(first), Status::service_unavailable);
  send(first, refusal);
  send(first, refusal);
  peer_responds(second, expect(second, Method::bye), Status::ok);
}

TEST_P(NextHop, when_an_address_gives_another_failure_then_no_other_is_tried) {
  locator.cached = both;
  route(in_dialog(Method::bye));
  peer_responds(first, receive(first), Status::server_internal_error);
  expect_all_closed();
}

TEST_P(NextHop, when_the_last_resort_is_among_the_addresses_then_it_is_tried_once) {
  locator.cached = Addresses{peer.address};
  route(in_dialog(Method::bye));
  peer_responds(peer, receive(peer), Status::service_unavailable);
}

TEST_P(NextHop, when_the_source_of_the_call_has_no_connection_then_request_skips_it) {
  locator.cached.emplace();
  hops.connection = first.address;
  route(in_dialog(Method::bye));
  peer_responds(peer, expect(peer, Method::bye), Status::ok);
}

TEST_P(NextHop, when_only_a_closed_connection_is_left_to_try_then_core_hears_the_real_failure) {
  locator.cached = Addresses{peer.address};
  hops.connection = first.address;
  route(in_dialog(Method::info));
  peer_responds(peer, receive(peer), Status::service_unavailable);

  const Message bye = in_dialog(Method::bye);
  route(bye);
  copies_within(64 * t1, receive(peer));
  expect_local(bye, ResponseOrigin::timeout);
}

TEST_P(NextHop, when_2xx_keeps_coming_despite_our_ack_then_the_ack_tries_the_next_address) {
  locator.cached = both;
  const Message invite = in_dialog(Method::invite);
  route(invite);
  const Message received = receive(first);
  peer_responds(first, received, Status::ok);
  layer().route_ack(same_transaction(invite, Method::ack), hops);
  for (int copies = 0; copies < 3; ++copies) {
    expect(first, Method::ack);
    send(first, response_to(received, Status::ok));
  }
  expect(second, Method::ack);
}

TEST_P(NextHop, when_invite_is_cancelled_and_then_fails_then_no_other_address_is_tried) {
  locator.cached = both;
  layer().cancel(route(in_dialog(Method::invite)), {});
  peer_responds(first, receive(first), Status::service_unavailable);
  expect(first, Method::ack);
}

TEST_P(NextHop, when_all_are_unreachable_then_core_hears_one_local_503) {
  for (Peer* const each : {&first, &second, &peer}) {
    each->stop_listening();
  }
  locator.cached = both;
  const Message bye = in_dialog(Method::bye);
  route(bye);
  expect_local(bye, ResponseOrigin::transport_failure);
  expect_all_closed();
}

TEST_P(NextHop, when_2xx_came_from_a_later_address_then_the_ack_goes_there) {
  locator.cached = both;
  const Message invite = in_dialog(Method::invite);
  route(invite);
  send(first, response_to(receive(first), Status::service_unavailable));
  expect(first, Method::ack);
  const Message received = receive(second);
  peer_responds(second, received, Status::ok);
  layer().route_ack(same_transaction(invite, Method::ack), hops);
  const Message ack = expect(second, Method::ack);
  send(second, response_to(received, Status::ok));
  EXPECT_EQ(receive(second), ack);
}

TEST_P(NextHop, when_invite_is_cancelled_while_it_waits_then_the_cancel_follows_it) {
  layer().cancel(route(in_dialog(Method::invite)), {});
  expect_nothing();
  answer_with(both);
  const Message invite = expect(first, Method::invite);
  peer_responds(first, invite, Status::trying);
  EXPECT_EQ(expect(first, Method::cancel).headers.get("Via"), invite.headers.get("Via"));
  peer_responds(first, invite, Status::request_terminated);
  expect(first, Method::ack);
}

TEST_P(NextHop, when_invite_is_cancelled_after_a_failover_then_the_cancel_goes_to_that_address) {
  locator.cached = both;
  const auto id = route(in_dialog(Method::invite));
  send(first, response_to(receive(first), Status::service_unavailable));
  expect(first, Method::ack);
  const Message invite = receive(second);
  peer_responds(second, invite, Status::trying);
  layer().cancel(id, {});
  EXPECT_EQ(expect(second, Method::cancel).headers.get("Via"), invite.headers.get("Via"));
}

class LargeRequest : public LayerTest {
 protected:
  LargeRequest() {
    settings.listen.push_back(at_host(Transport::tcp, "127.0.0.1"));
    settings.udp_mtu = 1300;
    while (over_tcp == nullptr) {
      over_udp = &add_peer();
      over_tcp = try_to_add_peer({Transport::tcp, over_udp->address.endpoint});
    }
  }

  Message large(Method method) {
    Message request = own_request(method);
    request.body.assign(1300, 'x');
    return request;
  }

  Message expect_over(Peer& receiver, Method method) {
    Message request = expect(receiver, method);
    EXPECT_EQ(via_of(request).transport, via_name(receiver.address.transport));
    EXPECT_EQ(via_of(request).port, layer().local_address(receiver.address)->endpoint.port);
    return request;
  }

  Peer* over_udp = nullptr;
  Peer* over_tcp = nullptr;
};
RUN_WITHOUT_SOCKETS(LargeRequest, {Transport::udp});
RUN_ON_SOCKETS(LargeRequest, {Transport::udp});

TEST_P(LargeRequest, when_peer_takes_tcp_then_only_a_large_request_and_its_cancel_go_there) {
  start();
  send_request(own_request(Method::options), *over_udp);
  peer_responds(*over_udp, expect_over(*over_udp, Method::options), Status::ok);

  const auto id = send_request(large(Method::invite), *over_udp);
  const Message invite = expect_over(*over_tcp, Method::invite);
  advance(4 * t1);
  peer_responds(*over_tcp, invite, Status::ringing);
  layer().cancel(id, {});
  expect_over(*over_tcp, Method::cancel);
  peer_responds(*over_tcp, invite, Status::request_terminated);
  expect_over(*over_tcp, Method::ack);
}

TEST_P(LargeRequest, when_peer_refuses_tcp_then_it_goes_over_udp_and_is_retransmitted) {
  start();
  over_tcp->stop_listening();
  send_request(large(Method::invite), *over_udp);
  const Message invite = expect_over(*over_udp, Method::invite);
  advance(t1);
  EXPECT_EQ(receive(*over_udp), invite);
  peer_responds(*over_udp, invite, Status::ok);
}

TEST_P(LargeRequest, when_peer_says_503_over_tcp_then_udp_is_not_tried) {
  start();
  send_request(large(Method::info), *over_udp);
  peer_responds(*over_tcp, receive(*over_tcp), Status::service_unavailable);
}

TEST_P(LargeRequest, when_we_have_no_tcp_listener_then_it_goes_over_udp) {
  settings.listen.pop_back();
  start();
  send_request(large(Method::invite), *over_udp);
  expect_over(*over_udp, Method::invite);
}

TEST_P(LargeRequest, when_the_limit_is_lifted_then_it_goes_over_udp) {
  start();
  transactions->set_udp_mtu(std::nullopt);
  send_request(large(Method::invite), *over_udp);
  expect_over(*over_udp, Method::invite);
}

}  // namespace
}  // namespace sipigw::test
