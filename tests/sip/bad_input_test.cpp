#include <fmt/core.h>

#include "layer_fixture.hpp"

namespace sipigw::test {
namespace {

class BadInput : public LayerTest {
 protected:
  BadInput() { start(); }

  void expect_report(std::string_view cause) {
    ASSERT_FALSE(log.lines.empty());
    EXPECT_TRUE(log.mentions(
        fmt::format("malformed SIP message from {}:127.0.0.2", to_string(transport()))))
        << log.lines.front();
    EXPECT_TRUE(log.mentions(cause)) << log.lines.front();
    log.lines.clear();
  }

  struct Damage {
    std::string from;
    std::string to;
    Status answer;
    const char* cause;
  };

  void expect_rejection(const Damage& damage) {
    SCOPED_TRACE(damage.cause);
    const std::uint64_t before = counters().malformed;
    const std::string text = edited(request_from(peer, Method::invite), damage.from, damage.to);
    send_text(peer, text);
    expect_report(damage.cause);
    EXPECT_EQ(counters().malformed, before + 1);
    if (damage.answer != Status::none) {
      const Message refusal = expect_refusal(peer, damage.answer);
      send_text(peer, text);
      EXPECT_EQ(receive(peer), refusal);
    }
    EXPECT_EQ(counters().transactions_in_memory, 0U);
    expect_nothing();
    advance(1h);  // The log takes only a few in each period.
    log.lines.clear();
  }
};
RUN_ON_EVERY_MEDIUM(BadInput, every_transport);

TEST_P(BadInput, when_request_is_malformed_then_it_is_answered_counted_and_logged) {
  constexpr Status bad = Status::bad_request;
  const std::string protocol = fmt::format("SIP/2.0/{}", via_name(transport()));
  for (const Damage& damage : std::initializer_list<Damage>{
           {"Call-ID:", "X-Call:", bad, "no Call-ID header"},
           {"<sip:caller@127.0.0.1>", "<sip:caller", bad, "bad From header"},
           {"Max-Forwards: 70", "To: <sip:127.0.0.1>", bad, "more than one To header"},
           {"5 INVITE", "5 BYE", bad, "CSeq names another method"},
           {"5 INVITE", "99999999999 INVITE", bad, "CSeq"},
           {"Max-Forwards: 70", "no colon here", bad, "not a header field"},
           {" SIP/2.0", " SIP/7.0", Status::version_not_supported, "version is SIP/7.0"},
           {protocol, is_reliable() ? "SIP/2.0/UDP" : "SIP/2.0/TCP", Status::none, "Via says"},
           {"Via:", "X-Via:", Status::none, "no Via header"},
           {"INVITE sip", "\x80\x81", Status::none, "no request line"},
       }) {
    expect_rejection(damage);
  }
  expect_service(peer);
}

TEST_P(BadInput, when_ack_is_malformed_then_it_gets_no_response) {
  send_text(peer, edited(request_from(peer, Method::ack), "Call-ID:", "X-Call:"));
  expect_report("no Call-ID header");
}

TEST_P(BadInput, when_garbage_floods_in_then_all_is_counted_and_little_is_logged) {
  for (int count = 0; count < 100; ++count) {
    send_text(peer, "hello\r\nContent-Length: 0\r\n\r\n");
  }
  expect_service(peer);
  EXPECT_EQ(counters().malformed, 100U);
  EXPECT_EQ(log.lines.size(), 10U);
}

TEST_P(BadInput, when_display_name_is_unquoted_then_request_and_response_are_taken) {
  for (const char* const name : {"J\xC3\xB6rg Probe", "Doe, Jane"}) {
    const std::string from = fmt::format("{} <sip:caller@127.0.0.1>;tag=caller", name);
    const CoreEvent event =
        offer(peer, with_header(request_from(peer, Method::info), "From", from));
    EXPECT_EQ(event.message.from_tag(), "caller");
    send_request(own_request(Method::info), peer);
    peer_responds(peer, with_header(receive(peer), "From", from), Status::ok);
  }
}

TEST_P(BadInput, when_multipart_body_is_broken_then_core_gets_it_as_it_came) {
  for (const std::string& body : {"--b\r\nContent-Type: application/sdp\r\n--b--\r\n"s,
                                  "--b\r\nContent-\0Type: a/b\r\n\r\nx\r\n--b--\r\n"s}) {
    Message invite = request_from(peer, Method::invite);
    invite.headers.add("Content-Type", "multipart/mixed;boundary=b");
    invite.body = body;
    EXPECT_EQ(offer(peer, invite).message.body, body);
  }
}

TEST_P(BadInput, when_response_is_malformed_then_the_transaction_waits_for_a_better_one) {
  send_request(own_request(Method::invite), peer);
  const Message ok = response_to(receive(peer), Status::ok);
  send_text(peer, edited(ok, "To:", "X-To:"));
  expect_report("no To header");
  expect_nothing();
  send_text(peer, edited(ok, "Content-Length", "stray line\r\nContent-Length"));
  EXPECT_EQ(expect(Heard::response).message.status, Status::ok);
}

TEST_P(BadInput, when_final_response_is_beyond_our_limits_then_request_still_ends) {
  send_request(own_request(Method::bye), peer);
  Message ok = response_to(receive(peer), Status::ok);
  while (ok.headers.size() <= sipmsg::max_header_count) {
    ok.headers.add("X", "y");
  }
  send(peer, ok);
  EXPECT_EQ(expect(Heard::response).origin, ResponseOrigin::transport_failure);
  expect_report("more than 256 header fields");
  expect_all_closed();
}

/// On these the transport, not Content-Length, says where a message ends.
using BadDatagram = BadInput;
RUN_ON_EVERY_MEDIUM(BadDatagram,
                    (Transports{Transport::udp, Transport::sctp, Transport::sctp_udp}));

// RFC 3261 18.3
TEST_P(BadDatagram, when_message_is_cut_short_then_it_gets_400) {
  expect_rejection({"Length: 0", "Length: 10", Status::bad_request, "Content-Length"});
  expect_rejection({"Length: 0", "Length: -1", Status::bad_request, "Content-Length"});
  expect_rejection({"\r\n\r\n", "\r\n", Status::bad_request, "no empty line"});
}

TEST_P(BadDatagram, when_it_has_only_line_ends_then_it_is_ignored_and_not_counted) {
  for (const char* const keep_alive : {"\r\n\r\n", "\r\n", "\n"}) {
    peer.write(keep_alive, listener().endpoint);
  }
  expect_service(peer);
  EXPECT_EQ(counters().malformed, 0U);
  EXPECT_EQ(log.lines, std::vector<std::string>{});
}

TEST_P(BadDatagram, when_requests_are_cut_and_mutated_then_each_is_delivered_or_counted) {
  std::mt19937 random(4475);
  react = [this](const CoreEvent& event) { respond(event, Message::response(Status::decline)); };
  for (std::size_t round = 0; round < 500; ++round) {
    // The Via stays whole, so that every answer comes back to our own port.
    Message request = request_from(peer, round % 2 == 0 ? Method::invite : Method::bye);
    const std::string via = fmt::format("Via: {}\r\n", *request.headers.get("Via"));
    request.headers.remove("Via");
    request.body = "v=0\r\n";
    const std::string text = to_string(request);
    const std::size_t line_end = text.find('\n') + 1;
    std::string rest = text.substr(line_end);
    rest[1 + random() % (rest.size() - 1)] = static_cast<char>(random());
    rest.resize(round % 3 == 0 ? random() % rest.size() : rest.size());
    send_text(peer, text.substr(0, line_end).append(via).append(rest));
    ASSERT_EQ(events.size() + counters().malformed, round + 1) << rest;
    run_until([this] { return peer.inbox.size() == spy.unread.size(); });
  }
  EXPECT_GT(events.size(), 50U);
  EXPECT_GT(counters().malformed, 50U);
  time_until_forgotten();
  events.clear();
  spy.unread.clear();
}

}  // namespace
}  // namespace sipigw::test
