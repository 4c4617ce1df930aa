#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <string>
#include <vector>

#include "sipigw/base/clock.hpp"
#include "sipigw/sip/transport.hpp"

namespace sipigw::test {

/// Sits between the transaction layer and its transport. By it a test knows, without waiting, when
/// a message has been handled and that nothing is on its way.
class TransportSpy final : public sip::Transport, public sip::TransportUser {
 public:
  using Address = sipmsg::TransportAddress;
  struct Sent {
    sip::Flow flow;
    std::string text;
    TimePoint time;
  };

  explicit TransportSpy(const Clock& clock) : clock_(clock) {}

  std::optional<Address> local_address(const Address& next_hop) const override {
    return transport->local_address(next_hop);
  }
  bool is_connected(const Address& remote) const override {
    return transport->is_connected(remote);
  }
  std::optional<sip::Flow> send(const sip::Flow& flow, std::string_view text,
                                Purpose purpose) override {
    const std::size_t calls_before = messages + losses.size();
    const auto taken = transport->send(flow, text, purpose);
    EXPECT_EQ(messages + losses.size(), calls_before) << "the transport called back from send()";
    if (taken) {
      unread.push_back({*taken, std::string(text), clock_.now()});
    }
    return taken;
  }
  void note_alias(sip::ConnectionId connection, std::uint16_t port) override {
    transport->note_alias(connection, port);
  }

  void on_message(const sip::Origin& origin, std::string_view text) override {
    ++messages;
    user->on_message(origin, text);
  }
  void on_unframed(const sip::Origin& origin, std::string_view head, sipmsg::Status refusal,
                   std::string_view cause) override {
    ++messages;
    user->on_unframed(origin, head, refusal, cause);
  }
  void on_lost(const sip::Flow& flow, Loss loss) override {
    losses.push_back(loss);
    if (loss == Loss::unreachable || loss == Loss::closed) {
      std::erase_if(unread, [&](const Sent& sent) { return sent.flow == flow; });
    }
    user->on_lost(flow, loss);
  }

  void note_read(std::string_view text) {
    if (const auto found = std::ranges::find(unread, text, &Sent::text); found != unread.end()) {
      unread.erase(found);
    }
  }

  sip::Transport* transport = nullptr;
  sip::TransportUser* user = nullptr;

  /// Sent, and neither reported lost nor yet taken from a peer by the test.
  std::deque<Sent> unread;
  /// Received.
  std::size_t messages = 0;
  std::vector<Loss> losses;

 private:
  const Clock& clock_;
};

}  // namespace sipigw::test
