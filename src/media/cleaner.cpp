#include "cleaner.hpp"

#include <algorithm>
#include <utility>

#include "sipigw/base/text.hpp"

namespace sipigw::media {
namespace {

using h248::ErrorCode;

/// How many commands were executed before the one that failed.
std::size_t successes_in(const h248::Reply& reply) {
  if (reply.actions.empty()) {
    return 0;
  }
  const auto& commands = reply.actions.front().commands;
  const auto failed =
      std::ranges::find_if(commands, [](const auto& command) { return command.error.has_value(); });
  return static_cast<std::size_t>(failed - commands.begin());
}

}  // namespace

Cleaner::Cleaner(const GatewaySettings& settings, CleanerListener& listener,
                 Association& association, TimerWheel& timers, Log& log)
    : settings_(settings),
      listener_(listener),
      association_(association),
      timers_(timers),
      failures_(log, timers.clock(), "failure to remove a context") {}

void Cleaner::clear(const std::string& circuit, std::optional<Context> context,
                    bool is_termination) {
  const auto [place, is_new] = jobs_.try_emplace(to_lower(circuit), timers_);
  Job& job = place->second;
  if (!is_new) {
    job.must_repeat = job.transaction || job.context;
  } else {
    job.circuit = circuit;
    job.is_termination = is_termination;
    job.context = std::move(context);
  }
  attempt(job);
}

void Cleaner::hurry(const CircuitKey& circuit) {
  attempt(jobs_.at(circuit));
}

bool Cleaner::is_attempting(const CircuitKey& circuit) const {
  const auto found = jobs_.find(circuit);
  return found != jobs_.end() && found->second.transaction;
}

void Cleaner::on_gateway_returned() {
  backlog_.clear();
  for (auto& [key, job] : jobs_) {
    job.failed_attempts = 0;
    job.is_in_backlog = false;
    queue(job);
  }
  work_on_backlog();
}

void Cleaner::on_all_terminations_lost() {
  for (auto& [key, job] : jobs_) {
    if (job.transaction) {
      association_.transactions().cancel(*job.transaction);
      job.transaction.reset();
    }
    job.context.reset();
  }
  running_ = 0;
}

void Cleaner::attempt(Job& job) {
  if (job.transaction || !association_.is_reachable()) {
    return;
  }
  if (!job.context && !job.is_termination) {
    jobs_.erase(to_lower(job.circuit));
    return listener_.on_trace_lost();
  }
  job.pause.stop();
  job.is_in_backlog = false;
  ++running_;
  job.transaction = association_.transactions().request(
      job.context ? release_request(*job.context) : locate_request(job.circuit),
      [this, &job](const h248::Reply* reply) { on_reply(job, reply); });
}

void Cleaner::on_reply(Job& job, const h248::Reply* reply) {
  const CircuitKey circuit = to_lower(job.circuit);
  --running_;
  job.transaction.reset();
  if (reply == nullptr) {
    job.context.reset();
    retry_later(job, "no reply");
  } else if (job.context) {
    on_subtracted(job, *reply);
  } else {
    on_located(job, *reply);
  }
  work_on_backlog();
  if (!is_attempting(circuit)) {
    listener_.on_attempt_ended(circuit);
  }
}

void Cleaner::on_located(Job& job, const h248::Reply& reply) {
  const h248::ErrorDescriptor* const error = first_error(reply);
  if (error != nullptr && !means_absent(error->code)) {
    retry_later(job, to_string(*error));
  } else if (error == nullptr && is_specific(reply.actions.front().context) &&
             !listener_.is_in_use(reply.actions.front().context)) {
    ++stale_contexts_;
    job.context = Context{reply.actions.front().context, {"*"}};
    attempt(job);
  } else {
    finish(job);
  }
}

void Cleaner::on_subtracted(Job& job, const h248::Reply& reply) {
  if (const auto statistics = statistics_in(reply, job.context->terminations.back(), job.circuit)) {
    listener_.on_statistics(to_lower(job.circuit), *statistics);
  }
  const h248::ErrorDescriptor* const error = first_error(reply);
  if (error == nullptr || error->code == ErrorCode::unknown_context) {
    finish(job);
    return;
  }
  std::vector<std::string>& left = job.context->terminations;
  const bool is_absent = means_absent(error->code);
  // Unless it is absent, the termination at which the transaction failed is left too.
  const std::size_t gone = std::min(successes_in(reply), left.size() - 1) + (is_absent ? 1 : 0);
  left.erase(left.begin(), left.begin() + static_cast<std::ptrdiff_t>(gone));
  if (left.empty() || (is_absent && listener_.is_in_use(job.context->id))) {
    finish(job);
  } else if (is_absent) {
    attempt(job);
  } else {
    if (left.front() == "*") {
      job.context.reset();
    }
    retry_later(job, to_string(*error));
  }
}

void Cleaner::finish(Job& job) {
  if (std::exchange(job.must_repeat, false)) {
    job.context.reset();
    attempt(job);
  } else {
    jobs_.erase(to_lower(job.circuit));
  }
}

void Cleaner::retry_later(Job& job, std::string_view why) {
  const bool gives_up = ++job.failed_attempts >= max_attempts && association_.is_reachable();
  failures_.report(settings_.name,
                   fmt::format("{}: {}; {}", job.circuit, why,
                               gives_up ? "left until the circuit's next call" : "trying again"));
  if (gives_up) {
    if (!job.is_termination) {
      listener_.on_trace_lost();
    }
    jobs_.erase(to_lower(job.circuit));
    return;
  }
  job.pause.start(settings_.audit_interval * job.failed_attempts, [this, &job] {
    queue(job);
    work_on_backlog();
  });
}

void Cleaner::queue(Job& job) {
  if (!job.transaction && !std::exchange(job.is_in_backlog, true)) {
    backlog_.push_back(to_lower(job.circuit));
  }
}

void Cleaner::work_on_backlog() {
  while (!backlog_.empty() && running_ < backlog_window && association_.is_reachable()) {
    const auto found = jobs_.find(backlog_.front());
    backlog_.pop_front();
    if (found != jobs_.end() && found->second.is_in_backlog) {
      attempt(found->second);
    }
  }
}

}  // namespace sipigw::media
