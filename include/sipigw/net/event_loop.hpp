#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <unordered_map>

#include "sipigw/base/clock.hpp"
#include "sipigw/base/pace.hpp"
#include "sipigw/base/timer_wheel.hpp"

namespace sipigw::net {

enum class Signal { terminate, interrupt, hang_up };

/// Runs socket events and timers on one thread, and sleeps when there are none. It must outlive
/// everything that was made with it. Only post(), stop() and backlog_age() are for other threads
/// too.
class EventLoop {
 public:
  using Action = std::function<void()>;

  EventLoop();
  EventLoop(const EventLoop&) = delete;
  EventLoop& operator=(const EventLoop&) = delete;
  ~EventLoop();

  const Clock& clock() const { return clock_; }
  TimerWheel& timers() { return timers_; }

  /// Runs `action` on the loop's thread. The caller limits how many it has outstanding.
  void post(Action action);
  /// Runs `action` on the loop's thread each time that the process gets the signal.
  void on_signal(Signal signal, Action action);

  /// At first it has none.
  void set_pace(Pace::Interval interval) { pace_interval_ = interval; }
  /// It is asked before each socket event and before the timers. Once it has said no, the loop is
  /// fit only to be destroyed.
  void set_guard(std::function<bool()> may_go_on) { may_go_on_ = std::move(may_go_on); }

  /// Runs rounds until stop().
  void run();
  /// One round: waits at most `longest_wait` for work, then runs a bounded batch of events, the
  /// timers that are due, and the AfterBatch hooks that were requested.
  void run_once(Duration longest_wait);
  /// For a socket's handler: how long the loop has kept its event waiting, at most.
  Duration lag() const;
  /// After a bounded batch of reading: whether messages wait for a later round, where lag() cannot
  /// see them, and for how long at most. A reader that is gone need not say so.
  void note_backlog(const void* reader, bool has_more,
                    Duration longest_wait = std::chrono::hours(1));
  /// How long the oldest of those messages has waited, at most.
  Duration backlog_age() const;
  /// Makes run() return after the current round.
  void stop();

 private:
  friend class Watch;
  friend class AfterBatch;
  struct State;

  bool may_go_on() const { return !may_go_on_ || may_go_on_(); }

  SystemClock clock_;
  TimerWheel timers_{clock_};
  /// When this round's first socket event began, and when the last round's did and that round
  /// ended.
  std::optional<TimePoint> round_began_;
  TimePoint last_round_began_;
  TimePoint last_round_ended_;
  std::unordered_map<const void*, TimePoint> backlogs_since_;
  std::atomic<TimePoint> oldest_backlog_ = TimePoint::max();
  Pace pace_;
  Pace::Interval pace_interval_{0};
  bool has_caught_up_ = false;
  std::function<bool()> may_go_on_;
  std::unique_ptr<State> state_;
};

/// Calls an action in each round in which a descriptor is ready. A descriptor has at most one
/// watch, and stays open until that is destroyed. An action may destroy the watch.
class Watch {
 public:
  Watch(EventLoop& loop, int descriptor);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  /// An error or a hang-up counts as ready. An empty action ends the interest.
  void on_readable(EventLoop::Action action);
  void on_writable(EventLoop::Action action);

 private:
  class State;
  std::shared_ptr<State> state_;
};

/// Work to do once after a batch of events, before the loop sleeps, however often the batch asks
/// for it: one write for many messages, or one wake-up of another thread. The action may destroy
/// the hook.
class AfterBatch {
 public:
  AfterBatch(EventLoop& loop, EventLoop::Action action);
  AfterBatch(const AfterBatch&) = delete;
  AfterBatch& operator=(const AfterBatch&) = delete;
  ~AfterBatch();

  void request();

 private:
  friend class EventLoop;

  EventLoop& loop_;
  EventLoop::Action action_;
  bool requested_ = false;
};

}  // namespace sipigw::net
