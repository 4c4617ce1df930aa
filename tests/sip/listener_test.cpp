#include "layer_fixture.hpp"

namespace sipigw::test {
namespace {

using Addresses = std::vector<TransportAddress>;

class Listener : public LayerTest {
 protected:
  void listen_on(const Addresses& addresses) {
    auto change = sockets->prepare(addresses);
    ASSERT_TRUE(change) << change.error().message;
    sockets->apply(**change);
  }

  const TransportAddress elsewhere = at_host(transport(), "127.0.0.3");
};
RUN_ON_SOCKETS(Listener, every_transport);
RUN_ON_KERNEL_SCTP(Listener);

TEST_P(Listener, when_it_cannot_be_bound_then_the_error_names_it_and_nothing_changes) {
  start();
  const TransportAddress old = listener();
  Peer& holder = add_peer();
  const auto change = sockets->prepare({elsewhere, holder.address});
  ASSERT_FALSE(change);
  const std::string& error = change.error().message;
  EXPECT_TRUE(error.starts_with("cannot listen for SIP on " + holder.address.to_string())) << error;
  EXPECT_NE(error.find("in use"), std::string::npos) << error;
  EXPECT_EQ(sockets->listeners(), Addresses{old});
  expect_service(peer);
}

TEST_P(Listener, when_change_is_dropped_then_the_old_one_serves_on) {
  start();
  const TransportAddress old = listener();
  EXPECT_TRUE(sockets->prepare({elsewhere}));
  EXPECT_EQ(sockets->listeners(), Addresses{old});
  EXPECT_EQ(sockets->leaving_listeners(), Addresses{});
  expect_service(peer);
}

TEST_P(Listener, when_one_is_added_then_both_serve_and_requests_leave_from_the_routed_address) {
  start();
  const TransportAddress old = listener();
  expect_service(peer);
  listen_on({elsewhere, old});
  ASSERT_EQ(sockets->listeners().size(), 2U);
  EXPECT_EQ(listener(), old);
  expect_service(peer);
  EXPECT_EQ(spy.losses.size(), 0U);

  const TransportAddress added = sockets->listeners().at(sockets->listeners()[0] == old ? 1 : 0);
  Peer& caller = add_peer();
  caller.write(to_string(request_from(caller, Method::invite)), added.endpoint);
  EXPECT_EQ(expect(Heard::request).local, added);
  expect(caller, Status::trying);
  EXPECT_TRUE(is_reliable() || last_received.source == added.endpoint);
}

TEST_P(Listener, when_it_is_leaving_then_its_calls_go_on_and_other_requests_get_503) {
  start();
  const TransportAddress old = listener();
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  listen_on({elsewhere});
  EXPECT_EQ(sockets->leaving_listeners(), Addresses{old});
  EXPECT_EQ(sockets->listeners(), Addresses{listener()});
  EXPECT_EQ(listener().endpoint.address, elsewhere.endpoint.address);

  for (const Method method : {Method::invite, Method::options}) {
    peer.write(to_string(request_from(peer, method)), old.endpoint);
    expect_refusal(peer, Status::service_unavailable);
  }
  peer.write(to_string(invite), old.endpoint);
  expect(peer, Status::trying);
  respond(call, tagged_response(Status::ok));
  expect(peer, Status::ok);
  EXPECT_TRUE(is_reliable() || last_received.source == old.endpoint);
  peer.write(to_string(ack_for_2xx(invite)), old.endpoint);
  expect(Heard::ack);
  peer.write(to_string(with_tag(request_from(peer, Method::bye), "core")), old.endpoint);
  EXPECT_EQ(expect(Heard::request).local, old);
  expect_service(add_peer());
}

TEST_P(Listener, when_only_a_leaving_one_fits_then_it_carries_our_requests_until_it_is_closed) {
  start();
  const TransportAddress old = listener();
  listen_on({at_host(is_reliable() ? Transport::udp : Transport::tcp, "127.0.0.1")});
  send_request(with_tag(own_request(Method::bye), "peer"), peer);
  peer_responds(peer, expect(peer, Method::bye), Status::ok);

  sockets->close(old);
  EXPECT_EQ(sockets->leaving_listeners(), Addresses{});
  run_until([this] { return peer.open_connections() + counters().connections == 0; });
  const Message bye = with_tag(own_request(Method::bye), "peer");
  send_request(bye, peer);
  expect_local(bye, ResponseOrigin::transport_failure);
}

TEST_P(Listener, when_a_leaving_one_is_listed_again_then_it_takes_calls_again) {
  start();
  const TransportAddress old = listener();
  listen_on({elsewhere});
  listen_on({old});
  EXPECT_EQ(sockets->listeners(), Addresses{old});
  EXPECT_EQ(offer(peer, request_from(peer, Method::invite)).local, old);
}

TEST_P(Listener, when_peer_is_ipv6_then_the_ipv6_listener_serves_it) {
  Peer* const v6 = try_to_add_peer(at_host(transport(), "::1"));
  if (v6 == nullptr) {
    GTEST_SKIP() << "the host has no ::1";
  }
  settings.listen.push_back(at_host(transport(), "::1"));
  start();
  send_request(own_request(Method::options), *v6);
  peer_responds(*v6, receive(*v6), Status::ok);
  const CoreEvent event = offer(*v6, request_from(*v6, Method::invite));
  EXPECT_EQ(event.source, v6->address);
  EXPECT_EQ(event.local, sockets->listeners().at(1));
}

}  // namespace
}  // namespace sipigw::test
