#pragma once

#include "call_table.hpp"
#include "interconnects.hpp"
#include "router.hpp"
#include "sipigw/base/fault_log.hpp"

namespace sipigw::call {

/// What all calls share.
struct Core {
  Core(const Settings& settings, const Ports& ports, trunk::CircuitUser& circuit_user,
       TimerWheel& timer_wheel, Log& core_log, std::uint64_t seed);

  /// Whether a call could be carried now.
  bool is_ready() const;
  Call& begin_call(CallId id, Direction direction);
  void note_answer(Call& call);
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

  sipmsg::TransactionLayer& sip;
  TimerWheel& timers;
  Log& log;
  std::string country_code;
  Interconnects interconnects;
  Router router;
  CallTable calls;
  bool shutting_down = false;

  Counters counters;
  FaultLog malformed_sip;
  FaultLog unknown_sources;
  /// Calls that the gateway itself refuses or ends.
  FaultLog failed_calls;
};

}  // namespace sipigw::call
