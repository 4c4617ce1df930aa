#include "sipigw/m3ua/signalling_gateway.hpp"

#include "remote_server.hpp"

namespace sipigw::m3ua {

class SignallingGateway::Asps {
 public:
  Asps(NetworkSettings settings, TimerWheel& timers, Log& log)
      : point(std::move(settings), timers, log, [this](PointCode) { return server.is_pending(); }),
        refused(log, timers.clock(), "refused M3UA association") {}

  SignallingPoint point;
  FaultLog refused;
  RemoteServer server{point};
};

SignallingGateway::SignallingGateway(NetworkSettings settings, TimerWheel& timers, Log& log)
    : asps_(std::make_unique<Asps>(std::move(settings), timers, log)) {}

SignallingGateway::~SignallingGateway() = default;

void SignallingGateway::accept(std::unique_ptr<Association> association) {
  if (asps_->server.size() >= max_associations) {
    asps_->refused.report(association->peer_name(),
                          fmt::format("there are {} already", max_associations));
    return;
  }
  asps_->server.add_guest(std::move(association));
}

void SignallingGateway::announce(const Message& message) {
  asps_->server.announce(message);
}

NetworkStatus SignallingGateway::status() const {
  return asps_->point.status();
}

bool SignallingGateway::attach(ServiceIndicator service, PointCode remote, MtpUser& user) {
  return asps_->point.users.attach(service, remote, user);
}

void SignallingGateway::detach(ServiceIndicator service, PointCode remote) {
  asps_->point.users.detach(service, remote);
}

PointCode SignallingGateway::local_point_code() const {
  return asps_->point.settings.point_code;
}

bool SignallingGateway::is_reachable(PointCode remote) const {
  return asps_->point.router.reaches(remote);
}

bool SignallingGateway::transfer(ServiceIndicator service, PointCode remote, std::uint8_t sls,
                                 ByteView payload) {
  return asps_->point.router.transfer(service, remote, sls, payload);
}

}  // namespace sipigw::m3ua
