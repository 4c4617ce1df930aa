#pragma once

#include <deque>
#include <optional>
#include <string>
#include <unordered_map>

#include "association.hpp"
#include "procedures.hpp"

namespace sipigw::media {

/// A circuit's termination name in lower case, since gateways change the case at will.
using CircuitKey = std::string;

class CleanerListener {
 public:
  virtual ~CleanerListener() = default;

  /// The circuit is clear, or another attempt will follow after a pause.
  virtual void on_attempt_ended(const CircuitKey& circuit) = 0;
  virtual bool is_in_use(h248::ContextId context) const = 0;
  /// A context may be left that no name leads to, and that only an audit finds.
  virtual void on_trace_lost() = 0;
  /// Of the context that the circuit's bearer held.
  virtual void on_statistics(const CircuitKey& circuit, const Statistics& statistics) = 0;
};

/// Removes from the gateway the context that holds a circuit, and keeps trying through refusals
/// and outages. It has at most one job for each circuit, which bounds its memory.
///
/// Gateways reuse the ids of contexts. So after any doubt it does not repeat a Subtract, which
/// might hit another call, but asks where the circuit is.
class Cleaner {
 public:
  Cleaner(const GatewaySettings& settings, CleanerListener& listener, Association& association,
          TimerWheel& timers, Log& log);

  /// Without a context it looks for one, if `circuit` is the name of a termination.
  void clear(const std::string& circuit, std::optional<Context> context,
             bool is_termination = true);
  /// Starts the next attempt at once, if the gateway can be reached.
  void hurry(const CircuitKey& circuit);
  /// The circuit is about to be used again, so no further attempt may touch it.
  void abandon(const CircuitKey& circuit) { jobs_.erase(circuit); }

  bool has_job(const CircuitKey& circuit) const { return jobs_.contains(circuit); }
  bool is_attempting(const CircuitKey& circuit) const;

  void on_gateway_returned();
  void on_all_terminations_lost();

  std::size_t job_count() const { return jobs_.size(); }
  std::uint64_t stale_contexts() const { return stale_contexts_; }

 private:
  /// Beyond this a circuit is left until a call finds it in a context.
  static constexpr unsigned max_attempts = 10;
  /// Keeps the backlog of an outage from flooding the gateway when it returns.
  static constexpr std::size_t backlog_window = 64;

  struct Job {
    explicit Job(TimerWheel& timers) : pause(timers) {}

    std::string circuit;
    std::optional<Context> context;
    std::optional<h248::TransactionId> transaction;
    /// News has come that the running attempt may have missed.
    bool must_repeat = false;
    bool is_termination = true;
    bool is_in_backlog = false;
    unsigned failed_attempts = 0;
    Timer pause;
  };

  void attempt(Job& job);
  void on_reply(Job& job, const h248::Reply* reply);
  void on_located(Job& job, const h248::Reply& reply);
  void on_subtracted(Job& job, const h248::Reply& reply);
  void finish(Job& job);
  void retry_later(Job& job, std::string_view why);
  void queue(Job& job);
  void work_on_backlog();

  const GatewaySettings& settings_;
  CleanerListener& listener_;
  Association& association_;
  TimerWheel& timers_;
  FaultLog failures_;
  std::unordered_map<CircuitKey, Job> jobs_;
  std::deque<CircuitKey> backlog_;
  std::size_t running_ = 0;
  std::uint64_t stale_contexts_ = 0;
};

}  // namespace sipigw::media
