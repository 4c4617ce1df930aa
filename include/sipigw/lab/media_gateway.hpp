#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "sipigw/h248/transaction_layer.hpp"
#include "sipigw/lab/media_gateway_contexts.hpp"

namespace sipigw::lab {

struct MediaGatewaySettings {
  std::string mid = "<lab-mgw>";
  /// The highest H.248 version that it speaks.
  unsigned version = h248::highest_version;
  h248::TextStyle style;
  h248::TransactionSettings transactions;
  std::uint32_t first_transaction_id = 1;
  MediaResources resources;
  h248::Encoding encoding = h248::Encoding::text;
  /// For its registration, as "name/version"; empty for none.
  std::string profile;
};

/// How a continuity check ends: the tone returns, it does not, or the gateway never tells.
enum class ContinuityResult { success, failure, silence };

/// The signalling of a simulated media gateway. Until start() it behaves as one
/// that registered long ago.
class MediaGateway final : private h248::TransactionUser {
 public:
  MediaGateway(MediaGatewaySettings settings, h248::Sender& sender, TimerWheel& timers, Log& log);

  /// Registers, again and again until the controller accepts; meanwhile it refuses commands.
  void start();
  /// One message from the controller.
  void receive(ByteView message);

  /// A cold boot: loses all contexts and registers again.
  void restart();
  /// Tells the controller that ROOT or a termination stops, by the method Forced or Graceful.
  void announce_stop(h248::ServiceChangeMethod method, std::string_view termination = h248::root,
                     std::optional<std::uint32_t> delay_seconds = std::nullopt);
  /// That a termination is back, or with ROOT any other change that keeps the contexts.
  void announce(h248::ServiceChangeMethod method, std::string_view termination, std::string reason);
  /// False unless the termination exists and the controller has asked for that event.
  bool notify(std::string_view termination, h248::Event event);
  /// For what happens behind the controller's back.
  MediaContexts& contexts() { return contexts_; }
  /// Has the next command of that kind fail, after letting `skipped` of them through.
  void refuse_next(h248::CommandKind kind, h248::ErrorCode code, unsigned skipped = 0) {
    contexts_.refuse_next(kind, code, skipped);
  }
  /// For every check on that circuit from here on; success unless set.
  void set_continuity_result(std::string_view circuit, ContinuityResult result);

  bool is_registering() const { return registration_ || pause_.is_running(); }
  std::size_t context_count() const { return contexts_.size(); }
  /// Null if the termination is in no context. Valid until the next message.
  const MediaContext* context_of(std::string_view termination) const {
    return contexts_.context_of(termination);
  }
  h248::TransactionCounters counters() const { return transactions_.counters(); }

 private:
  void on_request(const h248::Request& request) override;
  void on_registration_reply(const h248::Reply* reply);
  void send_registration();
  void complete_continuity_check(std::string_view circuit);

  void on_tunnel_signal(const std::string& name, const h248::Signal& signal);
  void start_timers_of(const h248::Command& command);
  void await_heartbeat(const std::string& termination);
  void await_inactivity();

  static constexpr Duration length_of_announcements{2000};

  struct TerminationTimers {
    explicit TerminationTimers(TimerWheel& timers) : heartbeat(timers), announcement(timers) {}

    Timer heartbeat;
    Timer announcement;
  };

  unsigned highest_version_;
  std::string profile_;
  TimerWheel& timers_;
  Log& log_;
  MediaContexts contexts_;
  h248::TransactionLayer transactions_;
  std::optional<h248::TransactionId> registration_;
  Timer pause_;
  Timer inactivity_;
  /// Both by name in lower case.
  std::unordered_map<std::string, TerminationTimers> termination_timers_;
  std::unordered_map<std::string, ContinuityResult> continuity_results_;
};

}  // namespace sipigw::lab
