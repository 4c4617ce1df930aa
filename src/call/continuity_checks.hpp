#pragma once

#include "core.hpp"

namespace sipigw::call {

/// The media gateways as the circuits' continuity equipment (TS 29.163 9.3.2.9 to 9.3.2.11).
class ContinuityChecks final : public trunk::ContinuityEquipment {
 public:
  explicit ContinuityChecks(Core& core) : core_(core) {}

  void attach(trunk::GroupId group, isup::Cic cic, trunk::ContinuityDevice device) override;
  void on_result(std::uint64_t token, bool passed) const;

 private:
  Core& core_;
};

}  // namespace sipigw::call
