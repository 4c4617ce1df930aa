#include "edge_fixture.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <stdexcept>

namespace sipigw::test {

Message tagged_response(Status status, std::string_view tag) {
  Message response = Message::response(status);
  response.set_to_tag(tag);
  return response;
}

Message response_to(const Message& request, Status status, std::string_view tag) {
  Message response = Message::response(status);
  for (const char* name : {"Via", "From", "To", "Call-ID", "CSeq"}) {
    response.headers.add(name, *request.headers.get(name));
  }
  response.set_to_tag(tag);
  return response;
}

Message same_transaction(Message invite, Method method) {
  invite.method_text = to_string(method);
  invite.headers.set("CSeq", sipmsg::CSeq{invite.cseq()->number, invite.method_text}.to_string());
  return invite;
}

EdgeTest::EdgeTest() {
  settings.listen = {*TransportAddress::parse("udp:127.0.0.1:0"),
                     *TransportAddress::parse("tcp:127.0.0.1:0")};
  settings.t1 = settings.t2 = 60s;
}

void EdgeTest::start() {
  auto started = sip::Edge::start(settings, log, clock);
  if (!started) {
    throw std::runtime_error(started.error().message);
  }
  edge = *std::move(started);
}

void EdgeTest::start_quick() {
  settings.t1 = 25ms;
  settings.t2 = settings.t4 = 200ms;
  start();
}

Message EdgeTest::own_request(Method method) {
  Message request =
      Message::request(method, "sip:+4930@" + bystander.address().endpoint.to_string());
  request.headers = {{"From", "<sip:caller@127.0.0.1>;tag=caller"},
                     {"To", "<sip:called@127.0.0.1>"},
                     {"Call-ID", fmt::format("call-{}", ++requests_)},
                     {"CSeq", "5 " + request.method_text},
                     {"Max-Forwards", "70"}};
  return request;
}

Message EdgeTest::request_from(const RawPeer& sender, Method method) {
  Message request = own_request(method);
  request.headers.add("Via",
                      fmt::format("SIP/2.0/{} {};branch=z9hG4bK{}",
                                  sender.address().transport == Transport::udp ? "UDP" : "TCP",
                                  sender.address().endpoint.to_string(), requests_));
  return request;
}

void EdgeTest::send(RawPeer& sender, std::string_view text) {
  sender.send(text, edge->local_address(sender.address())->endpoint);
}

CoreEvent EdgeTest::offer(RawPeer& sender, const Message& request) {
  send(sender, request);
  CoreEvent event = expect(Heard::request);
  EXPECT_EQ(event.message.call_id(), request.call_id());
  if (request.method() == Method::invite) {
    expect(sender, Status::trying);
  }
  return event;
}

void EdgeTest::respond(const CoreEvent& request, Message response) {
  edge->respond(request.server, std::move(response));
  edge->flush();
}

sipmsg::ClientTransactionId EdgeTest::send_request(const Message& request,
                                                   const RawPeer& next_hop) {
  const auto id = edge->send_request(request, next_hop.address(), owner);
  edge->flush();
  return id;
}

CoreEvent EdgeTest::expect(Heard what) {
  run_until([this] { return !events.empty(); });
  CoreEvent event = std::move(events.front());
  events.pop_front();
  EXPECT_EQ(event.what, what) << to_string(event.message);
  return event;
}

Message EdgeTest::expect(RawPeer& receiver, Status status) {
  Message message = receiver.receive();
  EXPECT_EQ(code(message.status), code(status)) << to_string(message).substr(0, 1000);
  return message;
}

Message EdgeTest::expect(RawPeer& receiver, Method method) {
  Message message = receiver.receive();
  EXPECT_EQ(message.method_text, to_string(method)) << to_string(message).substr(0, 1000);
  return message;
}

Message EdgeTest::skip_to(RawPeer& receiver, Method method) {
  for (;;) {
    if (Message message = receiver.receive(); message.method_text == to_string(method)) {
      return message;
    }
  }
}

void EdgeTest::run_until(const std::function<bool()>& condition) {
  const TimePoint deadline = clock.now() + 10s;
  while (!condition()) {
    if (clock.now() > deadline) {
      throw std::runtime_error("the awaited condition never held");
    }
    if (pollfd entry{edge->descriptor(), POLLIN, 0}; poll(&entry, 1, 10) > 0) {
      edge->deliver_events(*this);
    }
  }
}

void EdgeTest::expect_nothing_else(RawPeer& sender) {
  const Message probe = request_from(sender, Method::options);
  respond(offer(sender, probe), Message::response(Status::ok));
  EXPECT_EQ(expect(sender, Status::ok).call_id(), probe.call_id());
  EXPECT_FALSE(bystander.has_input());
}

void EdgeTest::expect_all_closed() {
  run_until([this] {
    const sip::Counters counters = edge->counters();
    return counters.open_server_transactions + counters.open_client_transactions == 0;
  });
  EXPECT_TRUE(events.empty());
}

void EdgeTest::on_request(sipmsg::ServerTransactionId id, const Message& request,
                          const TransportAddress& source, const TransportAddress& local) {
  events.push_back({Heard::request, id, request, source, local});
}

void EdgeTest::on_ack(sipmsg::ServerTransactionId id, const Message& ack) {
  events.push_back({Heard::ack, id, ack});
}

void EdgeTest::on_ack_timeout(sipmsg::ServerTransactionId id) {
  events.push_back({Heard::ack_timeout, id});
}

void EdgeTest::on_cancel(sipmsg::ServerTransactionId id, const Message& cancel) {
  events.push_back({Heard::cancel, id, cancel});
}

void EdgeTest::on_response(sipmsg::ClientTransactionId id, sipmsg::Owner sender,
                           const Message& response, ResponseOrigin origin) {
  events.push_back({.what = Heard::response,
                    .message = response,
                    .client = id,
                    .owner = sender,
                    .origin = origin});
}

void EdgeTest::on_stray_answer(const Message& response) {
  events.push_back({.what = Heard::stray_answer, .message = response});
}

}  // namespace sipigw::test
