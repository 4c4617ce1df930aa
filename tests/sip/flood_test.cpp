#include <atomic>

#include "edge_fixture.hpp"

namespace sipigw::test {
namespace {

class Flood : public EdgeTest {
 protected:
  Flood() {
    settings.takes_call = [this](const auto&, auto, const auto& read) {
      const Message* const invite = takes_all ? nullptr : read();
      return takes_all || (invite != nullptr && invite->headers.has("Resource-Priority"));
    };
  }
  void TearDown() override { edge.reset(); }

  /// sofia-sip writes out the header's name in a response, and the screen does not.
  static Message with_short_name(Message request) {
    request.headers.add("i", request.call_id());
    Headers rest;
    for (const auto& [name, value] : request.headers) {
      if (name != "Call-ID") {
        rest.add(name, value);
      }
    }
    request.headers = rest;
    return request;
  }
  static bool is_screened(const Message& refusal) {
    return std::ranges::count(refusal.headers, "i", &sipmsg::Header::name) == 1;
  }

  /// A datagram that finds the SIP thread waiting goes to sofia-sip, so several are sent at once.
  Message refusal_from_screen(RawPeer& sender, const Message& request, Status status) {
    Message found;
    run_until([&] {
      constexpr int burst = 8;
      for (int count = 0; count < burst; ++count) {
        send(sender, with_short_name(request));
      }
      for (int count = 0; count < burst; ++count) {
        const Message refusal = expect(sender, status);
        EXPECT_TRUE(refusal.to_tag().starts_with("Refused-by-sipigw-"));
        found = is_screened(refusal) ? refusal : found;
      }
      return is_screened(found);
    });
    return found;
  }

  void begin_overload() {
    takes_all = false;
    edge->set_pace(5ms);
    refusal_from_screen(peer, request_from(peer, Method::invite), Status::service_unavailable);
  }

  static Message with_tag(Message request, std::string_view tag) {
    request.set_to_tag(tag);
    return request;
  }

  std::atomic<bool> takes_all = true;
  std::atomic<int> further_invites = 0;
};

// RFC 3261 8.2.7
TEST_F(Flood, when_an_invite_is_refused_then_each_copy_gets_the_same_503_and_nothing_is_kept) {
  start();
  begin_overload();
  const Message invite = request_from(peer, Method::invite);
  const Message refusal = refusal_from_screen(peer, invite, Status::service_unavailable);
  for (const char* const name : {"Via", "From", "Call-ID", "CSeq"}) {
    EXPECT_EQ(refusal.headers.get_all(name), invite.headers.get_all(name)) << name;
  }
  EXPECT_EQ(refusal_from_screen(peer, invite, Status::service_unavailable), refusal);
  EXPECT_EQ(edge->counters().transactions_in_memory, 0U);
  send(peer, with_tag(same_transaction(invite, Method::ack), refusal.to_tag()));
  expect_nothing_else(peer);
}

TEST_F(Flood, when_the_overload_has_passed_then_a_copy_of_a_refused_invite_is_refused_too) {
  takes_all = false;
  start();
  Message invite = request_from(peer, Method::invite);
  send(peer, invite);
  const Message first = expect(peer, Status::service_unavailable);
  takes_all = true;
  edge->set_pace(5ms);
  EXPECT_EQ(refusal_from_screen(peer, invite, Status::service_unavailable).to_tag(),
            first.to_tag());
  invite.headers.set("Via", std::string(*invite.headers.get("Via")) + "-again");
  offer(peer, invite);
}

TEST_F(Flood, when_new_calls_are_refused_then_all_messages_of_an_admitted_one_pass) {
  start();
  const Message invite = request_from(peer, Method::invite);
  offer(peer, invite);
  begin_overload();
  for (int copies = 0; copies < 40; ++copies) {
    send(peer, invite);
  }
  send(peer, with_tag(request_from(peer, Method::update), "core"));
  send(peer, same_transaction(invite, Method::cancel));
  for (int copies = 0; copies < 40; ++copies) {
    expect(peer, Status::trying);
  }
  expect(peer, Status::ok);
  EXPECT_EQ(expect(Heard::request).message.method(), Method::update);
  expect(Heard::cancel);
}

// RFC 3578 3.2
TEST_F(Flood, when_an_invite_brings_further_digits_then_it_is_no_new_call_but_only_so_often) {
  settings.on_further_invite = [this](const auto&) { ++further_invites; };
  start();
  for (RawPeer* const caller : {&peer, &tcp_peer}) {
    takes_all = true;
    const Message first = request_from(*caller, Method::invite);
    offer(*caller, first);
    takes_all = false;
    std::uint32_t cseq = 5;
    const auto further = [&] {
      Message invite = request_from(*caller, Method::invite);
      invite.headers.set("Call-ID", first.call_id());
      invite.headers.set("CSeq", sipmsg::CSeq{++cseq, "INVITE"}.to_string());
      return invite;
    };
    Message of_another_caller = further();
    of_another_caller.headers.set("From", "<sip:caller@127.0.0.1>;tag=other");
    send(*caller, of_another_caller);
    expect(*caller, Status::service_unavailable);
    for (int digits = 0; digits < 31; ++digits) {
      offer(*caller, further());
    }
    send(*caller, further());
    expect(*caller, Status::service_unavailable);
    EXPECT_EQ(further_invites.exchange(0), 31);
  }
}

TEST_F(Flood, when_urgent_calls_come_among_refused_ones_then_the_gate_can_read_them) {
  start();
  begin_overload();
  Message urgent = request_from(peer, Method::invite);
  urgent.headers.add("Resource-Priority", "ets.0");
  send(peer, request_from(peer, Method::invite));
  send(peer, urgent);
  expect(peer, Status::service_unavailable);
  EXPECT_EQ(expect(Heard::request).message, urgent);
}

TEST_F(Flood, when_the_queue_is_full_then_only_an_urgent_call_gets_in) {
  settings.queue_limit = 1;
  settings.is_urgent = [](const auto&, const Message& invite) {
    return invite.request_uri == "urn:service:sos";
  };
  start();
  Message urgent = request_from(peer, Method::invite);
  urgent.request_uri = "urn:service:sos";
  for (const Message& invite :
       {request_from(peer, Method::invite), request_from(peer, Method::invite), urgent}) {
    send(peer, invite);
  }
  for (const Status status : {Status::trying, Status::service_unavailable, Status::trying}) {
    expect(peer, status);
  }
}

TEST_F(Flood, when_a_peer_floods_with_tags_of_no_dialog_then_only_those_requests_are_refused) {
  settings.may_have_dialog = [](std::string_view tag) { return tag == "core"; };
  takes_all = false;
  start();
  run_until([this] {
    for (int count = 0; count < 20; ++count) {
      send(peer, with_tag(request_from(peer, Method::bye), "made-up"));
    }
    return edge->counters().overload > 0;
  });
  expect(peer, Status::service_unavailable);
  const Message real = with_tag(request_from(peer, Method::bye), "core");
  run_until([&] {
    send(peer, real);  // The kernel may have had no room for it.
    return !events.empty() && events.back().message == real;
  });
}

TEST_F(Flood, when_too_many_connections_are_opened_then_exactly_the_oldest_give_way) {
  for (const auto& [is_peer, limit] : {std::pair(true, 256U), std::pair(false, 16U)}) {
    settings.admits = [is_peer = is_peer](const auto&) { return is_peer; };
    start();
    const Status answer = is_peer ? Status::call_does_not_exist : Status::forbidden;
    const auto ask = [&](RawPeer& each) {
      send(each, request_from(each, Method::cancel));
      expect(each, answer);
    };
    for (int closed = 0; closed < 20; ++closed) {
      RawPeer brief(Transport::tcp);
      ask(brief);
    }
    std::deque<RawPeer> open;
    while (open.size() < limit + 3) {
      ask(open.emplace_back(Transport::tcp));
    }
    for (; open.size() > limit; open.pop_front()) {
      run_until([&] { return open.front().has_input(); });
      EXPECT_THROW(open.front().receive(), std::runtime_error);
    }
    std::ranges::for_each(open, ask);
  }
}

TEST_F(Flood, when_a_stranger_floods_in_overload_then_it_still_gets_403) {
  settings.admits = [own = peer.address()](const auto& source) { return source == own; };
  start();
  RawPeer stranger;
  const Message invite = with_short_name(request_from(stranger, Method::invite));
  run_until([&] {
    begin_overload();
    send(stranger, invite);
    send(stranger, invite);
    expect(stranger, Status::forbidden);
    return is_screened(expect(stranger, Status::forbidden));
  });
  run_until([&] { return log.mentions("INVITE from an address of no peer"); });
}

}  // namespace
}  // namespace sipigw::test
