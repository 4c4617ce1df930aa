#include "sip_fixture.hpp"

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

#include "sipigw/sipmsg/replies.hpp"

namespace sipigw::test {

TransportAddress at_host(Transport transport, std::string_view host) {
  return {transport, {*IpAddress::parse(host), 0}};
}

Message with_tag(Message message, std::string_view to_tag) {
  message.set_to_tag(to_tag);
  return message;
}

Message with_header(Message message, std::string_view name, std::string_view value) {
  message.headers.set(name, value);
  return message;
}

Message tagged_response(Status status, std::string_view tag) {
  return with_tag(Message::response(status), tag);
}

Message response_to(const Message& request, Status status, std::string_view tag) {
  Message response = Message::response(status);
  for (const char* name : {"Via", "From", "To", "Call-ID", "CSeq"}) {
    response.headers.add(name, *request.headers.get(name));
  }
  return with_tag(response, tag);
}

Message same_transaction(Message invite, Method method) {
  invite.method_text = to_string(method);
  invite.headers.set("CSeq", sipmsg::CSeq{invite.cseq()->number, invite.method_text}.to_string());
  return invite;
}

Message with_other_branch(Message request) {
  request.headers.set("Via", std::string(*request.headers.get("Via")) + "-other");
  return request;
}

Message ack_for_2xx(const Message& invite) {
  return with_tag(with_other_branch(same_transaction(invite, Method::ack)), "core");
}

sipmsg::Via via_of(const Message& message) {
  return *sipmsg::top_via(message);
}

std::string edited(const Message& message, std::string_view from, std::string_view to) {
  std::string text = to_string(message);
  return text.replace(text.find(from), from.size(), to);
}

Message SipTest::receive(Peer& receiver) {
  run_until([&] { return !receiver.inbox.empty(); });
  last_received = std::move(receiver.inbox.front());
  receiver.inbox.pop_front();
  return *sipmsg::parse(last_received.text);
}

void SipTest::run_until(const std::function<bool()>& condition) {
  const SystemClock clock;
  const TimePoint deadline = clock.now() + 30s;
  while (!condition()) {
    if (clock.now() > deadline) {
      throw std::runtime_error("the awaited condition never held");
    }
    run_once();
  }
}

void SipTest::with_callbacks(const std::function<void()>& action) {
  may_call_back_ = true;
  action();
  may_call_back_ = false;
}

Message SipTest::own_request(Method method) {
  Message request = Message::request(method, "sip:+4930@127.0.0.9");
  request.headers = {{"From", "<sip:caller@127.0.0.1>;tag=caller"},
                     {"To", "<sip:called@127.0.0.1>"},
                     {"Call-ID", fmt::format("call-{}", ++requests_)},
                     {"CSeq", "5 " + request.method_text},
                     {"Max-Forwards", "70"}};
  return request;
}

Message SipTest::request_from(const Peer& sender, Method method) {
  Message request = own_request(method);
  request.headers.add(
      "Via", fmt::format("SIP/2.0/{} {};branch=z9hG4bK{}", via_name(sender.address.transport),
                         sender.address.endpoint.to_string(), requests_));
  return request;
}

CoreEvent SipTest::offer(Peer& sender, const Message& request) {
  send(sender, request);
  CoreEvent event = expect(Heard::request);
  EXPECT_EQ(event.message.call_id(), request.call_id());
  if (request.method() == Method::invite) {
    expect(sender, Status::trying);
  }
  return event;
}

void SipTest::respond(const CoreEvent& request, Message response) {
  layer().respond(request.server, std::move(response));
}

sipmsg::ClientTransactionId SipTest::send_request(const Message& request, const Peer& next_hop) {
  return layer().send_request(request, next_hop.address, owner);
}

CoreEvent SipTest::expect(Heard what) {
  run_until([this] { return !events.empty(); });
  CoreEvent event = std::move(events.front());
  events.pop_front();
  EXPECT_EQ(event.what, what) << to_string(event.message).substr(0, 1000);
  return event;
}

Message SipTest::expect(Peer& receiver, Status status) {
  Message message = receive(receiver);
  EXPECT_EQ(code(message.status), code(status)) << to_string(message).substr(0, 1000);
  return message;
}

Message SipTest::expect(Peer& receiver, Method method) {
  Message message = receive(receiver);
  EXPECT_EQ(message.method_text, to_string(method)) << to_string(message).substr(0, 1000);
  return message;
}

CoreEvent SipTest::peer_responds(Peer& sender, const Message& request, Status status,
                                 std::string_view tag) {
  send(sender, response_to(request, status, tag));
  CoreEvent event = expect(Heard::response);
  EXPECT_EQ(code(event.message.status), code(status));
  EXPECT_EQ(event.message.to_tag(), tag);
  EXPECT_EQ(event.origin, ResponseOrigin::peer);
  EXPECT_EQ(event.owner, owner);
  return event;
}

CoreEvent SipTest::expect_local(const Message& request, ResponseOrigin origin) {
  CoreEvent event = expect(Heard::response);
  EXPECT_EQ(code(event.message.status), origin == ResponseOrigin::timeout ? 408 : 503);
  EXPECT_EQ(event.origin, origin);
  EXPECT_EQ(event.owner, owner);
  for (const char* name : {"From", "To", "Call-ID", "CSeq"}) {
    EXPECT_EQ(event.message.headers.get(name).value_or(""), request.headers.get(name).value_or(""));
  }
  return event;
}

void SipTest::hear(const CoreEvent& event) {
  const bool was_allowed = std::exchange(may_call_back_, false);
  EXPECT_TRUE(was_allowed) << "the layer called the core from inside a call of the core";
  events.push_back(event);
  if (react) {
    react(event);
  }
  may_call_back_ = was_allowed;
}

void SipTest::on_request(sipmsg::ServerTransactionId id, const Message& request,
                         const TransportAddress& source, const TransportAddress& local) {
  const CoreEvent event{Heard::request, id, request, source, local};
  hear(event);
  EXPECT_TRUE(request == event.message && source == event.source && local == event.local)
      << "the arguments changed under the core";
}

void SipTest::on_ack(sipmsg::ServerTransactionId id, const Message& ack) {
  hear({Heard::ack, id, ack});
}

void SipTest::on_ack_timeout(sipmsg::ServerTransactionId id) {
  hear({Heard::ack_timeout, id});
}

void SipTest::on_cancel(sipmsg::ServerTransactionId id, const Message& cancel) {
  hear({Heard::cancel, id, cancel});
}

void SipTest::on_response(sipmsg::ClientTransactionId id, sipmsg::Owner sender,
                          const Message& response, ResponseOrigin origin) {
  hear({.what = Heard::response,
        .message = response,
        .client = id,
        .owner = sender,
        .origin = origin});
}

void SipTest::on_stray_answer(const Message& response) {
  hear({.what = Heard::stray_answer, .message = response});
}

void SipTest::on_stray_ack(const Message& ack) {
  hear({.what = Heard::stray_ack, .message = ack});
}

}  // namespace sipigw::test
