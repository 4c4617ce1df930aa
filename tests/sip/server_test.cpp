#include <fmt/core.h>

#include "layer_fixture.hpp"

namespace sipigw::test {
namespace {

class Server : public LayerTest {
 protected:
  Server() { start(); }
};
RUN_ON_EVERY_MEDIUM(Server, every_transport);

using Views = std::vector<std::string_view>;

TEST_P(Server, when_call_is_answered_then_layer_completes_the_responses_and_reports_the_ack) {
  Message invite = request_from(peer, Method::invite);
  invite.headers.add("Record-Route", "<sip:127.0.0.2;lr;x=%41>, <sip:127.0.0.3;lr>");
  send(peer, invite);
  const CoreEvent call = expect(Heard::request);
  EXPECT_EQ(expect(peer, Status::trying).to_tag(), "");
  EXPECT_EQ(call.source.transport, transport());
  EXPECT_EQ(call.source.endpoint.address, peer.address.endpoint.address);
  EXPECT_EQ(call.local, listener());

  respond(call, tagged_response(Status::ringing));
  EXPECT_EQ(expect(peer, Status::ringing).to_tag(), "core");
  Message answer = Message::response(Status::ok);
  answer.headers = {{"Contact", "<sip:127.0.0.1>"}, {"Content-Type", "application/isup"}};
  answer.body = "\x09\0\r\n"s;
  respond(call, answer);
  const Message ok = expect(peer, Status::ok);
  for (const char* name : {"Via", "From", "Call-ID", "CSeq", "Record-Route"}) {
    EXPECT_EQ(ok.headers.get_list(name), invite.headers.get_list(name));
  }
  EXPECT_EQ(ok.headers.get("To"), "<sip:called@127.0.0.1>;tag=core");
  EXPECT_EQ(ok.headers.get("Contact"), "<sip:127.0.0.1>");
  EXPECT_EQ(ok.body, answer.body);
  EXPECT_EQ(counters().open_server_transactions, 1U);

  Message ack = ack_for_2xx(invite);
  ack.body = "late answer";
  send(peer, ack);
  send(peer, ack);
  const CoreEvent acknowledged = expect(Heard::ack);
  EXPECT_EQ(acknowledged.server, call.server);
  EXPECT_EQ(acknowledged.message.body, "late answer");
  EXPECT_EQ(peer.accepted_connections, 0U);
  expect_all_closed();
}

TEST_P(Server, when_request_arrives_then_its_headers_reach_the_core_as_they_came) {
  Message request = request_from(peer, Method::info);
  request.request_uri = "sip:*21#%31;npdi@127.0.0.2;user=phone";
  request.headers.set("From", "\"A\"   <sip:%2B49@127.0.0.1>  ;tag=1");
  request.headers.add("x-UNKNOWN", "a ,  b;;");
  request.headers.add("m", "not even an address");
  request.headers.add("Route", "<unclosed");
  request.headers.add("x-UNKNOWN", "");
  request.body = "\0\xff"s;
  EXPECT_EQ(to_string(offer(peer, request).message), to_string(request));
}

TEST_P(Server, when_invite_is_retransmitted_then_it_gets_the_last_response_and_no_event) {
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  send(peer, invite);
  expect(peer, Status::trying);
  for (const Status status : {Status::ringing, Status::session_progress, Status::busy_here}) {
    respond(call, tagged_response(status));
    const Message first = expect(peer, status);
    send(peer, invite);
    EXPECT_EQ(receive(peer), first);
  }
}

TEST_P(Server, when_other_request_is_retransmitted_before_any_response_then_it_is_absorbed) {
  const Message bye = request_from(peer, Method::bye);
  const CoreEvent event = offer(peer, bye);
  send(peer, bye);
  expect_nothing();
  respond(event, Message::response(Status::request_timeout));
  EXPECT_FALSE(expect(peer, Status::request_timeout).to_tag().empty());
}

// RFC 3261 17.2.3
TEST_P(Server, when_only_the_branch_is_the_same_then_it_is_another_transaction) {
  const Message first = request_from(peer, Method::info);
  const CoreEvent event = offer(peer, first);
  const Message of_another_method = same_transaction(first, Method::update);
  EXPECT_NE(offer(peer, of_another_method).server, event.server);

  Peer& other = add_peer();
  Message of_another_sender = request_from(other, Method::info);
  sipmsg::Via via = via_of(of_another_sender);
  via.parameters = via_of(first).parameters;
  EXPECT_NE(offer(other, with_header(of_another_sender, "Via", via.to_string())).server,
            event.server);
}

// RFC 3261 17.2.3
TEST_P(Server, when_via_has_no_branch_then_requests_are_matched_by_their_other_headers) {
  const std::string via =
      fmt::format("SIP/2.0/{} {}", via_name(transport()), peer.address.endpoint.to_string());
  const Message first = with_header(request_from(peer, Method::invite), "Via", via);
  const Message second = with_header(request_from(peer, Method::invite), "Via", via);
  const CoreEvent refused = offer(peer, first);
  const CoreEvent answered = offer(peer, second);
  send(peer, first);
  EXPECT_EQ(expect(peer, Status::trying).call_id(), first.call_id());

  send(peer, same_transaction(first, Method::cancel));
  expect(peer, Status::ok);
  EXPECT_EQ(expect(Heard::cancel).server, refused.server);
  respond(refused, tagged_response(Status::request_terminated));
  const Message failure = expect(peer, Status::request_terminated);
  send(peer, with_tag(same_transaction(first, Method::ack), failure.to_tag()));

  respond(answered, tagged_response(Status::ok));
  expect(peer, Status::ok);
  send(peer, with_tag(same_transaction(second, Method::ack), "core"));
  EXPECT_EQ(expect(Heard::ack).server, answered.server);
  advance(64 * t1);
}

TEST_P(Server, when_call_is_refused_then_the_ack_is_absorbed_and_later_responses_are_ignored) {
  Message invite = request_from(peer, Method::invite);
  invite.headers.add("Record-Route", "<sip:127.0.0.2;lr>");
  const CoreEvent call = offer(peer, invite);
  respond(call, tagged_response(Status::busy_here));
  respond(call, tagged_response(Status::ok));
  layer().respond(sipmsg::ServerTransactionId(999), tagged_response(Status::ok));
  EXPECT_FALSE(expect(peer, Status::busy_here).headers.has("Record-Route"));
  send(peer, with_tag(same_transaction(invite, Method::ack), "core"));
  expect_all_closed();
}

TEST_P(Server, when_responses_have_different_tags_then_that_of_the_request_or_the_first_holds) {
  const CoreEvent call = offer(peer, request_from(peer, Method::invite));
  respond(call, tagged_response(Status::ringing, "first"));
  expect(peer, Status::ringing);
  respond(call, tagged_response(Status::ok, "second"));
  EXPECT_EQ(expect(peer, Status::ok).headers.get("To"), "<sip:called@127.0.0.1>;tag=first");

  respond(offer(peer, with_tag(request_from(peer, Method::bye), "dialog")),
          tagged_response(Status::ok));
  EXPECT_EQ(expect(peer, Status::ok).headers.get("To"), "<sip:called@127.0.0.1>;tag=dialog");
}

TEST_P(Server, when_two_invites_of_a_dialog_await_their_acks_then_each_gets_its_own) {
  const Message first = request_from(peer, Method::invite);
  const Message second = with_header(with_tag(with_other_branch(with_other_branch(first)), "core"),
                                     "CSeq", "6 INVITE");
  std::vector<CoreEvent> calls;
  for (const Message& invite : {first, second}) {
    respond(calls.emplace_back(offer(peer, invite)), tagged_response(Status::ok));
    expect(peer, Status::ok);
  }
  send(peer, ack_for_2xx(second));
  EXPECT_EQ(expect(Heard::ack).server, calls[1].server);
  send(peer, ack_for_2xx(first));
  EXPECT_EQ(expect(Heard::ack).server, calls[0].server);
}

TEST_P(Server, when_invite_is_cancelled_then_layer_answers_the_cancel_and_core_sends_487) {
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  respond(call, tagged_response(Status::ringing));
  expect(peer, Status::ringing);
  Message cancel = same_transaction(invite, Method::cancel);
  cancel.headers.add("Reason", "Q.850;cause=31");
  for (int copies = 0; copies < 2; ++copies) {
    send(peer, cancel);
    const Message ok = expect(peer, Status::ok);
    EXPECT_EQ(ok.method(), Method::cancel);
    EXPECT_EQ(ok.to_tag(), "core");  // RFC 3261 9.2
  }
  const CoreEvent cancelled = expect(Heard::cancel);
  EXPECT_EQ(cancelled.server, call.server);
  EXPECT_EQ(cancelled.message.headers.get("Reason"), "Q.850;cause=31");
  expect_nothing();

  respond(call, tagged_response(Status::request_terminated));
  EXPECT_EQ(expect(peer, Status::request_terminated).method(), Method::invite);
  send(peer, cancel);
  expect(peer, Status::ok);
  expect_all_closed();
}

TEST_P(Server, when_2xx_crosses_a_cancel_after_ringing_then_the_2xx_stands) {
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

// The 200 to the CANCEL has fixed a tag that the core does not know.
TEST_P(Server, when_2xx_crosses_a_cancel_before_any_tag_then_caller_gets_487_and_core_no_ack) {
  const Message invite = request_from(peer, Method::invite);
  const CoreEvent call = offer(peer, invite);
  send(peer, same_transaction(invite, Method::cancel));
  const Message ok = expect(peer, Status::ok);
  respond(call, tagged_response(Status::ok));
  EXPECT_EQ(expect(peer, Status::request_terminated).to_tag(), ok.to_tag());
  expect(Heard::cancel);
  expect(Heard::ack_timeout);
  expect_all_closed();
}

TEST_P(Server, when_cancel_comes_after_the_2xx_then_it_gets_481) {
  const Message invite = request_from(peer, Method::invite);
  respond(offer(peer, invite), tagged_response(Status::ok));
  expect(peer, Status::ok);
  send(peer, same_transaction(invite, Method::cancel));
  EXPECT_EQ(expect(peer, Status::call_does_not_exist).method(), Method::cancel);
}

TEST_P(Server, when_cancel_matches_nothing_then_each_copy_gets_the_same_481) {
  const Message cancel = request_from(peer, Method::cancel);
  send(peer, cancel);
  const Message refusal = expect_refusal(peer, Status::call_does_not_exist);
  EXPECT_EQ(refusal.method(), Method::cancel);
  send(peer, cancel);
  EXPECT_EQ(receive(peer), refusal);
  EXPECT_EQ(counters().transactions_in_memory, 0U);
}

TEST_P(Server, when_answer_of_an_earlier_run_is_repeated_then_its_ack_is_heard_as_a_stray) {
  const Message invite = request_from(peer, Method::invite);
  const Message answer = response_to(invite, Status::ok, "core");
  EXPECT_TRUE(layer().repeat_answer(answer, peer.address));
  EXPECT_EQ(receive(peer), answer);
  advance(64 * t1);
  send(peer, ack_for_2xx(invite));
  EXPECT_EQ(expect(Heard::stray_ack).message, ack_for_2xx(invite));
  EXPECT_EQ(counters().transactions_in_memory, 0U);
}

// RFC 3261 8.2.2.2
TEST_P(Server, when_invite_arrives_by_a_second_path_then_that_gets_482_and_the_call_goes_on) {
  Peer& second_path = add_peer("127.0.0.3");
  const Message invite = request_from(peer, Method::invite);
  Message merged = request_from(second_path, Method::invite);
  merged.headers.set("Call-ID", invite.call_id());
  merged.request_uri = "sip:+4930@127.0.0.1";
  const CoreEvent call = offer(peer, invite);

  send(second_path, merged);
  const Message refusal = expect_refusal(second_path, Status::loop_detected);
  send(second_path, with_tag(same_transaction(merged, Method::ack), refusal.to_tag()));
  send(second_path, same_transaction(merged, Method::cancel));
  expect(second_path, Status::call_does_not_exist);

  respond(call, tagged_response(Status::ok));
  expect(peer, Status::ok);
  send(peer, ack_for_2xx(invite));
  expect(Heard::ack);
  send(second_path, merged);
  EXPECT_EQ(receive(second_path), refusal);
}

TEST_P(Server, when_invite_differs_in_from_tag_cseq_or_called_user_then_it_is_not_merged) {
  Message invite = request_from(peer, Method::invite);
  offer(peer, invite);
  invite = with_other_branch(invite);
  offer(peer, with_header(invite, "From", "<sip:caller@127.0.0.1>;tag=other"));
  invite = with_other_branch(invite);
  offer(peer, with_header(invite, "CSeq", "6 INVITE"));
  invite = with_other_branch(invite);
  offer(peer, with_tag(invite, "dialog"));
  invite = with_other_branch(invite);
  invite.request_uri = "sip:+4940@127.0.0.9";
  offer(peer, invite);
}

TEST_P(Server, when_failure_has_been_acknowledged_then_the_invite_may_come_by_another_path) {
  const Message invite = request_from(peer, Method::invite);
  respond(offer(peer, invite), tagged_response(Status::service_unavailable));
  expect(peer, Status::service_unavailable);
  send(peer, with_other_branch(invite));
  expect_refusal(peer, Status::loop_detected);
  send(peer, with_tag(same_transaction(invite, Method::ack), "core"));
  const Message retry = with_other_branch(with_other_branch(invite));
  offer(peer, retry);

  advance(t4);  // The first one is forgotten, and the retry is not.
  send(peer, with_other_branch(retry));
  expect_refusal(peer, Status::loop_detected);
}

TEST_P(Server, when_options_differs_only_in_its_branch_then_it_is_delivered) {
  const Message probe = request_from(peer, Method::options);
  offer(peer, probe);
  offer(peer, with_other_branch(probe));
}

TEST_P(Server, when_caller_requires_100rel_then_reliability_and_prack_are_left_to_the_core) {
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
  EXPECT_EQ(offer(peer, with_tag(prack, "core")).message.headers.get("RAck"), "1 5 INVITE");
}

// RFC 3581 4
TEST_P(Server, when_a_reinvite_comes_by_two_paths_then_each_ack_finds_its_own_response) {
  const Message first = with_tag(request_from(peer, Method::invite), "core");
  const Message second = with_header(first, "Via", via_of(first).to_string() + "-again");
  const CoreEvent accepted = offer(peer, first);
  respond(offer(peer, second), Message::response(Status::server_internal_error));
  expect(peer, Status::server_internal_error);
  respond(accepted, Message::response(Status::ok));
  expect(peer, Status::ok);
  send(peer, same_transaction(second, Method::ack));
  expect_nothing();
  send(peer, ack_for_2xx(first));
  EXPECT_EQ(expect(Heard::ack).server, accepted.server);
}

TEST_P(Server, when_a_bye_has_a_slip_then_it_still_ends_its_call) {
  const auto bye = [this] { return with_tag(request_from(peer, Method::bye), "core"); };
  std::string with_stray_line = to_string(bye());
  with_stray_line.insert(with_stray_line.find("Content-Length"), "no colon here\r\n");
  for (const std::string& text :
       {with_stray_line, to_string(with_header(bye(), "From", "<sip:a b@c>;tag=caller"))}) {
    send_text(peer, text);
    const CoreEvent event = expect(Heard::request);
    EXPECT_EQ(event.message.from_tag(), "caller");
    respond(event, Message::response(Status::ok));
    expect(peer, Status::ok);
  }
}

TEST_P(Server, when_via_points_elsewhere_and_has_rport_then_responses_return_to_the_source) {
  const Peer& bystander = add_peer("127.0.0.3");
  const std::string lower = "SIP/2.0/UDP 127.0.0.4;branch=z9hG4bKlower";
  Message request = own_request(Method::options);
  request.headers.add(
      "v",
      fmt::format("SIP/2.0/{} {};maddr=127.0.0.3;received=127.0.0.3;rport;branch=z9hG4bKtop, {}",
                  via_name(transport()), bystander.address.endpoint.to_string(), lower));
  const CoreEvent event = offer(peer, request);
  respond(event, Message::response(Status::ok));
  const Message ok = expect(peer, Status::ok);
  EXPECT_EQ(via_of(ok).parameters.get("received"), "127.0.0.2");
  EXPECT_EQ(via_of(ok).parameters.get("rport"), std::to_string(event.source.endpoint.port));
  ASSERT_EQ(ok.headers.get_list("Via").size(), 2U);
  EXPECT_EQ(ok.headers.get_list("Via")[1], lower);

  send_text(peer, edited(with_header(request, "CSeq", "6 OPTIONS"), "SIP/2.0", "SIP/7.0"));
  expect(peer, Status::version_not_supported);
}

// RFC 3261 18.2.2
TEST_P(Server, when_via_names_another_port_then_only_a_datagram_goes_there) {
  Peer& named = add_peer();
  const Message request =
      with_header(own_request(Method::options), "Via",
                  fmt::format("SIP/2.0/{} proxy.test:{};branch=z9hG4bK1", via_name(transport()),
                              named.address.endpoint.port));
  respond(offer(peer, request), Message::response(Status::ok));
  const Message ok = expect(is_reliable() ? peer : named, Status::ok);
  EXPECT_EQ(via_of(ok).parameters.get("received"), "127.0.0.2");
}

TEST_P(Server, when_core_passes_line_ends_then_no_header_is_injected) {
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

TEST_P(Server, when_2xx_is_too_large_to_send_then_caller_gets_500_and_core_no_ack) {
  Message answer = tagged_response(Status::ok);
  answer.body.assign(70'000, 'x');
  const Message invite = request_from(peer, Method::invite);
  respond(offer(peer, invite), answer);
  expect(peer, Status::server_internal_error);
  send(peer, with_tag(same_transaction(invite, Method::ack), "core"));
  advance(64 * t1);
  expect(Heard::ack_timeout);
  expect_all_closed();
}

TEST_P(Server, when_other_response_is_too_large_to_send_then_peer_gets_500) {
  Message response = tagged_response(Status::ok);
  response.body.assign(70'000, 'x');
  respond(offer(peer, request_from(peer, Method::options)), response);
  EXPECT_EQ(expect(peer, Status::server_internal_error).to_tag(), "core");
  expect_all_closed();
}

TEST_P(Server, when_no_final_response_fits_then_an_ack_does_no_harm) {
  constexpr std::size_t largest_datagram = 65'507;
  Message invite = request_from(peer, Method::invite);
  const Message ack = same_transaction(invite, Method::ack);
  invite.request_uri = "sip:127.0.0.2";
  invite.headers.remove("Max-Forwards");
  const std::size_t room = largest_datagram - to_string(invite).size() - 1;
  invite.headers.set("From", std::string(room, 'x') + " <sip:caller@127.0.0.1>;tag=caller");
  respond(offer(peer, invite), tagged_response(Status::busy_here, std::string(200, 't')));
  send(peer, ack);
  time_until_forgotten();
  expect_service(peer);
}

TEST_P(Server, when_core_responds_from_inside_its_events_then_the_responses_keep_their_order) {
  react = [this](const CoreEvent& event) {
    const bool rings = event.what == Heard::request && event.message.method() == Method::invite;
    const Status final = event.what == Heard::cancel ? Status::request_terminated : Status::ok;
    respond(event, tagged_response(rings ? Status::ringing : final));
  };
  const Message invite = request_from(peer, Method::invite);
  send(peer, invite);
  send(peer, same_transaction(invite, Method::cancel));
  send(peer, request_from(peer, Method::options));
  for (const Status status :
       {Status::trying, Status::ringing, Status::ok, Status::request_terminated, Status::ok}) {
    expect(peer, status);
  }
  for (const Heard what : {Heard::request, Heard::cancel, Heard::request}) {
    expect(what);
  }
  expect_all_closed();
}

TEST_P(Server, when_layer_stops_then_open_invites_get_503_and_no_message_is_taken) {
  respond(offer(peer, request_from(peer, Method::invite)), tagged_response(Status::ok));
  expect(peer, Status::ok);
  const Message open = request_from(peer, Method::invite);
  offer(peer, open);
  transactions->stop();
  EXPECT_EQ(expect(peer, Status::service_unavailable).call_id(), open.call_id());
  send(peer, request_from(peer, Method::invite));
}

TEST_P(Server, when_tap_is_set_then_it_gets_each_message_as_on_the_wire_and_before_its_event) {
  std::vector<sip::Packet> packets;
  transactions->set_tap([&](sip::Packet packet) { packets.push_back(std::move(packet)); });
  react = [&](const CoreEvent&) { EXPECT_FALSE(packets.empty()); };
  const Message request = request_from(peer, Method::options);
  const std::string text = edited(request, "Call-ID: ", "i:   ");
  send_text(peer, text);
  const CoreEvent event = expect(Heard::request);
  respond(event, Message::response(Status::ok));
  expect(peer, Status::ok);
  ASSERT_EQ(packets.size(), 2U);
  for (const sip::Packet& packet : packets) {
    EXPECT_EQ(packet.is_sent, &packet == &packets.back());
    EXPECT_EQ(packet.octets, packet.is_sent ? last_received.text : text);
    EXPECT_EQ(packet.call_id, request.call_id());
    EXPECT_EQ(packet.local, listener().endpoint);
    EXPECT_EQ(packet.remote, event.source);
  }

  transactions->set_tap({});
  expect_service(peer);
  EXPECT_EQ(packets.size(), 2U);
}

}  // namespace
}  // namespace sipigw::test
