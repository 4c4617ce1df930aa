#include "sipigw/lab/media_gateway.hpp"

#include <algorithm>

#include "sipigw/base/text.hpp"

namespace sipigw::lab {
namespace {

using h248::ServiceChangeMethod;

constexpr Duration pause_after_refusal = std::chrono::seconds(1);

std::vector<h248::Action> service_change(std::string_view termination,
                                         h248::ServiceChangeDescriptor services) {
  return single_command(h248::null_context, {.kind = h248::CommandKind::service_change,
                                             .termination = std::string(termination),
                                             .services = std::move(services)});
}

std::optional<unsigned> version_in(const h248::Reply& reply) {
  const std::vector<h248::Command>& commands = reply.actions.front().commands;
  return commands.empty() || !commands.front().services ? std::nullopt
                                                        : commands.front().services->version;
}

}  // namespace

MediaGateway::MediaGateway(MediaGatewaySettings settings, h248::Sender& sender, TimerWheel& timers,
                           Log& log)
    : highest_version_(settings.version),
      profile_(std::move(settings.profile)),
      timers_(timers),
      log_(log),
      contexts_(std::move(settings.resources)),
      transactions_({.peer_name = "the controller",
                     .mid = std::move(settings.mid),
                     .max_version = settings.version,
                     .style = settings.style,
                     .transactions = settings.transactions,
                     .first_transaction_id = settings.first_transaction_id,
                     .encoding = settings.encoding},
                    *this, sender, timers, log),
      pause_(timers),
      inactivity_(timers) {}

void MediaGateway::receive(ByteView message) {
  transactions_.receive(message);
  await_inactivity();
}

void MediaGateway::start() {
  if (registration_) {
    transactions_.cancel(*registration_);
  }
  pause_.stop();
  contexts_.set_service_state(h248::ServiceState::in_service);
  send_registration();
}

void MediaGateway::restart() {
  contexts_.clear();
  transactions_.forget_replies();
  start();
}

// RFC 3525 11.2, 11.3: in version 1, which every controller reads.
void MediaGateway::send_registration() {
  transactions_.set_version(1);
  registration_ = transactions_.request(
      service_change(h248::root, {.method = ServiceChangeMethod::restart,
                                  .reason = "901 Cold Boot",
                                  .profile = profile_,
                                  .version = highest_version_,
                                  .timestamp = h248::timestamp_of(timers_.clock().wall())}),
      [this](const h248::Reply* reply) { on_registration_reply(reply); });
}

void MediaGateway::on_registration_reply(const h248::Reply* reply) {
  registration_.reset();
  if (reply == nullptr) {
    send_registration();
  } else if (const h248::ErrorDescriptor* const error = first_error(*reply)) {
    log_.warning("the controller refuses the media gateway: {}", to_string(*error));
    pause_.start(pause_after_refusal, [this] { send_registration(); });
  } else {
    transactions_.set_version(
        std::clamp(version_in(*reply).value_or(highest_version_), 1U, highest_version_));
    log_.info("the media gateway has registered with H.248 version {}", transactions_.version());
  }
}

void MediaGateway::announce_stop(ServiceChangeMethod method, std::string_view termination,
                                 std::optional<std::uint32_t> delay_seconds) {
  if (h248::is_root(termination)) {
    contexts_.set_service_state(h248::ServiceState::out_of_service);
    if (method == ServiceChangeMethod::forced) {
      contexts_.clear();
    }
  } else {
    contexts_.set_circuit_state(termination, h248::ServiceState::out_of_service);
  }
  transactions_.request(
      service_change(termination, {.method = method,
                                   .reason = "905 Termination taken out of service",
                                   .delay_seconds = delay_seconds}),
      [](const h248::Reply*) {});
}

void MediaGateway::announce(ServiceChangeMethod method, std::string_view termination,
                            std::string reason) {
  h248::ServiceChangeDescriptor services{.method = method, .reason = std::move(reason)};
  if (h248::is_root(termination)) {
    contexts_.set_service_state(h248::ServiceState::in_service);
    services.version = transactions_.version();
  } else {
    contexts_.set_circuit_state(termination, h248::ServiceState::in_service);
  }
  transactions_.request(service_change(termination, std::move(services)),
                        [](const h248::Reply*) {});
}

bool MediaGateway::notify(std::string_view termination, h248::Event event) {
  const Termination* const found = contexts_.termination_named(termination);
  if (found == nullptr || found->requested(event.name) == nullptr) {
    return false;
  }
  const MediaContext* const context = contexts_.context_of(termination);
  event.timestamp = h248::timestamp_of(timers_.clock().wall());
  transactions_.request(
      single_command(context != nullptr ? context->id : h248::null_context,
                     {.kind = h248::CommandKind::notify,
                      .termination = found->name,
                      .observed_events = {{found->events.request_id, {std::move(event)}}}}),
      [](const h248::Reply*) {});
  return true;
}

void MediaGateway::start_timers_of(const h248::Command& command) {
  const Termination* const termination = contexts_.termination_named(command.termination);
  const std::string name = to_lower(command.termination);
  if (termination == nullptr) {
    termination_timers_.erase(name);
    return;
  }
  await_heartbeat(name);
  if (termination->signal == "an/apf" && termination->requested("g/sc") != nullptr) {
    termination_timers_.try_emplace(name, timers_)
        .first->second.announcement.start(length_of_announcements, [this, name] {
          notify(name, {"g/sc",
                        {h248::Element::property("SigID", "an/apf"),
                         h248::Element::property("Meth", "TO")}});
        });
  }
}

// H.248.36
void MediaGateway::await_heartbeat(const std::string& termination) {
  const Termination* const found = contexts_.termination_named(termination);
  const h248::Event* const event = found != nullptr ? found->requested("hangterm/thb") : nullptr;
  if (const auto seconds =
          event != nullptr ? parse_number<unsigned>(parameter_of(*event, "timerx")) : std::nullopt;
      seconds > 0U) {
    termination_timers_.try_emplace(termination, timers_)
        .first->second.heartbeat.start(std::chrono::seconds(*seconds), [this, termination] {
          notify(termination, {"hangterm/thb"});
          await_heartbeat(termination);
        });
  }
}

// H.248.14
void MediaGateway::await_inactivity() {
  const h248::Event* const event = contexts_.termination_named(h248::root)->requested("it/ito");
  if (const auto steps =
          event != nullptr ? parse_number<unsigned>(parameter_of(*event, "mit")) : std::nullopt;
      steps > 0U) {
    inactivity_.start(Duration(10) * *steps, [this] { notify(h248::root, {"it/ito"}); });
  }
}

void MediaGateway::on_request(const h248::Request& request) {
  if (is_registering()) {
    const h248::ErrorDescriptor error{h248::ErrorCode::not_registered, "Not registered yet"};
    transactions_.reply({.id = request.id, .error = error});
    return;
  }
  const h248::Reply reply = contexts_.execute(request);
  transactions_.reply(reply);
  for (const h248::Action& action : reply.actions) {
    for (const h248::Command& result : action.commands) {
      start_timers_of(result);
    }
  }
  for (const h248::Action& action : request.actions) {
    for (const h248::Command& command : action.commands) {
      if (command.signals && command.events) {
        complete_continuity_check(command.termination);
      }
      if (command.signals && first_error(reply) == nullptr) {
        for (const h248::Signal& signal : command.signals->signals) {
          on_tunnel_signal(command.termination, signal);
        }
      }
    }
  }
}

void MediaGateway::set_continuity_result(std::string_view circuit, ContinuityResult result) {
  continuity_results_[to_lower(circuit)] = result;
}

// RFC 3525 E.10.5. The signal is left in place, to show whether the controller removes it.
void MediaGateway::complete_continuity_check(std::string_view circuit) {
  const Termination* const termination = contexts_.termination_named(circuit);
  const auto chosen = continuity_results_.find(to_lower(circuit));
  const ContinuityResult result =
      chosen == continuity_results_.end() ? ContinuityResult::success : chosen->second;
  if (termination != nullptr && termination->signal == "ct/ct" &&
      result != ContinuityResult::silence) {
    notify(circuit, {"ct/cmp",
                     {h248::Element::property(
                         "res", result == ContinuityResult::success ? "success" : "failure")}});
  }
}

}  // namespace sipigw::lab
