#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/base/log.hpp"
#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/m3ua/association.hpp"
#include "sipigw/m3ua/mtp.hpp"
#include "sipigw/m3ua/network.hpp"

namespace sipigw::m3ua {

struct LinkSettings {
  std::string name;
  Connector connect;
  std::optional<AspIdentifier> asp_identifier;
};

/// Our point code in one SS7 network, reached through signalling gateways, with an ASP on each
/// link. The links connect as soon as timers run, and keep reconnecting. In override mode one link
/// is active; otherwise all are, and share the traffic by SLS. A user's callback must not destroy
/// the server.
class ApplicationServer final : public MtpService {
 public:
  ApplicationServer(NetworkSettings settings, std::vector<LinkSettings> links, TimerWheel& timers,
                    Log& log);
  ~ApplicationServer() override;

  NetworkStatus status() const;

  bool attach(ServiceIndicator service, PointCode remote, MtpUser& user) override;
  void detach(ServiceIndicator service, PointCode remote) override;
  PointCode local_point_code() const override;
  bool is_reachable(PointCode remote) const override;
  bool transfer(ServiceIndicator service, PointCode remote, std::uint8_t sls,
                ByteView payload) override;

 private:
  class Links;
  std::unique_ptr<Links> links_;
};

}  // namespace sipigw::m3ua
