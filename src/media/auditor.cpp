#include "auditor.hpp"

#include <algorithm>

#include "sipigw/base/overloaded.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::media {
namespace {

bool says_absent(const h248::Reply& reply) {
  const h248::ErrorDescriptor* const error = first_error(reply);
  return error != nullptr && means_absent(error->code);
}

/// Nothing if the gateway has not understood the question.
std::optional<std::set<h248::ContextId>> contexts_in(const h248::Reply* reply) {
  const h248::ErrorDescriptor* const error = reply != nullptr ? first_error(*reply) : nullptr;
  if (reply == nullptr || (error != nullptr && error->code != h248::ErrorCode::no_wildcard_match &&
                           error->code != h248::ErrorCode::unknown_context)) {
    return std::nullopt;
  }
  std::set<h248::ContextId> contexts;
  for (const h248::Action& action :
       says_absent(*reply) ? std::span<h248::Action>() : std::span(reply->actions)) {
    if (action.context == h248::all_contexts) {
      return std::nullopt;
    }
    if (is_specific(action.context)) {
      contexts.insert(action.context);
    }
  }
  return contexts;
}

std::vector<std::string> terminations_in(const h248::Reply& reply) {
  std::vector<std::string> names;
  for (const h248::Action& action : reply.actions) {
    for (const h248::Command& command : action.commands) {
      names.push_back(command.termination);
      names.insert(names.end(), command.further_terminations.begin(),
                   command.further_terminations.end());
    }
  }
  return names;
}

}  // namespace

Auditor::Auditor(const GatewaySettings& settings, Association& association, Bearers& bearers,
                 CircuitServices& circuits, const Clock& clock, Log& log)
    : settings_(settings),
      association_(association),
      bearers_(bearers),
      circuits_(circuits),
      findings_(log, clock, "orphan context") {}

void Auditor::start() {
  stop();
  if ((circuits_.is_empty() && !has_network_ends_) || !association_.is_reachable()) {
    return;
  }
  const std::uint64_t question = ++last_question_;
  open_[question] = association_.transactions().request(
      audit_request(h248::all_contexts, h248::root), [this, question](const h248::Reply* reply) {
        open_.erase(question);
        on_list(reply);
      });
}

void Auditor::stop() {
  steps_.clear();
  for (const auto& [question, transaction] : std::exchange(open_, {})) {
    association_.transactions().cancel(transaction);
  }
}

void Auditor::inspect(h248::ContextId context) {
  if (steps_.size() < max_waiting_contexts) {
    steps_.emplace_back(context);
    proceed();
  }
}

void Auditor::on_list(const h248::Reply* reply) {
  const auto listed = contexts_in(reply);
  for (std::string& circuit : circuits_.awaiting_return()) {
    steps_.emplace_back(Unavailable{std::move(circuit)});
  }
  for (Bearers::Holding& holding : bearers_.holdings()) {
    if (!listed || !listed->contains(holding.context)) {
      steps_.emplace_back(std::move(holding));
    }
  }
  if (listed) {
    steps_.insert(steps_.end(), listed->begin(), listed->end());
  } else {
    std::ranges::move(circuits_.names(), std::back_inserter(steps_));
  }
  proceed();
}

void Auditor::proceed() {
  const Overloaded take{
      [&](h248::ContextId context) {
        if (!bearers_.is_in_use(context)) {
          ask(audit_request(context, "*"),
              [this, context](const h248::Reply& reply) { on_inspected(context, reply); });
        }
      },
      [&](const Bearers::Holding& holding) {
        ask(audit_request(holding.context, holding.circuit),
            [this, holding](const h248::Reply& reply) {
              if (says_absent(reply)) {
                bearers_.on_context_lost(holding);
              }
            });
      },
      [&](const Unavailable& step) { check_service(step.circuit); },
      [&](const std::string& circuit) {
        ask(locate_request(circuit), [this, circuit](const h248::Reply& reply) {
          if (first_error(reply) == nullptr && is_specific(reply.actions.front().context)) {
            bearers_.on_orphan(circuit);
          }
        });
      }};
  while (!steps_.empty() && open_.size() < window && association_.is_reachable()) {
    const Step step = std::move(steps_.front());
    steps_.pop_front();
    std::visit(take, step);
  }
}

// A question without a reply is dropped: the association then checks the gateway itself.
void Auditor::ask(std::vector<h248::Action> question, Reader read) {
  const std::uint64_t number = ++last_question_;
  open_[number] = association_.transactions().request(
      std::move(question), [this, number, read = std::move(read)](const h248::Reply* reply) {
        open_.erase(number);
        if (reply != nullptr) {
          read(*reply);
        }
        proceed();
      });
}

// If the gateway cannot say, the circuit is tried, which is better than to block it for ever.
void Auditor::check_service(const std::string& circuit) {
  auto question = audit_request(h248::null_context, circuit);
  question.front().commands.front().audit->push_back(h248::Element::keyword("Media"));
  ask(std::move(question), [this, circuit](const h248::Reply& reply) {
    if (!says_absent(reply) && service_state_in(reply) != h248::ServiceState::out_of_service) {
      circuits_.on_service_change(circuit, h248::ServiceChangeMethod::restart, {});
    }
  });
}

void Auditor::on_inspected(h248::ContextId context, const h248::Reply& reply) {
  if (first_error(reply) != nullptr || bearers_.is_in_use(context)) {
    return;
  }
  std::vector<std::string> names = terminations_in(reply);
  const auto is_circuit = [&](const std::string& name) { return circuits_.has(name); };
  const auto is_ip = [&](const std::string& name) { return is_ip_termination(name); };
  if (const auto circuit = std::ranges::find_if(names, is_circuit); circuit != names.end()) {
    bearers_.on_orphan(*circuit);
  } else if (!names.empty() && std::ranges::all_of(names, is_ip)) {
    bearers_.after_open_reservations(
        [this, orphan = Context{context, std::move(names)}] { free(orphan); });
  }
}

void Auditor::free(const Context& context) {
  if (bearers_.is_in_use(context.id)) {
    return;
  }
  findings_.report(settings_.name,
                   fmt::format("{} is freed", printable(context.terminations.front())));
  ask(release_request(context), [this](const h248::Reply& result) {
    freed_contexts_ += first_error(result) == nullptr ? 1U : 0U;
  });
}

bool Auditor::is_ip_termination(std::string_view name) const {
  const std::string lower = to_lower(name);
  const std::string start =
      to_lower(settings_.ip_termination.substr(0, settings_.ip_termination.find('$')));
  if (lower.find_first_of("*$") != std::string::npos) {
    return false;
  }
  return start.empty()
             ? lower.starts_with("rtp") || lower.starts_with("ip") || lower.starts_with("eph")
             : lower.starts_with(start);
}

}  // namespace sipigw::media
