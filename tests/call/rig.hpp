#pragma once

#include <gtest/gtest.h>

#include <deque>
#include <optional>

#include "call/scripted_sip.hpp"
#include "call/transcript.hpp"
#include "sipigw/call/switchboard.hpp"
#include "sipigw/isup/numbers.hpp"
#include "sipigw/lab/media_gateway.hpp"
#include "support/recording_log.hpp"
#include "support/virtual_time.hpp"
#include "trunk/scripted_exchange.hpp"

namespace sipigw::test {

using namespace std::chrono_literals;
using isup::Cause;
using sipmsg::Method;
using Type = isup::MessageType;

inline isup::Message sam(const std::string& digits) {
  return isup::Message(Type::sam).set(isup::SubsequentNumber{.digits = digits});
}

/// The whole core in virtual time: a trusted SIP-I carrier, and a trunk with circuits 1 to 4 on the
/// lab's media gateway. A test may change `settings` before it calls start().
///
/// After each test the rig releases the calls that are left, and the neighbours answer what they
/// are sent. Then no call, transaction, busy circuit, context or timer may remain. All that
/// the core has sent must be as recorded.txt has it.
class CallRig : public testing::Test {
 protected:
  explicit CallRig(media::GatewaySettings gateway = {}, lab::MediaGatewaySettings lab = {});
  void TearDown() final;

  void start();
  void start_plain_sip();
  /// Makes `second_gateway`, which the settings may name as "mgw2". The test starts its controller.
  void add_second_gateway();
  /// As after a crash: all is gone but `state`. The neighbours are not yet in reach.
  Result<call::Resumption> restart(const call::StoredState& state, call::StateListener& listener);
  void reach_neighbours();
  /// Puts changed `settings` in force.
  void reconfigure();
  mapping::Policy& policy() { return settings.sip.front().policy; }

  /// Also delivers the H.248 messages on the way.
  void advance(Duration duration);
  /// Nothing is sent to either side for just under `delay`; then time reaches it.
  void expect_silence_for(Duration delay);
  /// The media gateway hears nothing until resume_media().
  void stall_media() { media_stalled_ = true; }
  void resume_media();
  /// The context of a circuit, which must have one.
  const lab::MediaContext& context(unsigned cic) const;
  /// The circuit's tdmc/ec.
  std::string echo_cancelling(unsigned cic) const;
  /// A command of the lab's media gateway, with all that follows from it at once.
  void inject(std::string_view fault);
  std::uint64_t h248_transactions() const;

  /// A call from SIP up to its IAM; returns the CIC.
  unsigned call_from_sip(const Sip& request = invite());
  unsigned answered_call_from_sip();
  /// A call from the exchange on circuit 2, up to its INVITE.
  ScriptedSip::Request call_from_exchange(const isup::Message& message = iam());
  unsigned answered_call_from_exchange();

  /// Expects our REL, answers it, and returns it.
  isup::Message complete_our_release(unsigned cic);
  /// No message, transaction, call, busy circuit, context or timer is left.
  void expect_all_released();
  /// For a test whose input is not part of the project, such as the corpus.
  void leave_unrecorded() { is_recorded_ = false; }

  VirtualTime time;

 private:
  /// The members below stop their own timers as they go, so what runs after that has no owner.
  struct TimerCheck {
    ~TimerCheck();

    const TimerWheel& timers;
    bool is_due = false;
  } timer_check_{time.timers()};

 protected:
  RecordingLog log;
  ScriptedSip sip;
  ScriptedExchange exchange;
  call::Settings settings;
  std::vector<call::CallSummary> ended_calls;
  call::LoadGuard* load_guard = nullptr;

 private:
  struct Pipe final : h248::Sender {
    void send(ByteView message) override {
      tap(message);
      messages.emplace_back(message.begin(), message.end());
    }
    std::function<void(ByteView)> tap = [](ByteView /*message*/) {};
    std::deque<Bytes> messages;
  };

  struct SecondGateway {
    struct Wire final : h248::Sender {
      void send(ByteView message) override { carry({message.begin(), message.end()}); }
      std::function<void(Bytes)> carry;
    };

    SecondGateway(TimerWheel& timers, Log& log);

    Wire down;
    Wire up;
    lab::MediaGateway lab;
    media::Gateway controller;
  };

  call::Ports ports();
  void deliver_media();

  void end_calls();
  void answer_as_neighbours();
  std::vector<std::string> leftovers() const;
  void compare_with_recording() const;

  Transcript transcript_;
  bool is_recorded_ = true;
  media::GatewaySettings gateway_settings_;
  Pipe to_gateway_;
  Pipe to_controller_;
  bool media_stalled_ = false;
  std::uint64_t transactions_at_start_ = 0;

 protected:
  lab::MediaGateway media_gateway;
  media::Gateway controller;
  std::unique_ptr<SecondGateway> second_gateway;
  std::optional<call::Switchboard> switchboard;
};

}  // namespace sipigw::test
