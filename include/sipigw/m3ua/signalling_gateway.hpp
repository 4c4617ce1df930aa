#pragma once

#include <cstddef>
#include <memory>

#include "sipigw/base/log.hpp"
#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/m3ua/association.hpp"
#include "sipigw/m3ua/mtp.hpp"
#include "sipigw/m3ua/network.hpp"

namespace sipigw::m3ua {

/// The answering end of M3UA: it serves the ASPs of one application server, and is the MTP service
/// of the point code behind it. Every remote point code is reachable while some ASP is active, and
/// for T(r) after that. A user's callback must not destroy the gateway.
class SignallingGateway final : public Network {
 public:
  /// An association beyond this is closed at once.
  static constexpr std::size_t max_associations = 256;

  SignallingGateway(NetworkSettings settings, TimerWheel& timers, Log& log);
  ~SignallingGateway() override;

  void accept(std::unique_ptr<Association> association);
  /// Sends DUNA, DAVA, SCON, DUPU or DRST to every active ASP, adding the routing context.
  /// Audits of our point code are answered with what was last announced of it.
  void announce(const Message& message);
  /// Lists one link for each association.
  NetworkStatus status() const override;

  bool attach(ServiceIndicator service, PointCode remote, MtpUser& user) override;
  void detach(ServiceIndicator service, PointCode remote) override;
  PointCode local_point_code() const override;
  bool is_reachable(PointCode remote) const override;
  bool transfer(ServiceIndicator service, PointCode remote, std::uint8_t sls,
                ByteView payload) override;

 private:
  class Asps;
  std::unique_ptr<Asps> asps_;
};

}  // namespace sipigw::m3ua
