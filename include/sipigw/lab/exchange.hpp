#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <string>
#include <unordered_map>
#include <vector>

#include "sipigw/base/fault_log.hpp"
#include "sipigw/bicc/application_transport.hpp"
#include "sipigw/bicc/elements.hpp"
#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/message.hpp"
#include "sipigw/isup/supervision.hpp"
#include "sipigw/isup/variant.hpp"
#include "sipigw/lab/audio.hpp"
#include "sipigw/lab/calls.hpp"
#include "sipigw/lab/trace.hpp"
#include "sipigw/m3ua/mtp.hpp"

namespace sipigw::lab {

/// "1-15,17-31". The error says how to mend the text.
Result<std::vector<isup::Cic>> parse_cics(std::string_view text, const isup::Variant& variant);

/// For the variant BICC.
struct BearerSettings {
  /// For its own calls.
  bicc::Procedure procedure = bicc::Procedure::fast_forward;
  bool asks_for_notification = false;
  bool uses_framing = false;
  /// Best first; without any, it does not negotiate.
  std::vector<bicc::Codec> codecs;
};

struct ExchangeSettings {
  const isup::Variant* variant = &isup::itu();
  /// The gateway's.
  m3ua::PointCode remote_point_code;
  std::vector<isup::Cic> cics;
  CallSettings calls;
  BearerSettings bearers;
};

/// A simulated local exchange. It places calls on a circuit once that has been reset.
class Exchange final : public Caller, private m3ua::MtpUser {
 public:
  /// After this long without a reset from the gateway, it resets the remaining circuits itself.
  static constexpr Duration reset_wait{1000};
  static constexpr Duration rlc_wait{15'000};
  static constexpr Duration cot_wait{15'000};
  static constexpr Duration length_of_announcement{3000};

  /// `trace` may be null.
  Exchange(ExchangeSettings settings, m3ua::MtpService& mtp, TimerWheel& timers, Log& log,
           Trace* trace);
  ~Exchange() override;

  void call(std::string_view number) override;
  void hang_up_all() override;
  bool is_ready() const override;
  std::size_t free_circuits() const;
  /// What the exchange sends on a circuit in the 20 ms in which it has received `heard`.
  Frame exchange_audio(isup::Cic cic, const Frame& heard);

 private:
  enum class State : std::uint8_t {
    unknown,
    resetting,
    idle,
    seized,        ///< Our IAM has had no backward message yet.
    awaiting_cot,  ///< Or its BICC bearer.
    ringing,
    answered,
    releasing,
  };
  struct Bearer {
    bicc::Procedure procedure = bicc::Procedure::fast_forward;
    bool notifies = false;
    bool is_up = false;
    bicc::Codec codec;
    bicc::Reassembly reassembly;
    std::vector<isup::ApplicationTransport> unsent;
  };

  struct Circuit {
    isup::Cic cic;
    State state = State::unknown;
    bool blocked_for_maintenance = false;
    bool blocked_for_hardware = false;
    /// Idle, but looped for a continuity check or awaiting its repetition.
    bool is_under_test = false;
    bool is_queued = false;
    bool is_our_call = false;
    std::string called;
    /// Since the last change of state.
    std::uint32_t frames = 0;
    /// While releasing.
    std::string failure;
    TimerId timer;
    bool awaits_cot = false;
    Bearer bearer;

    bool has_call() const { return state > State::idle; }
    bool is_free() const {
      return state == State::idle && !is_under_test && !blocked_for_maintenance &&
             !blocked_for_hardware;
    }
  };

  void on_transfer(std::uint8_t sls, ByteView payload) override;
  void on_pause() override {}
  void on_resume() override;
  void on_status(m3ua::MtpStatus /*status*/) override {}

  // The basic call
  bool on_call_message(Circuit& circuit, const isup::Message& message);
  void attempt(std::string number);
  bool on_iam(Circuit& circuit, const isup::Message& iam);
  void accept(Circuit& circuit, const isup::Message& iam);
  void ring_when_ready(Circuit& circuit);
  void ring(Circuit& circuit);
  void answer(Circuit& circuit, const isup::Message& message);
  void enter_answered(Circuit& circuit, std::optional<Duration> hold);
  void release(Circuit& circuit, isup::Cause cause);
  void end_call(Circuit& circuit, std::string_view failure);

  // BICC's bearers
  bool lacks_bearer(const Circuit& circuit) const {
    return settings_.variant->is_bicc && !circuit.bearer.is_up;
  }
  void add_bearer_data(Circuit& circuit, isup::Message& iam) const;
  void send_bearer_data(const Circuit& circuit, const bicc::Elements& elements);
  void read_bearer_data(Circuit& circuit, const isup::Message& message);
  void on_bearer_elements(Circuit& circuit, const bicc::Elements& elements);
  bicc::Elements response_to_iam(Circuit& circuit, const bicc::Elements& elements) const;
  bicc::Elements selection_from(const bicc::Elements& offered) const;
  Bytes request_of(const Circuit& circuit) const;
  /// False if it ends the call.
  static bool take_tunnelled(Circuit& circuit, const Bytes& pdu, bicc::Elements& response);

  // Queries and tests
  bool on_inquiry(isup::Cic cic, const isup::Message& message);
  bool on_continuity_message(Circuit& circuit, const isup::Message& message);
  isup::CircuitState state_of(isup::Cic cic) const;
  isup::Message validation_of(isup::Cic cic) const;

  // Circuits
  bool on_supervision(Circuit& circuit, const isup::Message& message);
  bool on_group_message(isup::Cic first, const isup::Message& message);
  void on_reset(Circuit& circuit);
  void send_reset(Circuit& circuit);
  void await_resets();
  void enter(Circuit& circuit, State state);
  void offer(Circuit& circuit);
  Circuit* take_free_circuit();
  bool controls(const Circuit& circuit) const;
  void send(isup::Cic cic, const isup::Message& message);
  m3ua::ServiceIndicator service() const {
    return settings_.variant->is_bicc ? m3ua::ServiceIndicator::bicc : m3ua::ServiceIndicator::isup;
  }

  ExchangeSettings settings_;
  m3ua::MtpService& mtp_;
  TimerWheel& timers_;
  Trace* trace_;
  FaultLog faults_;
  std::unordered_map<isup::Cic, Circuit> circuits_;
  /// Those that we control, then the others, longest idle first. An entry may be out of date.
  std::array<std::deque<Circuit*>, 2> free_;
  std::size_t unreset_count_ = 0;
  bool resets_are_over_ = false;
  Timer reset_timer_;
};

}  // namespace sipigw::lab
