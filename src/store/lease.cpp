#include <pthread.h>

#include <condition_variable>
#include <mutex>
#include <thread>

#include "redis_client.hpp"

namespace sipigw::store {

namespace {

// KEYS: the lease, its last holder, the standby's sign of life, and when that holder's turn began.
// ARGV: who asks, the length of a lease, what is asked, and when the asker's turn began.
// A holder whose lease has run out keeps it as long as no later turn has begun; a Redis that has
// started from a snapshot may name an earlier one.
constexpr std::string_view lease_script = R"(
local holder = redis.call('GET', KEYS[2])
local since = ARGV[4]
if ARGV[3] == 'end' then
  if holder == ARGV[1] then redis.call('DEL', KEYS[1]) end
  return 'lost'
end
if ARGV[3] == 'renew' then
  if holder and holder ~= ARGV[1] and (redis.call('EXISTS', KEYS[1]) == 1 or
      tonumber(redis.call('GET', KEYS[4]) or since) >= tonumber(since)) then return 'lost' end
elseif ARGV[3] == 'wait' or redis.call('EXISTS', KEYS[1]) == 1 then
  redis.call('SET', KEYS[3], ARGV[1], 'PX', ARGV[2])
  return 'waiting'
else
  redis.call('DEL', KEYS[3])
  since = redis.call('TIME')[1]
end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
redis.call('MSET', KEYS[2], ARGV[1], KEYS[4], since)
return {redis.call('EXISTS', KEYS[3]) == 1 and 'paired' or 'alone', since})";

}  // namespace

class Lease::Keeper {
 public:
  Keeper(RedisSettings chosen, std::string name)
      : settings(std::move(chosen)), holder(std::move(name)) {}

  ~Keeper() {
    {
      const std::lock_guard lock(mutex);
      is_ending_ = true;
    }
    changed.notify_all();
  }

  const RedisSettings settings;
  const std::string holder;

  std::mutex mutex;
  std::condition_variable changed;
  State state = State::waiting;
  TimePoint valid_until;
  bool has_standby = false;
  std::string problem;

 private:
  Result<std::string> ask(std::string_view what) {
    const auto reply =
        client_.run({"EVAL", lease_script, "4", client_.key("lease"), client_.key(holder_key),
                     client_.key("standby"), client_.key("since"), holder,
                     std::to_string(settings.lease.count()), what, since_});
    if (reply && reply->size() > 1) {
      since_ = reply->back();
    }
    return reply ? Result<std::string>(reply->at(0)) : reply.error();
  }

  // A Redis that has just come back has no lease, and the active node must have time to renew it.
  std::string_view question(TimePoint now) const {
    if (state != State::waiting) {
      return "renew";
    }
    return reachable_since_ && now - *reachable_since_ >= 2 * settings.lease ? "take" : "wait";
  }

  void note(TimePoint asked, const Result<std::string>& answer) {
    problem = answer ? "" : answer.error().message;
    reachable_since_ = answer ? std::optional(reachable_since_.value_or(asked)) : std::nullopt;
    if (answer && *answer == "lost") {
      state = State::lost;
    } else if (answer && *answer != "waiting") {
      state = State::held;
      valid_until = asked + settings.lease;
      has_standby = *answer == "paired";
    }
    changed.notify_all();
  }

  void run() {
    pthread_setname_np(pthread_self(), "sipigw-lease");
    std::unique_lock lock(mutex);
    while (!is_ending_ && state != State::lost) {
      const TimePoint now = SystemClock().now();
      const std::string_view what = question(now);
      lock.unlock();
      const auto answer = ask(what);
      lock.lock();
      note(now, answer);
      changed.wait_for(lock, settings.lease / (state == State::waiting ? 32 : 8),
                       [this] { return is_ending_; });
    }
    if (state == State::held) {
      lock.unlock();
      static_cast<void>(ask("end"));
    }
  }

  RedisClient client_{settings, settings.lease / 4};
  /// By Redis's clock, in seconds.
  std::string since_ = "0";
  std::optional<TimePoint> reachable_since_;
  bool is_ending_ = false;
  std::jthread thread_{[this] { run(); }};
};

Lease::Lease(RedisSettings settings, std::string holder)
    : keeper_(std::make_unique<Keeper>(std::move(settings), std::move(holder))) {}

Lease::~Lease() = default;

Lease::State Lease::state() const {
  Keeper& keeper = *keeper_;
  std::unique_lock lock(keeper.mutex);
  const auto has_run_out = [&] {
    return keeper.state == State::held && SystemClock().now() >= keeper.valid_until;
  };
  keeper.changed.wait_for(lock, keeper.settings.lease,
                          [&] { return !has_run_out() || !keeper.problem.empty(); });
  return has_run_out() ? State::in_doubt : keeper.state;
}

bool Lease::has_standby() const {
  const std::lock_guard lock(keeper_->mutex);
  return keeper_->has_standby;
}

std::string Lease::problem() const {
  const std::lock_guard lock(keeper_->mutex);
  return keeper_->problem;
}

std::unique_ptr<Backend> Lease::backend() const {
  return redis_backend(keeper_->settings, keeper_->holder);
}

}  // namespace sipigw::store
