#include <algorithm>
#include <utility>

#include "bearers.hpp"
#include "sipigw/base/text.hpp"

// How a bearer fails, and how it is released.

namespace sipigw::media {

bool Bearers::mark_failed(Bearer& bearer, const Failure& failure) {
  if (!is_alive(bearer)) {
    return false;
  }
  retire(bearer, Phase::failed);
  fail_continuity(bearer);
  const std::string code = failure.code == 0 ? "" : fmt::format(", error {}", failure.code);
  failures_.report(settings_.name, fmt::format("{}: {}{} ({})", bearer.setup.circuit,
                                               to_string(failure.kind), code, failure.text));
  return true;
}

void Bearers::fail(Bearer& bearer, const Failure& failure) {
  if (mark_failed(bearer, failure)) {
    announce_failure(bearer, failure);
  }
}

void Bearers::fail_later(Bearer& bearer, Failure failure) {
  if (mark_failed(bearer, failure)) {
    bearer.timer.start(Duration(0), [this, &bearer, failure = std::move(failure)] {
      announce_failure(bearer, failure);
    });
  }
}

void Bearers::announce_failure(const Bearer& bearer, const Failure& failure) {
  if (bearer.is_for_test) {
    release(bearer.id);
  } else {
    user_->on_failed(bearer.owner, failure);
  }
}

void Bearers::retire(Bearer& bearer, Phase phase) {
  bearer.phase = phase;
  bearer.timer.stop();
  bearer.configurations.clear();
  const auto circuit = circuits_.find(bearer.circuit);
  if (circuit != circuits_.end() && circuit->second.next == bearer.id) {
    circuit->second.next = {};
  }
}

void Bearers::release(BearerId id) {
  Bearer* const bearer = find(id);
  if (bearer == nullptr || bearer->phase >= Phase::releasing) {
    return;
  }
  retire(*bearer, Phase::releasing);
  end_release_after(*bearer, association_.is_reachable() ? settings_.release_timeout : Duration(0));
  if (!bearer->transaction) {
    hand_to_cleaner(*bearer);
  }
}

void Bearers::end_release_after(Bearer& bearer, Duration delay) {
  bearer.timer.start(delay, [this, &bearer] { end_release(bearer); });
}

void Bearers::hand_to_cleaner(Bearer& bearer) {
  if (bearer.phase == Phase::failed) {  // its release is still to come
    return;
  }
  if (bearer.context || bearer.is_in_doubt) {
    bearer.is_in_doubt = false;
    cleaner_.clear(bearer.setup.circuit, take_context(bearer), !bearer.setup.network);
  }
  if (bearer.phase == Phase::orphaned) {
    end_release(bearer);
  } else if (holder_of(bearer.circuit) != &bearer || !cleaner_.is_attempting(bearer.circuit)) {
    end_release_after(bearer, Duration(0));
  }
}

void Bearers::end_release(Bearer& bearer) {
  const Owner owner = bearer.owner;
  const Rare<Statistics> statistics = bearer.statistics;
  const bool user_waits =
      std::exchange(bearer.phase, Phase::orphaned) == Phase::releasing && !bearer.is_for_test;
  if (!bearer.transaction) {
    const CircuitKey circuit = std::move(bearer.circuit);
    if (holder_of(circuit) == &bearer) {
      circuits_.at(circuit).holder = {};
    }
    bearers_.erase(BearerId(bearer.id));
    admit_next(circuit);
  }
  if (user_waits) {
    --live_;
    if (statistics) {
      user_->on_statistics(owner, *statistics);
    }
    user_->on_released(owner);
  }
}

std::optional<Context> Bearers::take_context(Bearer& bearer) {
  if (bearer.context) {
    contexts_.erase(bearer.context->id);
  }
  return std::exchange(bearer.context, std::nullopt);
}

// Even a cold restart may have kept contexts, and a request under way may yet create one, so each
// circuit is looked at when the gateway is back.
void Bearers::on_all_terminations_lost(std::string_view why) {
  cleaner_.on_all_terminations_lost();
  open_reservations_.clear();
  waiting_actions_.clear();
  const std::vector<BearerId> ids = all_ids();
  for (const BearerId id : ids) {
    Bearer& bearer = bearers_.at(id);
    bearer.is_in_doubt |= take_context(bearer) || bearer.transaction;
    if (bearer.transaction) {
      association_.transactions().cancel(*bearer.transaction);
      bearer.transaction.reset();
    }
    if (!is_alive(bearer)) {
      hand_to_cleaner(bearer);
    }
  }
  fail_all(ids, {FailureKind::gateway_lost, 0, std::string(why)});
}

void Bearers::on_terminations_lost(std::string_view name, bool is_circuit) {
  const auto is_lost = [&](const std::string& other) { return h248::matches(name, other); };
  std::vector<BearerId> ids;
  if (const Bearer* const holder = holder_of(to_lower(name))) {
    ids.push_back(holder->id);
  } else if (!is_circuit) {
    for (const auto& [context, id] : contexts_) {
      if (std::ranges::any_of(bearers_.at(id).context->terminations, is_lost)) {
        ids.push_back(id);
      }
    }
  }
  fail_all(ids, {FailureKind::gateway_lost, 0, fmt::format("{} is out of service", name)});
}

void Bearers::fail_all(const std::vector<BearerId>& ids, const Failure& failure) {
  for (const BearerId id : ids) {
    if (Bearer* const bearer = find(id)) {
      fail(*bearer, failure);
    }
  }
}

// The request may have been held up until after the cleaner looked for its context.
void Bearers::on_late_reply(const h248::Reply& reply) {
  const std::optional<Context> context = created_context(reply, "");
  if (!context) {
    return;
  }
  const std::string& circuit = context->terminations.front();
  Bearer* const holder = holder_of(to_lower(circuit));
  if (holder == nullptr || (holder->phase == Phase::releasing && !holder->transaction)) {
    cleaner_.clear(circuit, std::nullopt);
  } else if (!holder->context) {
    holder->is_in_doubt = true;
  }
}

std::vector<BearerId> Bearers::all_ids() const {
  std::vector<BearerId> ids;
  ids.reserve(bearers_.size());
  for (const auto& [id, bearer] : bearers_) {
    ids.push_back(id);
  }
  std::ranges::sort(ids);
  return ids;
}

}  // namespace sipigw::media
