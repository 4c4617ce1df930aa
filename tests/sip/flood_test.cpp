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
  ~Flood() override { edge.reset(); }

  static bool is_screened(const Message& refusal) {
    return refusal.to_tag().starts_with("Refused-by-sipigw-");
  }

  /// A datagram that finds the SIP thread waiting goes to sofia-sip, so several are sent at once.
  Message refusal_from_screen(RawPeer& sender, const Message& request, Status status) {
    Message found;
    run_until([&] {
      constexpr int burst = 8;
      for (int count = 0; count < burst; ++count) {
        send(sender, request);
      }
      for (int count = 0; count < burst; ++count) {
        const Message refusal = expect(sender, status);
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

  /// The requests that the core gets are answered with 481.
  void flood_until_refused(RawPeer& sender, std::string_view tag) {
    for (bool is_refused = false; !is_refused;) {
      const std::uint64_t before = edge->counters().overload;
      send(sender, with_tag(request_from(sender, Method::bye), tag));
      run_until([&] { return !events.empty() || edge->counters().overload > before; });
      is_refused = events.empty();
      if (!is_refused) {
        respond(expect(Heard::request), Message::response(Status::call_does_not_exist));
      }
      expect(sender, is_refused ? Status::service_unavailable : Status::call_does_not_exist);
    }
  }

  std::atomic<bool> takes_all = true;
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
    for (int digits = 0; digits < 30; ++digits) {
      offer(*caller, further());
    }
    send(*caller, further());
    send(*caller, further());
    while (caller->receive().status != Status::service_unavailable) {
      expect(Heard::request);
    }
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
  flood_until_refused(peer, "made-up");
  offer(peer, with_tag(request_from(peer, Method::bye), "core"));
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
  const Message invite = request_from(stranger, Method::invite);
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
