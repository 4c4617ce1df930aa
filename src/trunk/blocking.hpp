#pragma once

#include "basic_call.hpp"
#include "circuits.hpp"

namespace sipigw::trunk {

/// Blocking and unblocking by the exchange (Q.764 2.8.2).
class Blocking {
 public:
  Blocking(Circuits& circuits, BasicCall& calls) : circuits_(circuits), calls_(calls) {}

  void on_blo(Circuit& circuit);
  void on_ubl(Circuit& circuit);
  /// CGB or CGU.
  void on_group_message(isup::Cic first, const isup::Message& message);

 private:
  void set_block(Circuit& circuit, isup::SupervisionType type, bool blocked);
  void clear_for_block(Circuit& circuit, isup::SupervisionType type);

  Circuits& circuits_;
  BasicCall& calls_;
};

}  // namespace sipigw::trunk
