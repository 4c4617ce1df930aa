#pragma once

#include <optional>
#include <random>

#include "sip_fixture.hpp"
#include "sipigw/sip/sockets.hpp"
#include "sipigw/sip/transactions.hpp"
#include "support/virtual_time.hpp"
#include "transport_spy.hpp"
#include "virtual_network.hpp"

namespace sipigw::test {

struct Medium {
  Transport transport = Transport::udp;
  bool has_sockets = false;
};

void PrintTo(const Medium& medium, std::ostream* out);
std::string name_of(const testing::TestParamInfo<Medium>& info);

using Transports = std::vector<Transport>;
inline const Transports every_transport{Transport::udp, Transport::tcp, Transport::tls,
                                        Transport::sctp, Transport::sctp_udp};
inline const Transports reliable_transports{every_transport.begin() + 1, every_transport.end()};

std::vector<Medium> virtual_media(const Transports& transports);
/// Without the kernel's SCTP, which not every kernel has.
std::vector<Medium> socket_media(const Transports& transports);

#define RUN_ON_SOCKETS(suite, transports) \
  INSTANTIATE_TEST_SUITE_P(Sockets, suite, testing::ValuesIn(socket_media(transports)), name_of)
#define RUN_ON_KERNEL_SCTP(suite)                                                             \
  INSTANTIATE_TEST_SUITE_P(KernelSctp, suite, testing::Values(Medium{Transport::sctp, true}), \
                           name_of)
#define RUN_WITHOUT_SOCKETS(suite, transports) \
  INSTANTIATE_TEST_SUITE_P(Virtual, suite, testing::ValuesIn(virtual_media(transports)), name_of)
#define RUN_ON_EVERY_MEDIUM(suite, transports) \
  RUN_WITHOUT_SOCKETS(suite, transports);      \
  RUN_ON_SOCKETS(suite, transports);           \
  RUN_ON_KERNEL_SCTP(suite)

/// In milliseconds.
using Times = std::vector<Duration::rep>;

/// sip::Transactions on one transport, with or without sockets. Its clock moves only by advance().
/// At the end of a test, the core and the peers must have been told nothing that it did not expect.
class LayerTest : public SipTest, public testing::WithParamInterface<Medium> {
 protected:
  // The defaults of RFC 3261 17.1.1.1
  static constexpr Duration t1 = 500ms;
  static constexpr Duration t4 = 5s;

  LayerTest();
  void TearDown() override;

  /// Listens at 127.0.0.1, as `settings` say.
  void start();

  static Transport transport() { return GetParam().transport; }
  static bool is_reliable() { return sipmsg::is_reliable(transport()); }
  /// The fixture owns it. Port 0 takes a free port.
  Peer& add_peer(const TransportAddress& address);
  Peer& add_peer(std::string_view host = "127.0.0.2") {
    return add_peer(at_host(transport(), host));
  }
  /// Null if the address is taken.
  Peer* try_to_add_peer(const TransportAddress& address);

  sipmsg::TransactionLayer& layer() override { return *transactions; }
  void run_once() override;
  /// Returns when the layer has handled it.
  void send_text(Peer& sender, std::string_view text) override;
  Message receive(Peer& receiver) override;
  /// Returns when the layer has heard of it.
  void disconnect(Peer& closing);
  TransportAddress listener() const { return *spy.local_address(peer.address); }
  sip::Counters counters() const;

  void advance(Duration duration);
  /// Advances, and tells when the peer got `message` again. It must get nothing else.
  Times copies_within(Duration duration, const Message& message);
  /// Advances until the condition holds, and tells how many milliseconds that took.
  Duration::rep time_until(const std::function<bool()>& condition);
  Duration::rep time_until_forgotten();

  /// Nothing has been sent and nothing told to the core, beyond what the test has taken.
  void expect_nothing();
  /// A request and its response go round, and must be the next that the core and the peer see.
  void expect_service(Peer& sender);
  /// A response that leaves no transaction behind.
  Message expect_refusal(Peer& receiver, Status status);
  void expect_all_closed();

  VirtualTime time;
  net::EventLoop loop;
  VirtualNetwork network;
  TransportSpy spy{time};
  sip::Load load;
  /// The timers of the sockets are real. By default none of them fires within a test.
  Duration t1_of_sockets = 60s;
  std::unique_ptr<sip::Sockets> sockets;
  std::optional<sip::Transactions> transactions;

 private:
  std::vector<std::unique_ptr<Peer>> peers_;
  std::mt19937_64 random_;

 protected:
  Peer& peer = add_peer();
};

}  // namespace sipigw::test
