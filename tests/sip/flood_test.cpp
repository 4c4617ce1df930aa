#include "layer_fixture.hpp"

namespace sipigw::test {
namespace {

using Queue = sip::Load::Queue;

class Flood : public LayerTest {
 protected:
  /// In a second, from one address: requests that neither begin a call nor belong to one.
  static constexpr int free_requests = 200;

  Flood() {
    settings.takes_call = [this](const auto&, Duration delay, const auto& read) {
      judged_delay = delay;
      const Message* const invite = takes_all ? nullptr : read();
      return takes_all || (invite != nullptr && invite->headers.has("Resource-Priority"));
    };
  }

  Message expect_503(const Message& request) {
    send(peer, request);
    return expect_refusal(peer, Status::service_unavailable);
  }

  bool takes_all = true;
  Duration judged_delay{0};
};
RUN_ON_EVERY_MEDIUM(Flood, every_transport);

// RFC 3261 8.2.7
TEST_P(Flood, when_an_invite_is_refused_then_each_copy_gets_the_same_503_and_nothing_is_kept) {
  start();
  takes_all = false;
  load.delay = 70ms;
  const Message invite = request_from(peer, Method::invite);
  const Message refusal = expect_503(invite);
  for (const char* const name : {"Via", "From", "Call-ID", "CSeq"}) {
    EXPECT_EQ(refusal.headers.get_all(name), invite.headers.get_all(name)) << name;
  }
  EXPECT_EQ(judged_delay, 70ms);
  EXPECT_EQ(counters().overload, 1U);
  EXPECT_EQ(expect_503(invite), refusal);
  EXPECT_EQ(counters().transactions_in_memory, 0U);
  send(peer, with_tag(same_transaction(invite, Method::ack), refusal.to_tag()));
  advance(64 * t1);
}

TEST_P(Flood, when_the_overload_has_passed_then_a_copy_of_a_refused_invite_is_refused_too) {
  start();
  takes_all = false;
  const Message invite = request_from(peer, Method::invite);
  const Message first = expect_503(invite);
  takes_all = true;
  advance(63 * t1);
  EXPECT_EQ(expect_503(invite), first);
  offer(peer, with_other_branch(invite));
}

TEST_P(Flood, when_new_calls_are_refused_then_all_messages_of_an_admitted_one_pass) {
  start();
  const Message invite = request_from(peer, Method::invite);
  offer(peer, invite);
  takes_all = false;
  load.queue = Queue::full;
  expect_503(request_from(peer, Method::invite));
  for (int copies = 0; copies < 40; ++copies) {
    send(peer, invite);
    expect(peer, Status::trying);
  }
  offer(peer, with_tag(request_from(peer, Method::update), "core"));
  send(peer, same_transaction(invite, Method::cancel));
  expect(peer, Status::ok);
  expect(Heard::cancel);
}

// RFC 3578 3.2
TEST_P(Flood, when_an_invite_brings_further_digits_then_it_is_no_new_call_but_only_so_often) {
  int further_invites = 0;
  settings.on_further_invite = [&](const auto&) { ++further_invites; };
  start();
  const Message first = request_from(peer, Method::invite);
  offer(peer, first);
  takes_all = false;
  std::uint32_t cseq = 5;
  const auto further = [&] {
    return with_header(with_header(request_from(peer, Method::invite), "Call-ID", first.call_id()),
                       "CSeq", sipmsg::CSeq{++cseq, "INVITE"}.to_string());
  };
  expect_503(with_header(further(), "From", "<sip:caller@127.0.0.1>;tag=other"));
  for (int digits = 0; digits < 31; ++digits) {
    offer(peer, further());
  }
  expect_503(further());
  EXPECT_EQ(further_invites, 31);
}

TEST_P(Flood, when_urgent_calls_come_among_refused_ones_then_the_gate_can_read_them) {
  start();
  takes_all = false;
  expect_503(request_from(peer, Method::invite));
  const Message urgent =
      with_header(request_from(peer, Method::invite), "Resource-Priority", "ets.0");
  EXPECT_EQ(offer(peer, urgent).message, urgent);
}

TEST_P(Flood, when_the_queue_is_full_then_only_an_urgent_call_gets_in) {
  settings.is_urgent = [](const auto&, const Message& invite) {
    return invite.request_uri == "urn:service:sos";
  };
  start();
  const auto urgent = [this] {
    Message invite = request_from(peer, Method::invite);
    invite.request_uri = "urn:service:sos";
    return invite;
  };
  load.queue = Queue::full;
  expect_503(request_from(peer, Method::invite));
  expect_503(request_from(peer, Method::options));
  offer(peer, urgent());
  load.queue = Queue::overflowing;
  expect_503(urgent());
}

TEST_P(Flood, when_the_queue_overflows_then_a_request_in_a_dialog_must_be_repeated) {
  start();
  load.queue = Queue::overflowing;
  const Message bye = with_tag(request_from(peer, Method::bye), "core");
  send(peer, bye);
  if (is_reliable()) {
    EXPECT_EQ(expect(peer, Status::service_unavailable).headers.get("Retry-After"), "1");
  }
  expect_nothing();
  load.queue = Queue::full;
  offer(peer, bye);
}

TEST_P(Flood, when_a_peer_floods_with_requests_of_no_dialog_then_they_are_judged_like_its_calls) {
  settings.may_have_dialog = [](std::string_view tag) { return tag == "core"; };
  start();
  takes_all = false;
  for (int count = 0; count < free_requests / 2; ++count) {
    offer(peer, request_from(peer, Method::options));
    offer(peer, with_tag(request_from(peer, Method::bye), "made-up"));
  }
  expect_503(request_from(peer, Method::options));
  send(peer, with_tag(request_from(peer, Method::bye), "made-up"));
  expect(peer, Status::service_unavailable);

  offer(peer, with_tag(request_from(peer, Method::bye), "core"));
  expect_service(add_peer("127.0.0.3"));
  advance(1s);
  expect_service(peer);
}

TEST_P(Flood, when_refused_requests_flood_in_then_the_tap_gets_only_some) {
  start();
  takes_all = false;
  std::size_t tapped = 0;
  transactions->set_tap([&](const sip::Packet&) { ++tapped; });
  constexpr std::size_t flood = 300;
  for (std::size_t count = 0; count < flood; ++count) {
    expect_503(request_from(peer, Method::invite));
  }
  EXPECT_GT(tapped, 0U);
  EXPECT_LT(tapped, 2 * flood);
}

/// A stranger does not get as far as a request over TLS.
class Stranger : public Flood {
 protected:
  Stranger() {
    settings.admits = [own = peer.address.endpoint.address](const TransportAddress& source) {
      return source.endpoint.address == own;
    };
    start();
  }

  Peer& stranger = add_peer("127.0.0.3");
};
RUN_ON_EVERY_MEDIUM(Stranger, (Transports{Transport::udp, Transport::tcp, Transport::sctp,
                                          Transport::sctp_udp}));

TEST_P(Stranger, when_it_sends_a_request_then_it_gets_a_stateless_403_even_in_overload) {
  const Message invite = request_from(stranger, Method::invite);
  send(stranger, invite);
  const Message refusal = expect_refusal(stranger, Status::forbidden);
  EXPECT_TRUE(log.mentions("refused SIP request from"));
  EXPECT_TRUE(log.mentions("INVITE from an address of no peer"));
  EXPECT_EQ(counters().unknown_source, 1U);

  takes_all = false;
  expect_503(request_from(peer, Method::invite));
  send(stranger, invite);
  EXPECT_EQ(receive(stranger), refusal);
  EXPECT_EQ(counters().transactions_in_memory, 0U);
}

TEST_P(Stranger, when_it_copies_a_call_of_a_peer_then_it_can_neither_cancel_nor_acknowledge_it) {
  Message invite = request_from(peer, Method::invite);
  sipmsg::Via via = via_of(invite);
  via.parameters = {};
  invite.headers.set("Via", via.to_string() + ";rport;branch=z9hG4bKcopied");
  const CoreEvent call = offer(peer, invite);
  send(stranger, same_transaction(invite, Method::cancel));
  expect_refusal(stranger, Status::forbidden);
  respond(call, tagged_response(Status::ok));
  expect(peer, Status::ok);
  send(stranger, ack_for_2xx(invite));
  send(stranger, with_tag(request_from(stranger, Method::ack), "unknown"));
}

}  // namespace
}  // namespace sipigw::test
