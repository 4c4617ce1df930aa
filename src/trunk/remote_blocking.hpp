#pragma once

#include "circuits.hpp"
#include "release.hpp"

namespace sipigw::trunk {

/// Blocking and unblocking by the exchange (Q.764 2.8.2).
class RemoteBlocking {
 public:
  RemoteBlocking(Circuits& circuits, Release& release) : circuits_(circuits), release_(release) {}

  /// BLO or UBL.
  void on_message(Circuit& circuit, isup::MessageType type);
  /// CGB or CGU.
  void on_group_message(isup::Cic first, const isup::Message& message);

 private:
  void clear_for_block(Circuit& circuit, isup::SupervisionType type);

  Circuits& circuits_;
  Release& release_;
};

}  // namespace sipigw::trunk
