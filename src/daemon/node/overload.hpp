#pragma once

#include "sipigw/base/load_shedder.hpp"
#include "sipigw/call/load_guard.hpp"
#include "sipigw/call/switchboard.hpp"
#include "sipigw/net/event_loop.hpp"
#include "sipigw/sip/sockets.hpp"
#include "snapshot.hpp"

namespace sipigw::daemon {

/// One judge for the new calls of both sides, so that a flood from either spares the other. The
/// core asks about IAMs, and the SIP stack about INVITEs.
class Overload final : public call::LoadGuard {
 public:
  Overload(const net::EventLoop& loop, Duration target) : loop_(loop), shedder_(target) {}

  /// Gives the SIP stack its questions to ask.
  void advise(sip::Settings& settings);
  /// Before the loop runs.
  void watch(const call::Switchboard& switchboard, const sip::Sockets& sip);
  void apply(Duration target, call::SharedPolicies policies);
  OverloadSnapshot snapshot() const;

  bool admits(std::uint32_t trunk, bool is_urgent) override;
  std::optional<isup::CongestionLevel> congestion_level() const override;

 private:
  std::size_t interconnect_of(const sipmsg::TransportAddress& source) const;
  /// The longest that a message now waits in any socket.
  Duration delay() const;

  const net::EventLoop& loop_;
  const call::Switchboard* switchboard_ = nullptr;
  const sip::Sockets* sip_ = nullptr;
  std::shared_ptr<const call::LiveCalls> calls_;
  LoadShedder shedder_;
  call::SharedPolicies policies_;
};

}  // namespace sipigw::daemon
