#include <random>

#include "edge_fixture.hpp"
#include "sipigw/sipmsg/body.hpp"

namespace sipigw::test {
namespace {

using namespace std::string_literals;

class BadInput : public EdgeTest {
 protected:
  std::string edited(const Message& message, std::string_view from, std::string_view to) {
    std::string text = to_string(message);
    return text.replace(text.find(from), from.size(), to);
  }

  void expect_report(std::string_view cause) {
    run_until([this] { return !log.lines.empty(); });
    EXPECT_TRUE(log.mentions("malformed SIP message from ")) << log.lines.front();
    EXPECT_TRUE(log.mentions(":127.0.0.1")) << log.lines.front();
    EXPECT_TRUE(log.mentions(cause)) << log.lines.front();
  }
};

struct Damage {
  const char* from;
  const char* to;
  Status answer;
  const char* cause;
};

TEST_F(BadInput, when_request_is_malformed_then_it_is_answered_counted_and_logged) {
  constexpr Status bad = Status::bad_request;
  for (const auto& [from, to, answer, cause] : std::initializer_list<Damage>{
           {"Call-ID:", "X-Call:", bad, "no Call-ID header"},
           {"<sip:caller@127.0.0.1>", "<sip:caller", bad, "bad From header"},
           {"Max-Forwards: 70", "To: <sip:127.0.0.1>", bad, "more than one To header"},
           {"5 INVITE", "5 BYE", bad, "CSeq names another method"},
           {"5 INVITE", "99999999999 INVITE", bad, "CSeq"},
           {"Length: 0", "Length: 10", bad, "Content-Length"},
           {"Length: 0", "Length: -1", bad, "Content-Length"},
           {"Max-Forwards: 70", "no colon here", bad, "not a header field"},
           {"\r\n\r\n", "\r\n", bad, "no empty line"},
           {" SIP/2.0", " SIP/7.0", Status::version_not_supported, "version is SIP/7.0"},
           {"SIP/2.0/UDP", "SIP/2.0/TCP", Status::none, "Via says SIP/2.0/TCP"},
           {"Via:", "X-Via:", Status::none, "no Via header"},
           {"INVITE sip", "\x80\x81", Status::none, "no request line"},
       }) {
    SCOPED_TRACE(cause);
    log.lines.clear();
    start();
    send(peer, edited(request_from(peer, Method::invite), from, to));
    if (answer != Status::none) {
      expect(peer, answer);
    }
    expect_report(cause);
    expect_nothing_else(peer);
    EXPECT_EQ(edge->counters().malformed, 1U);
  }
}

TEST_F(BadInput, when_garbage_floods_in_then_all_is_counted_and_little_is_logged) {
  start();
  testing::internal::CaptureStderr();
  for (int count = 0; count < 100; ++count) {
    send(peer, "hello");
  }
  expect_nothing_else(peer);
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_EQ(edge->counters().malformed, 100U);
  EXPECT_EQ(log.lines.size(), 10U);
}

TEST_F(BadInput, when_datagrams_look_like_stun_then_sofia_sip_writes_nothing_to_stderr) {
  start();
  testing::internal::CaptureStderr();
  for (const char type : {'\1', '\2', '\7'}) {
    send(peer, "\0"s + type + std::string(30, '\0'));
  }
  RawPeer next;
  expect_nothing_else(next);
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST_F(BadInput, when_stream_message_is_too_large_then_it_gets_413) {
  start();
  send(tcp_peer, edited(request_from(tcp_peer, Method::invite), "Length: 0\r\n\r\n",
                        "Length: 70000\r\n\r\nstart"));
  expect(tcp_peer, Status::request_entity_too_large);
  expect_report("larger than 65535");
  EXPECT_TRUE(log.mentions("from tcp:"));
}

TEST_F(BadInput, when_stream_splits_and_pads_messages_then_each_is_read_whole) {
  start();
  Message request = request_from(tcp_peer, Method::info);
  request.body.assign(5000, 'b');
  const std::string first = to_string(request);
  const std::string second = to_string(request_from(tcp_peer, Method::options));
  std::size_t sent = 0;
  for (const std::size_t end : {std::size_t{10}, std::size_t{100}, first.size() - 4000}) {
    send(tcp_peer, first.substr(sent, end - sent));
    sent = end;
    expect_nothing_else(peer);
  }
  send(tcp_peer, first.substr(sent) + "\r\n" + second + "\r\n" +
                     to_string(request_from(tcp_peer, Method::bye)));
  EXPECT_EQ(expect(Heard::request).message.body, request.body);
  EXPECT_EQ(expect(Heard::request).message.method(), Method::options);
  EXPECT_EQ(expect(Heard::request).message.method(), Method::bye);
  EXPECT_EQ(edge->counters().malformed, 0U);
}

TEST_F(BadInput, when_multipart_body_would_abort_sofia_sip_then_core_gets_it_unparsed) {
  start();
  for (const std::string& body : {"--b\r\nContent-Type: application/sdp\r\n--b--\r\n"s,
                                  "--b\r\nContent-\0Type: a/b\r\n\r\nx\r\n--b--\r\n"s}) {
    Message invite = request_from(peer, Method::invite);
    invite.headers.add("Content-Type", "multipart/mixed;boundary=b");
    invite.body = body;
    const CoreEvent call = offer(peer, invite);
    EXPECT_EQ(call.message.body, body);
    EXPECT_FALSE(body_parts(call.message));
  }
}

TEST_F(BadInput, when_response_is_malformed_then_the_transaction_waits_for_a_better_one) {
  start();
  send_request(own_request(Method::invite), peer);
  const Message ok = response_to(peer.receive(), Status::ok);
  send(peer, edited(ok, "To:", "X-To:"));
  expect_report("no To header");
  send(peer, edited(ok, "Content-Length", "stray line\r\nContent-Length"));
  EXPECT_EQ(expect(Heard::response).message.status, Status::ok);
}

TEST_F(BadInput, when_final_response_is_beyond_our_limits_then_request_still_ends) {
  start();
  send_request(own_request(Method::bye), peer);
  Message ok = response_to(peer.receive(), Status::ok);
  while (ok.headers.size() <= sipmsg::max_header_count) {
    ok.headers.add("X", "y");
  }
  send(peer, ok);
  EXPECT_EQ(expect(Heard::response).origin, ResponseOrigin::transport_failure);
  expect_report("more than 256 header fields");
  expect_all_closed();
}

TEST_F(BadInput, when_requests_are_cut_and_mutated_then_the_edge_keeps_serving) {
  start();
  std::mt19937 random(4475);
  for (std::size_t round = 0; round < 1000; ++round) {
    // The Via stays whole, so that every answer comes back to our own port.
    Message request = request_from(peer, round % 2 == 0 ? Method::invite : Method::bye);
    const std::string via = "Via: " + std::string(*request.headers.get("Via")) + "\r\n";
    request.headers.remove("Via");
    request.body = "v=0\r\n";
    const std::string text = to_string(request);
    const std::size_t line_end = text.find('\n') + 1;
    std::string rest = text.substr(line_end);
    rest[1 + random() % (rest.size() - 1)] = static_cast<char>(random());
    rest.resize(round % 3 == 0 ? random() % rest.size() : rest.size());
    send(peer, text.substr(0, line_end).append(via).append(rest));
    run_until([&] { return events.size() + edge->counters().malformed > round; });
  }
  EXPECT_GT(events.size(), 100U);
  EXPECT_GT(edge->counters().malformed, 100U);
  for (; !events.empty(); events.pop_front()) {
    respond(events.front(), Message::response(Status::decline));
  }
  expect_nothing_else(tcp_peer);
  expect_all_closed();
}

}  // namespace
}  // namespace sipigw::test
