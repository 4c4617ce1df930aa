#pragma once

#include <gtest/gtest.h>

#include "recording_user.hpp"
#include "sipigw/m3ua/association.hpp"
#include "sipigw/m3ua/codec.hpp"
#include "sipigw/m3ua/network.hpp"
#include "support/recording_log.hpp"
#include "support/virtual_time.hpp"

namespace sipigw::m3ua {

/// The far end of an association, played by the test.
class FakePeer {
 public:
  struct Received {
    std::uint16_t stream;
    Bytes octets;
  };

  std::vector<Received> received;
  std::uint16_t streams = 17;
  bool has_heartbeat = true;
  bool queue_is_full = false;
  int associations = 0;

  std::unique_ptr<Association> associate() {
    ++associations;
    return std::make_unique<End>(*this);
  }
  bool is_associated() const { return user_ != nullptr; }

  void accept() { user_->on_connected(); }
  void drop() { user_->on_closed("cable cut"); }
  /// As if what has not been taken yet had never left the other end.
  void drop_unsent() {
    for (Received& message : std::exchange(received, {})) {
      unsent_.push_back(std::move(message.octets));
    }
    drop();
  }
  void send_octets(const Bytes& octets) { user_->on_message(0, octets); }
  void send(const Message& message) { send_octets(encode(message)); }
  void send(MessageType type) { send(Message{.type = type}); }

  /// The summaries of what came since the last call.
  Lines take() {
    Lines lines;
    for (const Received& message : std::exchange(received, {})) {
      lines.push_back(summary(*decode(message.octets)));
    }
    return lines;
  }

  /// The same for the payloads of DATA alone.
  Lines take_payloads() {
    Lines lines;
    for (const Received& message : std::exchange(received, {})) {
      if (const auto data = decode(message.octets)->protocol_data) {
        lines.emplace_back(as_text(data->payload));
      }
    }
    return lines;
  }

 private:
  class End final : public Association {
   public:
    explicit End(FakePeer& peer) : peer_(peer) {}
    ~End() override { peer_.user_ = nullptr; }

    void start(AssociationUser& user) override { peer_.user_ = &user; }
    bool send(std::uint16_t stream, ByteView message) override {
      if (!peer_.queue_is_full) {
        peer_.received.push_back({stream, {message.begin(), message.end()}});
      }
      return !peer_.queue_is_full;
    }
    std::uint16_t stream_count() const override { return peer_.streams; }
    bool has_heartbeat() const override { return peer_.has_heartbeat; }
    std::string peer_name() const override { return "peer"; }
    std::vector<Bytes> take_unsent() override { return std::exchange(peer_.unsent_, {}); }

   private:
    FakePeer& peer_;
  };

  AssociationUser* user_ = nullptr;
  std::vector<Bytes> unsent_;
};

constexpr PointCode ours{101};
constexpr PointCode theirs{202};
constexpr ServiceIndicator isup = ServiceIndicator::isup;

/// What the tests of both ends need.
struct LinkTest : testing::Test {
  test::VirtualTime time;
  test::RecordingLog log;
  NetworkSettings settings{
      .name = "national", .point_code = ours, .routing_context = RoutingContext{7}};
  FakePeer first;
  FakePeer second;
  RecordingUser user;

  static Message data_for_us() {
    return {.type = MessageType::data,
            .protocol_data = ProtocolData{theirs, ours, isup, NetworkIndicator::national, 0, 3,
                                          as_octets("IAM")}};
  }
};

}  // namespace sipigw::m3ua
