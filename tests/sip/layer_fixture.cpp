#include "layer_fixture.hpp"

#include <stdexcept>

#include "certificate.hpp"
#include "socket_peer.hpp"

namespace sipigw::test {

void PrintTo(const Medium& medium, std::ostream* out) {
  *out << to_string(medium.transport);
}

std::string name_of(const testing::TestParamInfo<Medium>& info) {
  std::string name(to_string(info.param.transport));
  std::ranges::replace(name, '-', '_');
  return name;
}

std::vector<Medium> virtual_media(const Transports& transports) {
  std::vector<Medium> media;
  media.reserve(transports.size());
  for (const Transport transport : transports) {
    media.push_back({transport, false});
  }
  return media;
}

std::vector<Medium> socket_media(const Transports& transports) {
  std::vector<Medium> media;
  for (const Transport transport : transports) {
    if (transport != Transport::sctp) {
      media.push_back({transport, true});
    }
  }
  return media;
}

LayerTest::LayerTest() {
  settings.listen = {at_host(transport(), "127.0.0.1")};
}

void LayerTest::TearDown() {
  if (transactions && !HasFailure()) {
    expect_nothing();
  }
}

void LayerTest::start() {
  if (GetParam().has_sockets) {
    sip::Settings of_sockets = settings;
    of_sockets.t1 = t1_of_sockets;
    of_sockets.tls = transport() == Transport::tls ? loopback_certificate() : net::TlsFiles{};
    auto opened = sip::Sockets::open(loop, of_sockets, log);
    // SCTP over UDP has one space of ports for all addresses, so a free UDP port may not do.
    if (!opened && transport() == Transport::sctp_udp) {
      opened = sip::Sockets::open(loop, of_sockets, log);
    }
    if (!opened) {
      throw std::runtime_error(opened.error().message);
    }
    sockets = *std::move(opened);
    sockets->set_user(spy);
    spy.transport = sockets.get();
  } else {
    network.listen(settings, spy);
    spy.transport = &network;
  }
  spy.user = &transactions.emplace(
      settings, sip::Transactions::Ports{spy, time.timers(), log, [this] { return random_(); },
                                         [this] { return load; }});
  transactions->set_user(*this);
}

Peer* LayerTest::try_to_add_peer(const TransportAddress& address) {
  auto opened =
      GetParam().has_sockets ? open_socket_peer(loop, address) : network.open_peer(address);
  return opened ? peers_.emplace_back(std::move(opened)).get() : nullptr;
}

Peer& LayerTest::add_peer(const TransportAddress& address) {
  for (int attempt = 0; attempt < 5; ++attempt) {
    if (Peer* const added = try_to_add_peer(address)) {
      return *added;
    }
  }
  throw std::runtime_error("a peer cannot listen on " + address.to_string());
}

void LayerTest::run_once() {
  const std::size_t progress = events.size() + spy.unread.size();
  advance(0ms);
  if (events.size() + spy.unread.size() != progress) {
    return;
  }
  with_callbacks([this] {
    if (GetParam().has_sockets) {
      loop.run_once(10ms);
    } else if (!network.step()) {
      throw std::runtime_error("the awaited condition does not hold, and nothing is on its way");
    }
  });
}

void LayerTest::send_text(Peer& sender, std::string_view text) {
  const std::size_t before = spy.messages;
  sender.write(text, spy.local_address(sender.address)->endpoint);
  run_until([&] { return spy.messages > before; });
}

Message LayerTest::receive(Peer& receiver) {
  Message message = SipTest::receive(receiver);
  spy.note_read(last_received.text);
  return message;
}

void LayerTest::disconnect(Peer& closing) {
  const std::size_t awaited = spy.losses.size() + closing.open_connections();
  closing.disconnect();
  run_until([&] { return spy.losses.size() >= awaited; });
}

sip::Counters LayerTest::counters() const {
  sip::Counters all = transactions->counters();
  if (sockets) {
    sockets->add_to(all);
  }
  return all;
}

void LayerTest::advance(Duration duration) {
  with_callbacks([&] { time.advance(duration); });
}

Times LayerTest::copies_within(Duration duration, const Message& message) {
  const TimePoint begin = time.now();
  advance(duration);
  Times times;
  for (const TransportSpy::Sent& sent : spy.unread) {
    times.push_back((sent.time - begin) / 1ms);
  }
  for (std::size_t copy = 0; copy < times.size(); ++copy) {
    EXPECT_EQ(receive(peer), message);
  }
  return times;
}

Duration::rep LayerTest::time_until(const std::function<bool()>& condition) {
  const TimePoint begin = time.now();
  for (advance(0ms); !condition();) {
    const auto next = time.timers().next_wakeup();
    if (!next || *next > begin + 1h) {
      throw std::runtime_error("no timer makes the awaited condition hold");
    }
    advance(std::chrono::ceil<Duration>(*next - time.now()));
  }
  return (time.now() - begin) / 1ms;
}

Duration::rep LayerTest::time_until_forgotten() {
  return time_until([this] { return counters().transactions_in_memory == 0; });
}

void LayerTest::expect_nothing() {
  advance(0ms);
  for (const TransportSpy::Sent& sent : std::exchange(spy.unread, {})) {
    ADD_FAILURE() << "sent to " << sent.flow.remote.to_string() << ":\n"
                  << sent.text.substr(0, 1000);
  }
  for (const CoreEvent& event : std::exchange(events, {})) {
    ADD_FAILURE() << "the core heard event " << static_cast<int>(event.what) << ":\n"
                  << to_string(event.message).substr(0, 1000);
  }
}

void LayerTest::expect_service(Peer& sender) {
  const Message probe = request_from(sender, Method::options);
  respond(offer(sender, probe), Message::response(Status::ok));
  EXPECT_EQ(expect(sender, Status::ok).call_id(), probe.call_id());
}

Message LayerTest::expect_refusal(Peer& receiver, Status status) {
  Message refusal = expect(receiver, status);
  EXPECT_TRUE(refusal.to_tag().starts_with("Refused-by-sipigw-")) << to_string(refusal);
  return refusal;
}

void LayerTest::expect_all_closed() {
  expect_nothing();
  EXPECT_EQ(counters().open_server_transactions, 0U);
  EXPECT_EQ(counters().open_client_transactions, 0U);
}

}  // namespace sipigw::test
