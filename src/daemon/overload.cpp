#include "overload.hpp"

namespace sipigw::daemon {

sip::CallGate Overload::gate() {
  return [this](const sipmsg::TransportAddress& source, Duration delay, const auto& read) {
    const std::lock_guard lock(mutex_);
    const std::size_t interconnect =
        sorter_.sources.interconnect_of(source.endpoint).value_or(SIZE_MAX);
    return shedder_.admits(loop_.clock().now(), delay, interconnect, [&] {
      const sipmsg::Message* const invite = read();
      return invite != nullptr && sorter_.is_urgent(*invite, interconnect);
    });
  };
}

void Overload::apply(Duration target, call::InviteSorter sorter) {
  const std::lock_guard lock(mutex_);
  shedder_.set_target(target);
  std::swap(sorter_, sorter);
}

bool Overload::admits(std::uint32_t trunk, bool is_urgent) {
  const Duration waited = delay();
  const std::lock_guard lock(mutex_);
  return shedder_.admits(loop_.clock().now(), waited, trunk, [is_urgent] { return is_urgent; });
}

std::optional<isup::CongestionLevel> Overload::congestion_level() const {
  const std::lock_guard lock(mutex_);
  const auto level = static_cast<std::uint8_t>(shedder_.level(loop_.clock().now()));
  return level == 0 ? std::nullopt : std::optional(isup::CongestionLevel{level});
}

OverloadSnapshot Overload::snapshot() const {
  const std::lock_guard lock(mutex_);
  return {shedder_.level(loop_.clock().now()), delay(), shedder_.refused()};
}

}  // namespace sipigw::daemon
