#pragma once

#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>

#include "circuit.hpp"
#include "idle_circuits.hpp"
#include "sipigw/base/fault_log.hpp"
#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/supervision.hpp"
#include "sipigw/trunk/relation.hpp"

namespace sipigw::trunk {

struct Group {
  GroupSettings settings;
  std::deque<Circuit> circuits;
  IdleCircuits idle;
};

/// A REL that a procedure of ours makes.
isup::Message make_rel(isup::Cause cause);

/// The circuits of a relation, and the few things that every procedure does with them.
class Circuits {
 public:
  Circuits(m3ua::MtpService& mtp, m3ua::PointCode remote, const isup::Variant& variant,
           CircuitUser& user, TimerWheel& timers, Log& log);
  Circuits(const Circuits&) = delete;
  Circuits& operator=(const Circuits&) = delete;
  ~Circuits();

  Group& add_group(GroupSettings settings);
  Group& group(GroupId id) { return groups_.at(id); }
  /// Null for a CIC that is not equipped.
  Circuit* find(isup::Cic cic);
  /// Null unless that call still holds the circuit.
  Circuit* find(Seizure seizure);

  /// Calls `visit(circuit, offset)` for each equipped circuit of a group message.
  template <typename Visitor>
  void for_range(isup::Cic first, const isup::RangeAndStatus& range, Visitor visit) {
    for (std::uint32_t offset = 0; offset < range.circuits(); ++offset) {
      if (Circuit* const circuit = find(isup::Cic(first.value + offset))) {
        visit(*circuit, offset);
      }
    }
  }

  void enter(Circuit& circuit, CircuitState state);
  void set_remote_blocks(Circuit& circuit, Blocks blocks);
  TimerId start_timer(const Circuit& circuit, TimerName name, TimerWheel::Action action);

  /// Enters `state` and tells the call, if there is one, that it is released with `rel`.
  void evict(Circuit& circuit, CircuitState state, const isup::Message& rel, ReleaseReason reason);
  /// As evict(), for a circuit that has failed: a call that can do so repeats its attempt.
  void lose(Circuit& circuit, CircuitState state);

  Outcome send(isup::Cic cic, const isup::Message& message);
  /// For a message that a timer repeats, or that the exchange asks for again, if it is lost.
  void post(isup::Cic cic, const isup::Message& message);

  void report_malformed(std::string_view cause);
  void report_unexpected(isup::Cic cic, isup::MessageType type, std::string_view why);
  void count_received() { ++received_; }
  Counters counters() const;

  bool is_reachable() const { return mtp_.is_reachable(remote_); }
  const std::string& exchange() const { return exchange_; }
  const isup::Variant& variant() const { return variant_; }
  CircuitUser& user() { return user_; }
  TimerWheel& timers() { return timers_; }
  Log& log() { return log_; }

 private:
  static void update_selection(Circuit& circuit);

  m3ua::MtpService& mtp_;
  m3ua::PointCode remote_;
  std::string exchange_;
  const isup::Variant& variant_;
  CircuitUser& user_;
  TimerWheel& timers_;
  Log& log_;

  std::map<GroupId, Group> groups_;
  std::unordered_map<isup::Cic, Circuit*> by_cic_;

  FaultLog malformed_;
  FaultLog unexpected_;
  std::uint64_t received_ = 0;
  std::uint64_t sent_ = 0;
};

}  // namespace sipigw::trunk
