#include "sipigw/media/gateway.hpp"

#include <array>

#include "association.hpp"
#include "bearers.hpp"

namespace sipigw::media {

class Gateway::Controller final : private AssociationListener {
 public:
  Controller(GatewaySettings chosen, h248::Sender& sender, TimerWheel& timers, Log& log)
      : settings(std::move(chosen)),
        association(settings, *this, sender, timers, log),
        bearers(settings, association, timers, log) {}

  const GatewaySettings settings;
  Association association;
  Bearers bearers;
  std::function<void(GatewayState)> state_listener;

 private:
  void on_state(GatewayState state) override {
    if (association.is_reachable()) {
      bearers.on_gateway_returned();
    }
    if (state_listener) {
      state_listener(state);
    }
  }
  void on_all_terminations_lost(std::string_view why) override {
    bearers.on_all_terminations_lost(why);
  }
  void on_terminations_lost(std::string_view name) override { bearers.on_terminations_lost(name); }
  void on_late_reply(const h248::Reply& reply) override { bearers.on_late_reply(reply); }
  void on_notify(const h248::Command& notify) override { bearers.continuity().on_notify(notify); }
};

Gateway::Gateway(GatewaySettings settings, h248::Sender& sender, TimerWheel& timers, Log& log)
    : controller_(std::make_unique<Controller>(std::move(settings), sender, timers, log)) {}

Gateway::~Gateway() = default;

void Gateway::attach(BearerUser& user) {
  controller_->bearers.attach(user);
}

void Gateway::set_state_listener(std::function<void(GatewayState)> listener) {
  controller_->state_listener = std::move(listener);
}

void Gateway::start() {
  controller_->association.start();
}

void Gateway::receive(ByteView message) {
  controller_->association.transactions().receive(message);
}

BearerId Gateway::reserve(Owner owner, Reservation reservation) {
  return controller_->bearers.reserve(owner, std::move(reservation));
}

void Gateway::configure(BearerId bearer, Configuration configuration) {
  controller_->bearers.configure(bearer, std::move(configuration));
}

void Gateway::release(BearerId bearer) {
  controller_->bearers.release(bearer);
}

void Gateway::set_continuity(const std::string& circuit, Continuity mode, std::uint64_t token) {
  controller_->bearers.continuity().set(circuit, mode, token);
}

void Gateway::set_continuity_listener(std::function<void(std::uint64_t, bool)> listener) {
  controller_->bearers.continuity().set_listener(std::move(listener));
}

const std::string& Gateway::name() const {
  return controller_->settings.name;
}

GatewayState Gateway::state() const {
  return controller_->association.state();
}

std::size_t Gateway::live_bearers() const {
  return controller_->bearers.live_count();
}

GatewayStatus Gateway::status() const {
  const h248::TransactionLayer& transactions = controller_->association.transactions();
  const Bearers& bearers = controller_->bearers;
  return {.state = state(),
          .version = transactions.version(),
          .bearers = bearers.live_count(),
          .uncleared_circuits = bearers.cleaner().job_count(),
          .failed_bearers = bearers.failure_count(),
          .stale_contexts = bearers.cleaner().stale_contexts(),
          .transactions = transactions.counters()};
}

std::string_view to_string(GatewayState state) {
  constexpr std::array<std::string_view, 3> names{"out of service", "in service", "draining"};
  return names.at(static_cast<std::size_t>(state));
}

std::string_view to_string(FailureKind kind) {
  constexpr std::array<std::string_view, 5> names{"refused", "no resources", "unsupported media",
                                                  "timed out", "gateway lost"};
  return names.at(static_cast<std::size_t>(kind));
}

}  // namespace sipigw::media
