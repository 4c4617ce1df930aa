#pragma once

#include <gtest/gtest.h>

#include <deque>
#include <functional>
#include <memory>

#include "peer.hpp"
#include "sipigw/sip/settings.hpp"
#include "sipigw/sipmsg/transactions.hpp"
#include "support/recording_log.hpp"

namespace sipigw::sipmsg {

inline void PrintTo(const Message& message, std::ostream* out) {
  *out << to_string(message).substr(0, 1000);
}

}  // namespace sipigw::sipmsg

namespace sipigw::test {

using namespace std::chrono_literals;
using namespace std::string_literals;
using sipmsg::Message;
using sipmsg::Method;
using sipmsg::ResponseOrigin;
using sipmsg::Status;
using sipmsg::Transport;
using sipmsg::TransportAddress;

enum class Heard { request, ack, ack_timeout, cancel, response, stray_answer, stray_ack };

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

/// With port 0.
TransportAddress at_host(Transport transport, std::string_view host);
Message with_tag(Message message, std::string_view to_tag);
Message with_header(Message message, std::string_view name, std::string_view value);
Message tagged_response(Status status, std::string_view tag = "core");
/// A peer's response to one of the layer's requests.
Message response_to(const Message& request, Status status, std::string_view tag = "peer");
/// The CANCEL or ACK that shares an INVITE's Via.
Message same_transaction(Message invite, Method method);
/// The branch must be the last parameter of its Via.
Message with_other_branch(Message request);
Message ack_for_2xx(const Message& invite);
sipmsg::Via via_of(const Message& message);
/// Its wire form, with the first `from` replaced.
std::string edited(const Message& message, std::string_view from, std::string_view to);

/// The test plays the core on one side of a transaction layer, and its peers on the other. It fails
/// if the layer calls the core from inside a call of the core.
class SipTest : public ::testing::Test, protected sipmsg::TransactionUser {
 protected:
  virtual sipmsg::TransactionLayer& layer() = 0;
  /// Lets the layer and the peers work a little. It throws if it knows that they are idle.
  virtual void run_once() = 0;
  virtual void send_text(Peer& sender, std::string_view text) = 0;
  virtual Message receive(Peer& receiver);

  /// Throws after 30 seconds.
  void run_until(const std::function<bool()>& condition);
  /// The layer may call the core only while this runs `action`.
  void with_callbacks(const std::function<void()>& action);

  /// A request without Via, each with its own Call-ID.
  Message own_request(Method method);
  Message request_from(const Peer& sender, Method method);

  void send(Peer& sender, const Message& message) { send_text(sender, to_string(message)); }
  /// Sends a request and returns its event. An INVITE must get 100.
  CoreEvent offer(Peer& sender, const Message& request);
  void respond(const CoreEvent& request, Message response);
  sipmsg::ClientTransactionId send_request(const Message& request, const Peer& next_hop);

  /// The core's next event, which must be of that kind.
  CoreEvent expect(Heard what);
  /// The peer's next message, which must be that.
  Message expect(Peer& receiver, Status status);
  Message expect(Peer& receiver, Method method);
  /// The peer responds, and the core hears just that.
  CoreEvent peer_responds(Peer& sender, const Message& request, Status status,
                          std::string_view tag = "peer");
  /// The core hears a local 408 or 503.
  CoreEvent expect_local(const Message& request, ResponseOrigin origin);

  static constexpr sipmsg::Owner owner = 0x1234'5678'9ABC'DEF0;

  sip::Settings settings;
  RecordingLog log;
  std::deque<CoreEvent> events;
  /// Runs inside each call to the core.
  std::function<void(const CoreEvent&)> react;
  /// Of the last message that receive() returned.
  Peer::Received last_received;

 private:
  void hear(const CoreEvent& event);

  void on_request(sipmsg::ServerTransactionId id, const Message& request,
                  const TransportAddress& source, const TransportAddress& local) override;
  void on_ack(sipmsg::ServerTransactionId id, const Message& ack) override;
  void on_ack_timeout(sipmsg::ServerTransactionId id) override;
  void on_cancel(sipmsg::ServerTransactionId id, const Message& cancel) override;
  void on_response(sipmsg::ClientTransactionId id, sipmsg::Owner sender, const Message& response,
                   ResponseOrigin origin) override;
  void on_stray_answer(const Message& response) override;
  void on_stray_ack(const Message& ack) override;

  unsigned requests_ = 0;
  bool may_call_back_ = false;
};

}  // namespace sipigw::test
