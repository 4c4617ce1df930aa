#include "sipigw/m3ua/signalling_gateway.hpp"

#include <algorithm>

#include "remote_asp.hpp"

namespace sipigw::m3ua {

/// Keeps the state of the application server that the ASPs form (RFC 4666 4.3.2).
class SignallingGateway::Asps final : public RemoteAsp::Observer {
 public:
  Asps(NetworkSettings settings, TimerWheel& timers, Log& log)
      : point(std::move(settings), timers, log, [this](PointCode) { return any_active(); }),
        refused(log, timers.clock(), "refused M3UA association"),
        recovery_(timers) {}

  bool any_active() const { return std::ranges::any_of(all, &RemoteAsp::is_active); }

  SignallingPoint point;
  FaultLog refused;
  std::vector<std::unique_ptr<RemoteAsp>> all;

 private:
  void on_state_change(RemoteAsp& asp, LinkState before) override {
    if (asp.state() == LinkState::down) {
      std::erase_if(all, [&](const auto& other) { return other.get() == &asp; });
    } else if (before == LinkState::connected) {
      asp.notify(state_);  // RFC 4666 4.3.4.5
    } else if (asp.is_active() && point.settings.traffic_mode == TrafficMode::override) {
      override_others(asp);
    }

    if (any_active()) {
      recovery_.stop();
      enter(NotifyStatus::as_active);
    } else if (state_ == NotifyStatus::as_active) {
      recovery_.start(point.settings.timers.recovery, [this] { enter(NotifyStatus::as_inactive); });
      enter(NotifyStatus::as_pending);
    }
    point.report_reachability();
  }

  void override_others(const RemoteAsp& alternate) {
    for (const auto& other : all) {
      if (other.get() != &alternate && other->is_active()) {
        other->yield_to(alternate);
      }
    }
  }

  void enter(NotifyStatus state) {
    if (std::exchange(state_, state) != state) {
      for (const auto& asp : all) {
        asp->notify(state);
      }
    }
  }

  NotifyStatus state_ = NotifyStatus::as_inactive;
  Timer recovery_;
};

SignallingGateway::SignallingGateway(NetworkSettings settings, TimerWheel& timers, Log& log)
    : asps_(std::make_unique<Asps>(std::move(settings), timers, log)) {}

SignallingGateway::~SignallingGateway() = default;

void SignallingGateway::accept(std::unique_ptr<Association> association) {
  if (asps_->all.size() >= max_associations) {
    asps_->refused.report(association->peer_name(),
                          fmt::format("there are {} already", max_associations));
    return;
  }
  asps_->all.push_back(std::make_unique<RemoteAsp>(asps_->point, std::move(association), *asps_));
}

void SignallingGateway::announce(Message message) {
  message.routing_contexts = asps_->point.routing_contexts();
  for (const auto& asp : asps_->all) {
    if (asp->is_active()) {
      asp->send(message);
    }
  }
}

NetworkStatus SignallingGateway::status() const {
  return status_of(asps_->point, asps_->all);
}

bool SignallingGateway::attach(ServiceIndicator service, PointCode remote, MtpUser& user) {
  return asps_->point.attach(service, remote, user);
}

void SignallingGateway::detach(ServiceIndicator service, PointCode remote) {
  asps_->point.detach(service, remote);
}

PointCode SignallingGateway::local_point_code() const {
  return asps_->point.settings.point_code;
}

bool SignallingGateway::is_reachable(PointCode /*remote*/) const {
  return asps_->any_active();
}

bool SignallingGateway::transfer(ServiceIndicator service, PointCode remote, std::uint8_t sls,
                                 ByteView payload) {
  SignallingPoint& point = asps_->point;
  return route(point, asps_->all, point.data_message(service, remote, sls, payload),
               [](const RemoteAsp& asp) { return asp.is_active(); });
}

}  // namespace sipigw::m3ua
