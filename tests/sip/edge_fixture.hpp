#pragma once

#include <gtest/gtest.h>

#include <deque>
#include <functional>
#include <memory>

#include "raw_peer.hpp"
#include "sipigw/sip/edge.hpp"
#include "support/recording_log.hpp"

namespace sipigw::test {

using namespace std::chrono_literals;
using sipmsg::Headers;
using sipmsg::Message;
using sipmsg::Method;
using sipmsg::ResponseOrigin;
using sipmsg::Status;
using sipmsg::Transport;
using sipmsg::TransportAddress;

enum class Heard { request, ack, ack_timeout, cancel, response, stray_answer };

struct CoreEvent {
  Heard what;
  sipmsg::ServerTransactionId server;
  Message message;
  TransportAddress source;
  TransportAddress local;
  sipmsg::ClientTransactionId client;
  sipmsg::Owner owner = 0;
  ResponseOrigin origin = ResponseOrigin::peer;
};

Message tagged_response(Status status, std::string_view tag = "core");
/// A peer's response to one of the edge's requests.
Message response_to(const Message& request, Status status, std::string_view tag = "peer");
/// The CANCEL or ACK that shares an INVITE's Via.
Message same_transaction(Message invite, Method method);

/// The test plays the core on one side of an edge, and its peers on the other. Unless it calls
/// start_quick(), T1 is so long that nothing is ever retransmitted.
class EdgeTest : public ::testing::Test, private sipmsg::TransactionUser {
 protected:
  EdgeTest();

  void start();
  /// With a T1 of 25 ms, so that 64*T1 is 1.6 s.
  void start_quick();

  /// A request without Via, each with its own Call-ID, addressed to `bystander`.
  Message own_request(Method method);
  Message request_from(const RawPeer& sender, Method method);

  void send(RawPeer& sender, std::string_view text);
  void send(RawPeer& sender, const Message& message) { send(sender, to_string(message)); }
  /// Sends a request and returns its event.
  CoreEvent offer(RawPeer& sender, const Message& request);
  void respond(const CoreEvent& request, Message response);
  sipmsg::ClientTransactionId send_request(const Message& request, const RawPeer& next_hop);

  /// The core's next event, which must be of that kind.
  CoreEvent expect(Heard what);
  /// The peer's next message, which must be that.
  static Message expect(RawPeer& receiver, Status status);
  static Message expect(RawPeer& receiver, Method method);
  /// Passes over retransmissions and other messages before it.
  static Message skip_to(RawPeer& receiver, Method method);

  /// Delivers events until the condition holds; throws after ten seconds.
  void run_until(const std::function<bool()>& condition);
  /// A request and its response go round, and must be the next that the core and the peer see.
  void expect_nothing_else(RawPeer& sender);
  void expect_all_closed();

  static constexpr sipmsg::Owner owner = 0x1234'5678'9ABC'DEF0;

  sip::Settings settings;
  RecordingLog log;
  SystemClock clock;
  RawPeer peer;
  RawPeer tcp_peer{Transport::tcp};
  /// Named in URIs, but never the next hop.
  RawPeer bystander{Transport::udp, "127.0.0.2"};
  std::unique_ptr<sip::Edge> edge;
  std::deque<CoreEvent> events;

 private:
  void on_request(sipmsg::ServerTransactionId id, const Message& request,
                  const TransportAddress& source, const TransportAddress& local) override;
  void on_ack(sipmsg::ServerTransactionId id, const Message& ack) override;
  void on_ack_timeout(sipmsg::ServerTransactionId id) override;
  void on_cancel(sipmsg::ServerTransactionId id, const Message& cancel) override;
  void on_response(sipmsg::ClientTransactionId id, sipmsg::Owner sender, const Message& response,
                   ResponseOrigin origin) override;

  void on_stray_answer(const Message& response) override;

  unsigned requests_ = 0;
};

}  // namespace sipigw::test
