#include "continuity_checks.hpp"

namespace sipigw::call {
namespace {

constexpr unsigned bits_of_cic = 32;

media::Continuity mode_of(trunk::ContinuityDevice device) {
  switch (device) {
    case trunk::ContinuityDevice::loop:
      return media::Continuity::loop;
    case trunk::ContinuityDevice::transceiver:
      return media::Continuity::check;
    case trunk::ContinuityDevice::none:
      break;
  }
  return media::Continuity::off;
}

}  // namespace

void ContinuityChecks::attach(trunk::GroupId group, isup::Cic cic, trunk::ContinuityDevice device) {
  const Trunk& trunk = core_.interconnects.trunks().at(group);
  core_.interconnects.gateway(trunk.gateway_of(cic))
      .set_continuity(trunk.termination_of(cic), mode_of(device),
                      std::uint64_t{group.value} << bits_of_cic | cic.value);
}

void ContinuityChecks::on_result(std::uint64_t token, bool passed) const {
  const trunk::GroupId group(static_cast<std::uint32_t>(token >> bits_of_cic));
  core_.interconnects.trunks().at(group).relation->on_continuity_result(
      isup::Cic(static_cast<std::uint32_t>(token)), passed);
}

}  // namespace sipigw::call
