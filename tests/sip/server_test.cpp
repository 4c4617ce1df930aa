#include "edge_fixture.hpp"

namespace sipigw::test {
namespace {

using namespace std::string_literals;
using Server = EdgeTest;
using Views = std::vector<std::string_view>;

Message ack_for_2xx(const Message& invite) {
  Message ack = same_transaction(invite, Method::ack);
  ack.headers.set("Via", std::string(*invite.headers.get("Via")) + "-ack");
  ack.set_to_tag("core");
  return ack;
}

TEST_F(Server, when_call_is_answered_then_layer_completes_the_responses_and_reports_the_ack) {
  start();
  for (RawPeer* caller : {&peer, &tcp_peer}) {
    Message invite = request_from(*caller, Method::invite);
    invite.headers.add("Record-Route", "<sip:127.0.0.2;lr;x=%41>, <sip:127.0.0.3;lr>");
    const CoreEvent call = offer(*caller, invite);
    EXPECT_EQ(call.source.transport, caller->address().transport);
    EXPECT_EQ(call.local, edge->local_address(caller->address()));

    respond(call, tagged_response(Status::ringing));
    EXPECT_EQ(expect(*caller, Status::ringing).to_tag(), "core");
    Message answer = Message::response(Status::ok);
    answer.headers = {{"Contact", "<sip:127.0.0.1>"}, {"Content-Type", "application/isup"}};
    answer.body = "\x09\0\r\n"s;
    respond(call, answer);
    const Message ok = expect(*caller, Status::ok);
    for (const char* name : {"From", "Call-ID", "CSeq", "Record-Route"}) {
      EXPECT_EQ(ok.headers.get_all(name), invite.headers.get_all(name));
    }
    EXPECT_EQ(ok.headers.get("To"), "<sip:called@127.0.0.1>;tag=core");
    EXPECT_EQ(ok.headers.get("Contact"), "<sip:127.0.0.1>");
    EXPECT_EQ(ok.body, answer.body);

    Message ack = ack_for_2xx(invite);
    ack.body = "late answer";
    send(*caller, ack);
    send(*caller, ack);
    const CoreEvent acknowledged = expect(Heard::ack);
    EXPECT_EQ(acknowledged.server, call.server);
    EXPECT_EQ(acknowledged.message.body, "late answer");
    expect_nothing_else(*caller);
  }
  expect_all_closed();
}

TEST_F(Server, when_request_arrives_then_its_headers_reach_the_core_as_they_came) {
  start();
  Message request = request_from(peer, Method::info);
  request.request_uri = "sip:*21#%31;npdi@127.0.0.2;user=phone";
  request.headers.set("From", "\"A\"   <sip:%2B49@127.0.0.1>  ;tag=1");
  request.headers.add("x-UNKNOWN", "a ,  b;;");
  request.headers.add("m", "not even an address");
  request.headers.add("Route", "<unclosed");
  request.headers.add("x-UNKNOWN", "");
  request.body = "\0\xff"s;
  const CoreEvent event = offer(peer, request);
  EXPECT_EQ(to_string(event.message), to_string(request));
  EXPECT_EQ(event.source, peer.address());
}

TEST_F(Server, when_2xx_has_no_ack_then_it_is_retransmitted_until_the_timeout) {
  start_quick();
  const CoreEvent call = offer(peer, request_from(peer, Method::invite));
  const TimePoint answered = clock.now();
  respond(call, tagged_response(Status::ok));
  const Message first = expect(peer, Status::ok);
  EXPECT_EQ(peer.receive(), first);
  EXPECT_EQ(expect(Heard::ack_timeout).server, call.server);
  EXPECT_GE(clock.now() - answered, 64 * settings.t1);
  expect_all_closed();
}

TEST_F(Server, when_call_rings_for_long_then_the_provisional_response_is_repeated) {
  start_quick();
  Message ringing = tagged_response(Status::ringing);
  ringing.headers.add("Contact", "<sip:127.0.0.1>");
  ringing.headers.add("Allow", "BYE");
  respond(offer(peer, request_from(peer, Method::invite)), ringing);
  expect(peer, Status::ringing);
  const Message repeated = expect(peer, Status::ringing);
  EXPECT_EQ(repeated.to_tag(), "core");
  EXPECT_EQ(repeated.headers.get("Allow"), "BYE");
}

TEST_F(Server, when_request_is_retransmitted_then_it_gets_the_last_response_and_no_event) {
  start();
  const Message bye = request_from(peer, Method::bye);
  const CoreEvent event = offer(peer, bye);
  send(peer, bye);
  respond(event, Message::response(Status::request_timeout));
  const Message first = expect(peer, Status::request_timeout);
  EXPECT_FALSE(first.to_tag().empty());
  send(peer, bye);
  EXPECT_EQ(peer.receive(), first);
  offer(tcp_peer, request_from(tcp_peer, Method::options));
}

TEST_F(Server, when_call_is_refused_then_the_ack_is_absorbed_and_later_responses_are_ignored) {
  start();
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  respond(call, tagged_response(Status::busy_here));
  respond(call, tagged_response(Status::ok));
  edge->respond(sipmsg::ServerTransactionId(999), tagged_response(Status::ok));
  expect(peer, Status::busy_here);
  Message ack = same_transaction(invite, Method::ack);
  ack.set_to_tag("core");
  send(peer, ack);
  expect_nothing_else(peer);
  expect_all_closed();
}

TEST_F(Server, when_invite_is_cancelled_then_layer_answers_the_cancel_and_core_sends_487) {
  start();
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  Message cancel = same_transaction(invite, Method::cancel);
  cancel.headers.add("Reason", "Q.850;cause=31");
  for (int copies = 0; copies < 2; ++copies) {
    send(peer, cancel);
    EXPECT_EQ(expect(peer, Status::ok).method(), Method::cancel);
  }
  const CoreEvent cancelled = expect(Heard::cancel);
  EXPECT_EQ(cancelled.server, call.server);
  EXPECT_EQ(cancelled.message.headers.get("Reason"), "Q.850;cause=31");
  expect_nothing_else(peer);

  respond(call, tagged_response(Status::request_terminated));
  EXPECT_EQ(expect(peer, Status::request_terminated).method(), Method::invite);
  expect_all_closed();
}

TEST_F(Server, when_2xx_crosses_a_cancel_after_ringing_then_the_2xx_stands) {
  start();
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  respond(call, tagged_response(Status::ringing));
  expect(peer, Status::ringing);
  send(peer, same_transaction(invite, Method::cancel));
  expect(peer, Status::ok);
  respond(call, tagged_response(Status::ok));
  EXPECT_EQ(expect(peer, Status::ok).method(), Method::invite);
  send(peer, ack_for_2xx(invite));
  expect(Heard::cancel);
  expect(Heard::ack);
  expect_all_closed();
}

TEST_F(Server, when_2xx_crosses_a_cancel_before_any_tag_then_caller_gets_487_and_core_no_ack) {
  start();
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  send(peer, same_transaction(invite, Method::cancel));
  expect(peer, Status::ok);
  respond(call, tagged_response(Status::ok));
  expect(peer, Status::request_terminated);
  expect(Heard::cancel);
  expect(Heard::ack_timeout);
  expect_all_closed();
}

TEST_F(Server, when_cancel_or_ack_matches_nothing_then_only_the_cancel_gets_481) {
  start();
  send(peer, request_from(peer, Method::ack));
  send(peer, request_from(peer, Method::cancel));
  EXPECT_EQ(expect(peer, Status::call_does_not_exist).method(), Method::cancel);
  expect_nothing_else(peer);
}

TEST_F(Server, when_caller_requires_100rel_then_reliability_and_prack_are_left_to_the_core) {
  start();
  Message invite = request_from(peer, Method::invite);
  invite.headers.add("Require", "100rel");
  const CoreEvent call = offer(peer, invite);
  Message progress = tagged_response(Status::session_progress);
  progress.headers.add("RSeq", "1");
  for (int copies = 0; copies < 2; ++copies) {
    respond(call, progress);
    EXPECT_EQ(expect(peer, Status::session_progress).headers.get_all("RSeq"), Views{"1"});
  }
  Message prack = request_from(peer, Method::prack);
  prack.headers.set("Call-ID", invite.call_id());
  prack.headers.set("CSeq", "6 PRACK");
  prack.headers.add("RAck", "1 5 INVITE");
  prack.set_to_tag("core");
  EXPECT_EQ(offer(peer, prack).message.headers.get("RAck"), "1 5 INVITE");
}

TEST_F(Server, when_via_points_elsewhere_then_responses_still_return_to_the_source) {
  start();
  const std::string lower = "SIP/2.0/UDP 127.0.0.3;branch=z9hG4bKlower";
  Message request = own_request(Method::options);
  request.headers.add("v", "SIP/2.0/UDP " + bystander.address().endpoint.to_string() +
                               ";maddr=127.0.0.2;received=127.0.0.2;rport;branch=z9hG4bKtop, " +
                               lower);
  respond(offer(peer, request), Message::response(Status::ok));
  const Message ok = expect(peer, Status::ok);
  const Views vias = ok.headers.get_list("Via");
  ASSERT_EQ(vias.size(), 2U);
  EXPECT_NE(vias[0].find("received=127.0.0.1"), std::string::npos);
  EXPECT_NE(vias[0].find("rport=" + std::to_string(peer.address().endpoint.port)),
            std::string::npos);
  EXPECT_EQ(vias[1], lower);

  std::string refused_by_nta = to_string(request);
  send(peer, refused_by_nta.replace(refused_by_nta.find("SIP/2.0"), 7, "SIP/7.0"));
  expect(peer, Status::version_not_supported);
  EXPECT_FALSE(bystander.has_input());
}

TEST_F(Server, when_core_passes_line_ends_then_no_header_is_injected) {
  start();
  Message response = tagged_response(Status::ok, "a\r\nEvil: 1");
  response.phrase = "OK\r\nEvil: 2";
  response.headers.add("Warning", "x\0y\r\nEvil: 3"s);
  response.headers.add("Allow", "BYE");
  respond(offer(peer, request_from(peer, Method::options)), response);
  const Message received = expect(peer, Status::ok);
  EXPECT_FALSE(received.headers.has("Evil"));
  EXPECT_EQ(received.headers.get("Warning"), "x y  Evil: 3");
  EXPECT_EQ(received.headers.get("Allow"), "BYE");
}

TEST_F(Server, when_2xx_is_too_large_to_send_then_caller_gets_500_and_core_no_ack) {
  start();
  Message answer = tagged_response(Status::ok);
  answer.body.assign(70'000, 'x');
  respond(offer(peer, request_from(peer, Method::invite)), answer);
  expect(peer, Status::server_internal_error);
  expect(Heard::ack_timeout);
  expect_all_closed();
}

TEST_F(Server, when_other_response_is_too_large_to_send_then_peer_gets_500) {
  start();
  Message response = tagged_response(Status::ok);
  response.body.assign(70'000, 'x');
  respond(offer(peer, request_from(peer, Method::options)), response);
  EXPECT_EQ(expect(peer, Status::server_internal_error).to_tag(), "core");
  expect_all_closed();
}

TEST_F(Server, when_no_final_response_fits_a_datagram_then_an_ack_does_no_harm) {
  start();
  constexpr std::size_t largest_datagram = 65'507;
  Message invite = request_from(peer, Method::invite);
  Message ack = same_transaction(invite, Method::ack);
  invite.request_uri = "sip:127.0.0.2";
  invite.headers.remove("Max-Forwards");
  const std::size_t room = largest_datagram - to_string(invite).size() - 1;
  invite.headers.set("From", std::string(room, 'x') + " <sip:caller@127.0.0.1>;tag=caller");
  respond(offer(peer, invite), tagged_response(Status::busy_here, std::string(40, 't')));
  run_until([&] { return edge->counters().open_server_transactions == 0; });
  send(peer, ack);
  expect_nothing_else(peer);
}

}  // namespace
}  // namespace sipigw::test
