#pragma once

#include <deque>
#include <list>
#include <map>
#include <memory>
#include <random>
#include <span>

#include "server_search.hpp"
#include "sipigw/base/fault_log.hpp"
#include "sipigw/sip/locator.hpp"

namespace sipigw::daemon {

/// Finds the servers of the names in Contact and Record-Route. Peers choose those names, so all
/// that it holds is bounded; a question beyond a bound gets what is known at once.
class DnsLocator final : public sip::Locator {
 public:
  using OpenResolver = std::function<Result<std::unique_ptr<net::Resolver>>()>;

  /// How long a request waits for DNS.
  static constexpr Duration patience = std::chrono::seconds(1);
  /// Before a name without servers, or one whose look-up has failed, is asked for again.
  static constexpr Duration pause_after_failure = std::chrono::seconds(10);
  static constexpr std::size_t most_names = 4096;
  static constexpr std::size_t most_searches = 256;
  static constexpr std::size_t most_waiters = 8192;
  static constexpr std::size_t most_servers = 32;

  DnsLocator(TimerWheel& timers, Log& log, std::uint64_t seed);

  /// At start and at each reload. `open` is called only once a name has to be looked up. What is
  /// known from then on serves only while DNS fails, and those who wait go on waiting.
  void configure(OpenResolver open, std::span<const sipmsg::TransportAddress> listeners);

  /// Either kind of SCTP is given as Transport::sctp, as DNS does not tell them apart.
  void locate(const sipmsg::Uri& uri, Answer answer) override;

 private:
  enum class State : std::uint8_t {
    idle,
    /// Questions wait for the search.
    searching,
    /// The search goes on, but questions get the last servers.
    overdue,
  };

  struct Entry {
    Entry(call::NamedPeer wanted, TimerWheel& timers) : name(std::move(wanted)), deadline(timers) {}

    call::NamedPeer name;
    State state = State::idle;
    ServerSearch search;
    std::vector<std::vector<call::FoundPeer>> servers;
    TimePoint expiry;
    std::vector<Answer> waiters;
    Timer deadline;
  };

  std::optional<call::NamedPeer> name_in(const sipmsg::Uri& uri) const;
  Entry& entry_for(const call::NamedPeer& name);
  void begin_search(Entry& entry);
  void end_search(Entry& entry, const ServerSearch::Findings& findings);
  void stop_waiting(Entry& entry);
  std::vector<sipmsg::TransportAddress> in_order(const Entry& entry);
  void deliver();

  TimerWheel& timers_;
  FaultLog failures_;
  std::mt19937_64 random_;
  OpenResolver open_;
  /// Those that we listen on.
  std::vector<sipmsg::Transport> transports_;
  /// The one that was asked for longest ago is first.
  std::list<Entry> entries_;
  std::map<std::string, std::list<Entry>::iterator> by_name_;
  std::size_t searches_ = 0;
  std::size_t waiters_ = 0;
  /// An answer may ask a further question, whose own answer must not overtake these.
  std::deque<std::pair<Answer, std::vector<sipmsg::TransportAddress>>> due_;
  /// Last, so that its questions end before the searches that have asked them.
  std::unique_ptr<net::Resolver> resolver_;
};

}  // namespace sipigw::daemon
