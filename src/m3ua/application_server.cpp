#include "sipigw/m3ua/application_server.hpp"

#include <algorithm>

#include "asp.hpp"

namespace sipigw::m3ua {

/// Decides which links are active.
class ApplicationServer::Links {
 public:
  Links(NetworkSettings settings, std::vector<LinkSettings> links, TimerWheel& timers, Log& log)
      : point(std::move(settings), timers, log, [this](PointCode pc) { return reach(pc); }) {
    for (LinkSettings& link : links) {
      asps.push_back(std::make_unique<Asp>(point, std::move(link), [this] { on_change(); }));
    }
  }

  bool reach(PointCode remote) const {
    return std::ranges::any_of(asps, [&](const auto& asp) { return asp->reaches(remote); });
  }

  SignallingPoint point;
  std::vector<std::unique_ptr<Asp>> asps;

 private:
  void on_change() {
    if (point.settings.traffic_mode == TrafficMode::override) {
      activate_one();
    } else {
      activate_all();
    }
    point.report_reachability();
  }

  void activate_all() {
    for (const auto& asp : asps) {
      if (asp->state() == LinkState::inactive && !asp->is_overridden()) {
        asp->activate();
      }
    }
  }

  /// Taking the traffic back from an ASP that overrode ours would start an endless contest.
  void activate_one() {
    if (std::ranges::any_of(asps, [](const auto& asp) {
          return asp->state() == LinkState::active || asp->state() == LinkState::activating ||
                 asp->is_overridden();
        })) {
      return;
    }
    // In turn, so that a gateway which refuses ASPAC does not keep the others from being asked.
    for (std::size_t tried = 0; tried < asps.size(); ++tried) {
      Asp& asp = *asps[next_turn_++ % asps.size()];
      if (asp.state() == LinkState::inactive) {
        asp.activate();
        return;
      }
    }
  }

  std::size_t next_turn_ = 0;
};

ApplicationServer::ApplicationServer(NetworkSettings settings, std::vector<LinkSettings> links,
                                     TimerWheel& timers, Log& log)
    : links_(std::make_unique<Links>(std::move(settings), std::move(links), timers, log)) {}

ApplicationServer::~ApplicationServer() = default;

NetworkStatus ApplicationServer::status() const {
  return status_of(links_->point, links_->asps);
}

bool ApplicationServer::attach(ServiceIndicator service, PointCode remote, MtpUser& user) {
  return links_->point.attach(service, remote, user);
}

void ApplicationServer::detach(ServiceIndicator service, PointCode remote) {
  links_->point.detach(service, remote);
}

PointCode ApplicationServer::local_point_code() const {
  return links_->point.settings.point_code;
}

bool ApplicationServer::is_reachable(PointCode remote) const {
  return links_->reach(remote);
}

bool ApplicationServer::transfer(ServiceIndicator service, PointCode remote, std::uint8_t sls,
                                 ByteView payload) {
  SignallingPoint& point = links_->point;
  return route(point, links_->asps, point.data_message(service, remote, sls, payload),
               [&](const Asp& asp) { return asp.reaches(remote); });
}

}  // namespace sipigw::m3ua
