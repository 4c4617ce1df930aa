#include "overload.hpp"

#include "sipigw/call/live_calls.hpp"
#include "sipigw/call/sources.hpp"

namespace sipigw::daemon {

std::size_t Overload::interconnect_of(const sipmsg::TransportAddress& source) const {
  return switchboard_->sources().interconnect_of(source.endpoint).value_or(SIZE_MAX);
}

// For TCP and SCTP, it is only known for how long the socket has not been empty.
Duration Overload::delay() const {
  return std::max(
      {loop_.lag(), sip_->backlog_age(), std::min(loop_.backlog_age(), shedder_.longest_guess())});
}

void Overload::advise(sip::Settings& settings) {
  settings.takes_call = [this](const auto& source, Duration /*delay*/, const auto& read) {
    const std::size_t interconnect = interconnect_of(source);
    return shedder_.admits(loop_.clock().now(), delay(), interconnect, [&] {
      const sipmsg::Message* const invite = read();
      return invite != nullptr && policies_.is_urgent(*invite, interconnect);
    });
  };
  settings.on_further_invite = [this](const auto& source) {
    shedder_.charge(loop_.clock().now(), interconnect_of(source));
  };
  settings.is_urgent = [this](const auto& source, const sipmsg::Message& invite) {
    return policies_.is_urgent(invite, interconnect_of(source));
  };
  settings.may_have_dialog = [this](std::string_view tag) { return calls_->may_have(tag); };
}

void Overload::watch(const call::Switchboard& switchboard, const sip::Sockets& sip) {
  switchboard_ = &switchboard;
  calls_ = switchboard.live_calls();
  sip_ = &sip;
}

void Overload::apply(Duration target, call::SharedPolicies policies) {
  shedder_.set_target(target);
  policies_ = std::move(policies);
}

bool Overload::admits(std::uint32_t trunk, bool is_urgent) {
  return shedder_.admits(loop_.clock().now(), delay(), trunk, [is_urgent] { return is_urgent; });
}

std::optional<isup::CongestionLevel> Overload::congestion_level() const {
  const auto level = static_cast<std::uint8_t>(shedder_.level(loop_.clock().now()));
  return level == 0 ? std::nullopt : std::optional(isup::CongestionLevel{level});
}

OverloadSnapshot Overload::snapshot() const {
  return {shedder_.level(loop_.clock().now()), delay(), shedder_.refused()};
}

}  // namespace sipigw::daemon
