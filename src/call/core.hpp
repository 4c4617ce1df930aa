#pragma once

#include "admission.hpp"
#include "call_table.hpp"
#include "dialog_hops.hpp"
#include "interconnects.hpp"
#include "keeping/keeper.hpp"
#include "past_dialogs.hpp"
#include "peer_probes.hpp"
#include "routing/routes.hpp"
#include "sipigw/base/fault_log.hpp"

namespace sipigw::call {

/// What all calls share.
struct Core {
  Core(const Settings& settings, const Ports& ports, CircuitPorts circuit_ports,
       TimerWheel& timer_wheel, Log& core_log, std::uint64_t seed);

  void take_node_settings(const Settings& settings);

  /// Whether a call could be carried now.
  bool is_ready() const;
  /// That of its trunk, or else of its SIP peer's bodies.
  const isup::Variant& variant_of(const Call& call) const;
  /// For the mapping of a call that has no trunk yet.
  const mapping::TrunkTraits& home_traits(const isup::Variant& variant) const;
  /// `why` holds no number.
  void report_dropped_number(const Call& call, InterconnectId from, std::string_view why);
  void report_failed_edits(std::string_view interconnect, const std::vector<std::string>& failures);
  CallSummary summary_of(const Call& call) const;
  Call& begin_call(CallId id, Direction direction);
  /// For an IAM or INVITE that leaves.
  void note_passing_on(Call& call) const;
  /// For a backward message, in either direction.
  void note_progress(Call& call, const isup::Message& message) const;
  void note_answer(Call& call);
  /// All but the limit on its duration.
  void stop_timers(const Call& call);
  /// Also those that outlast a change of phase.
  void stop_all_timers(const Call& call);
  /// Ends each event: a call that is over is forgotten.
  void settle(Call& call);

  /// Gives an event to the call that `key` finds, if that has not ended.
  template <typename Key, typename Handler>
  void with_call(Key key, Handler handle) {
    if (Call* const call = calls.find(key)) {
      handle(*call);
      settle(*call);
    }
  }

  /// Replaces one of the call's timers. On expiry it calls `expire(core, call)`.
  template <typename Handler>
  void start_timer(const Call& call, TimerId& timer, Duration delay, Handler expire) {
    timers.stop(timer);
    timer = timers.start(delay, [this, id = call.id, expire] {
      with_call(id, [&](Call& expired) { expire(*this, expired); });
    });
  }

  sipmsg::TransactionLayer& sip;
  TimerWheel& timers;
  Log& log;
  std::string country_code;
  Duration sip_t1{};
  std::size_t calls_at_congestion_level_1 = 0;
  std::size_t calls_at_congestion_level_2 = 0;
  /// Before `interconnects`, whose circuits report to it from the start.
  Keeper keeper{*this};
  Interconnects interconnects;
  Routes routes;
  Admission admission;
  CallTable calls;
  Peers peers;
  PeerProbes probes;
  DialogHops hops{peers, sip};
  PastDialogs past_dialogs;
  bool shutting_down = false;

  Counters counters;
  FaultLog malformed_sip;
  FaultLog unknown_sources;
  /// Calls that the gateway itself refuses or ends.
  FaultLog failed_calls;
  FaultLog bearer_faults;
  FaultLog dropped_numbers;
  FaultLog failed_edits;
  std::function<void(const CallSummary&)> on_call_ended;
  std::function<void(const CallTrail&)> on_call_event;
  LoadGuard* load_guard = nullptr;
  routing::Observer* routing_observer = nullptr;

 private:
  void show_trail(const Call& call, const CallSummary* ended) const;

  mapping::TrunkTraits itu_home_;
  mapping::TrunkTraits ansi_home_;
};

}  // namespace sipigw::call
