#include "sipigw/net/event_loop.hpp"

#include <algorithm>
#include <atomic>
#include <csignal>
#include <deque>
#include <list>
#include <thread>
#include <utility>

// Asio is slow to compile, so only this file includes it. Boost 1.74 needs <utility> first.
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/basic_stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>

namespace sipigw::net {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;
using Executor = asio::io_context::executor_type;

/// Keeps timers and hooks running while the sockets never fall silent.
constexpr unsigned events_per_batch = 16;

int number_of(Signal signal) {
  switch (signal) {
    case Signal::terminate:
      return SIGTERM;
    case Signal::interrupt:
      return SIGINT;
    case Signal::hang_up:
      return SIGHUP;
  }
  return SIGTERM;
}

class SignalHandler {
 public:
  SignalHandler(asio::io_context& context, Signal signal, EventLoop::Action action)
      : signals_(context, number_of(signal)), action_(std::move(action)) {
    wait();
  }

 private:
  void wait() {
    signals_.async_wait([this](const error_code& error, int /*number*/) {
      if (!error) {
        wait();
        action_();
      }
    });
  }

  asio::basic_signal_set<Executor> signals_;
  EventLoop::Action action_;
};

}  // namespace

struct EventLoop::State {
  asio::io_context context{1};
  asio::executor_work_guard<Executor> keep_running{context.get_executor()};
  std::list<SignalHandler> signal_handlers;
  std::deque<AfterBatch*> requested_hooks;
  std::atomic<bool> stopping = false;
};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {}

EventLoop::~EventLoop() = default;

void EventLoop::post(Action action) {
  asio::post(state_->context, std::move(action));
}

void EventLoop::on_signal(Signal signal, Action action) {
  state_->signal_handlers.emplace_back(state_->context, signal, std::move(action));
}

void EventLoop::run() {
  while (!state_->stopping.exchange(false)) {
    run_once(std::chrono::hours(1));
  }
}

void EventLoop::run_once(Duration longest_wait) {
  auto& hooks = state_->requested_hooks;
  if (hooks.empty()) {
    if (has_caught_up_) {
      std::this_thread::sleep_until(pace_.end_of_rest(clock_.now(), pace_interval_));
    }
    const TimePoint latest = clock_.now() + longest_wait;
    state_->context.run_one_until(std::min(latest, timers_.next_wakeup().value_or(latest)));
  }
  unsigned events = 1;
  while (events < events_per_batch && state_->context.poll_one() != 0) {
    ++events;
  }
  has_caught_up_ = events < events_per_batch;
  if (!may_go_on()) {
    return;
  }
  timers_.run_due();

  // A hook that another hook requests waits for the next round, which then does not sleep.
  for (std::size_t left = hooks.size(); left > 0 && !hooks.empty(); --left) {
    AfterBatch& hook = *hooks.front();
    hooks.pop_front();
    hook.requested_ = false;
    const Action action = hook.action_;  // which may destroy the hook
    action();
  }
  while (has_caught_up_ && hooks.empty() && !backlogs_since_.empty()) {
    note_backlog(backlogs_since_.begin()->first, false);
  }
  if (const auto began = std::exchange(round_began_, std::nullopt)) {
    last_round_began_ = *began;
    last_round_ended_ = clock_.now();
  }
}

Duration EventLoop::lag() const {
  const TimePoint now = clock_.now();
  const TimePoint began = round_began_.value_or(now);
  const bool has_slept = began - last_round_ended_ > Duration(1);
  return std::chrono::floor<Duration>(now - (has_slept ? began : last_round_began_));
}

void EventLoop::note_backlog(const void* reader, bool has_more, Duration longest_wait) {
  if (has_more) {
    const TimePoint now = clock_.now();
    TimePoint& since = backlogs_since_.try_emplace(reader, now).first->second;
    since = std::clamp(now - longest_wait, since, now);
  } else if (backlogs_since_.erase(reader) == 0) {
    return;
  }
  TimePoint oldest = TimePoint::max();
  for (const auto& [each, since] : backlogs_since_) {
    oldest = std::min(oldest, since);
  }
  oldest_backlog_.store(oldest, std::memory_order_relaxed);
}

Duration EventLoop::backlog_age() const {
  const TimePoint since = oldest_backlog_.load(std::memory_order_relaxed);
  return since == TimePoint::max() ? Duration::zero()
                                   : std::chrono::floor<Duration>(clock_.now() - since);
}

void EventLoop::stop() {
  state_->stopping = true;
  post([] {});
}

/// Shared with the waits in progress, so that it outlives a Watch that an action destroys.
class Watch::State : public std::enable_shared_from_this<State> {
 public:
  using Descriptor = asio::posix::basic_stream_descriptor<Executor>;

  struct Interest {
    Descriptor::wait_type type;
    EventLoop::Action action;
    bool waiting = false;
  };

  State(EventLoop& loop, int descriptor)
      : loop_(loop), descriptor_(loop.state_->context, descriptor) {}

  void set(Interest& interest, EventLoop::Action action) {
    interest.action = std::move(action);
    wait(interest);
  }

  void release() {
    reading.action = nullptr;
    writing.action = nullptr;
    descriptor_.release();
  }

  Interest reading{Descriptor::wait_read};
  Interest writing{Descriptor::wait_write};

 private:
  void wait(Interest& interest) {
    if (!interest.action || std::exchange(interest.waiting, true)) {
      return;
    }
    descriptor_.async_wait(interest.type,
                           [self = shared_from_this(), &interest](const error_code& error) {
                             interest.waiting = false;
                             if (!error && interest.action && self->loop_.may_go_on()) {
                               if (auto& began = self->loop_.round_began_; !began) {
                                 began = self->loop_.clock_.now();
                               }
                               const auto action = interest.action;  // which may replace itself
                               action();
                               self->wait(interest);
                             }
                           });
  }

  EventLoop& loop_;
  Descriptor descriptor_;
};

Watch::Watch(EventLoop& loop, int descriptor) : state_(std::make_shared<State>(loop, descriptor)) {}

Watch::~Watch() {
  state_->release();
}

void Watch::on_readable(EventLoop::Action action) {
  state_->set(state_->reading, std::move(action));
}

void Watch::on_writable(EventLoop::Action action) {
  state_->set(state_->writing, std::move(action));
}

AfterBatch::AfterBatch(EventLoop& loop, EventLoop::Action action)
    : loop_(loop), action_(std::move(action)) {}

AfterBatch::~AfterBatch() {
  if (requested_) {
    std::erase(loop_.state_->requested_hooks, this);
  }
}

void AfterBatch::request() {
  if (!std::exchange(requested_, true)) {
    loop_.state_->requested_hooks.push_back(this);
  }
}

}  // namespace sipigw::net
