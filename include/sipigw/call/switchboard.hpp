#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/base/log.hpp"
#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/call/live_calls.hpp"
#include "sipigw/call/load_guard.hpp"
#include "sipigw/call/prefix_index.hpp"
#include "sipigw/call/settings.hpp"
#include "sipigw/call/sources.hpp"
#include "sipigw/call/status.hpp"
#include "sipigw/call/stored_state.hpp"
#include "sipigw/call/trail.hpp"
#include "sipigw/isup/variant.hpp"
#include "sipigw/m3ua/mtp.hpp"
#include "sipigw/media/gateway.hpp"
#include "sipigw/sipmsg/transactions.hpp"
#include "sipigw/trunk/relation.hpp"

namespace sipigw::call {

struct Ss7Network {
  m3ua::MtpService* mtp = nullptr;
  const isup::Variant* variant = nullptr;
};

/// What the calls talk through, by the names that the settings use. All outlive their use.
struct Ports {
  sipmsg::TransactionLayer* sip = nullptr;
  std::map<std::string, Ss7Network> networks;
  std::map<std::string, media::Gateway*> gateways;
  /// Hears of each call as it is forgotten; it may be empty.
  std::function<void(const CallSummary&)> on_call_ended;
  /// Hears of a call after each of its events; it may be empty.
  std::function<void(const CallTrail&)> on_call_event;
  /// It may be null.
  LoadGuard* load_guard = nullptr;
  /// Hears what each rule does with a call; it may be null.
  routing::Observer* routing_observer = nullptr;
};

/// The core of the gateway: it owns the circuits and calls, and hands each event to its call. It
/// attaches itself to the networks and media gateways; the owner gives sip_user() the SIP events.
class Switchboard {
 public:
  using CircuitListener =
      std::function<void(const std::string& trunk, std::span<const trunk::CicRange> cics)>;

  /// `seed` makes tags and Call-IDs; it must be unpredictable and differ from run to run.
  Switchboard(const Settings& settings, const Ports& ports, TimerWheel& timers, Log& log,
              std::uint64_t seed);
  Switchboard(const Switchboard&) = delete;
  Switchboard& operator=(const Switchboard&) = delete;
  ~Switchboard();

  sipmsg::TransactionUser& sip_user();

  /// Drops no call. Circuits that the settings lack or move are blocked, and go when they are idle.
  /// Of `ports` it reads the networks and gateways; those of before must last while uses() says so.
  /// `prefixes` are those of `settings`, or null. It returns the old ones, which are slow to free.
  std::shared_ptr<const PrefixIndex> reconfigure(const Settings& settings, const Ports& ports,
                                                 std::shared_ptr<const PrefixIndex> prefixes = {});
  /// The slow part of a reconfiguration, which any thread can do beforehand.
  struct Prepared;
  static std::shared_ptr<Prepared> prepare(const Settings& settings,
                                           std::shared_ptr<const PrefixIndex> prefixes = {});
  /// As above. `prepared` is for the same settings; it is left with the old ones, to be freed on
  /// any thread.
  void reconfigure(const Settings& settings, const Ports& ports, Prepared& prepared);
  /// Whether steps of a large change are yet to come, other than those that wait for calls to end.
  bool is_changing_circuits() const;
  bool uses(const media::Gateway& gateway) const;
  bool uses(const m3ua::MtpService& network) const;
  /// Hears of the circuits that a reconfiguration adds, before any is used.
  void set_circuit_listener(CircuitListener listener);

  /// Releases every call towards both sides and refuses new ones. The calls are gone when
  /// active_calls() is 0.
  void shut_down();

  /// Likewise, but answered calls stay for the next run.
  void wind_down();
  /// Takes new calls again after wind_down().
  void carry_on();
  /// Those that are not answered, or in which anything is under way. It looks at each call.
  std::size_t busy_calls() const;

  /// From here on the listener hears of what is to be stored. `run` is when this one began.
  void keep_state(StateListener& listener, WallTime run);
  /// Takes up the calls and circuits of an earlier run, before any neighbour can be reached. Calls
  /// that cannot go on are reported as ended. On an error the state is damaged, and nothing is
  /// done.
  Result<Resumption> resume(const StoredState& state);
  StateEntries take_changes();
  StateEntries take_everything();

  /// While it drains, it is not ready and takes only emergency calls; the calls that it has go on.
  void drain(bool is_on);
  /// Releases one call towards both sides. False if there is no such call.
  bool release(CallId id);

  /// As trunk::Relation::operate().
  Outcome operate(std::string_view trunk, trunk::Operation operation,
                  std::span<const trunk::CicRange> cics);

  /// What DNS says of an interconnect's named peer, given by its position among those. After an
  /// error the last addresses stay. True if sources() has changed.
  bool set_found_peers(std::string_view interconnect, std::size_t named_peer,
                       const Result<std::vector<FoundPeer>>& found);
  const Sources& sources() const;
  InviteSorter invite_sorter() const;
  /// As that, without the sources, and without copying a policy.
  SharedPolicies shared_policies() const;
  std::shared_ptr<const LiveCalls> live_calls() const;

  /// Whether a call could be carried now.
  bool is_ready() const;
  std::size_t active_calls() const;
  /// It looks at each call.
  std::optional<CallSummary> oldest_call() const;
  /// The addresses that they have given as our Contact. It looks at each call.
  std::set<sipmsg::TransportAddress> sip_contacts() const;
  Counters counters() const;
  /// The oldest calls, at most `limit` of them.
  std::vector<CallSummary> calls(std::size_t limit) const;
  FoundCalls find_calls(const CallFilter& filter, std::size_t limit) const;
  std::optional<CallSummary> find_call(CallId id) const;
  std::vector<PeerSummary> peers() const;
  std::vector<TrunkSummary> trunks() const;
  /// Be it configured or leaving.
  bool has_trunk(std::string_view name) const;
  /// As those of trunk::Relation; each is empty for a name that is no trunk's.
  std::vector<trunk::CircuitStatus> circuits(std::string_view trunk,
                                             std::span<const trunk::CicRange> among = {
                                                 &trunk::all_cics, 1}) const;
  std::vector<trunk::CircuitRun> circuit_runs(std::string_view trunk,
                                              std::span<const trunk::CicRange> among) const;
  std::vector<trunk::CicRange> equipped(std::string_view trunk,
                                        std::span<const trunk::CicRange> cics) const;

 private:
  class Dispatcher;
  std::unique_ptr<Dispatcher> dispatcher_;
};

}  // namespace sipigw::call
