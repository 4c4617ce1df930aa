#include "trunk.hpp"

namespace sipigw::call {

void CircuitLayout::add(const Circuits& circuits, GatewayId gateway) {
  for (const trunk::CicRange& cics : circuits.cics) {
    runs_.emplace(cics.last, Run{cics.first, gateway, circuits.termination});
  }
}

std::vector<isup::Cic> CircuitLayout::cics() const {
  std::vector<isup::Cic> all;
  for (const auto& [last, run] : runs_) {
    for (std::uint64_t cic = run.first.value; cic <= last.value; ++cic) {
      all.emplace_back(static_cast<std::uint32_t>(cic));
    }
  }
  return all;
}

std::optional<Place> CircuitLayout::place_of(isup::Cic cic) const {
  const auto found = runs_.lower_bound(cic);
  if (found == runs_.end() || cic < found->second.first) {
    return std::nullopt;
  }
  return Place{found->second.gateway, found->second.termination.name_of(cic)};
}

GatewayId Trunk::gateway_of(isup::Cic cic) const {
  const auto found = leaving.find(cic);
  return found != leaving.end() ? found->second.gateway : layout.gateway_of(cic);
}

std::string Trunk::termination_of(isup::Cic cic) const {
  if (bicc) {
    return settings.name + " CIC " + std::to_string(cic.value);
  }
  const auto found = leaving.find(cic);
  return found != leaving.end() ? found->second.termination : layout.place_of(cic)->termination;
}

}  // namespace sipigw::call
