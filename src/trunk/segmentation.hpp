#pragma once

#include <functional>

#include "circuits.hpp"

namespace sipigw::trunk {

/// Simple segmentation, sent and received (Q.764 2.1.12).
class Segmentation {
 public:
  /// Gets each whole message, which no longer says that it is segmented.
  using Receiver = std::function<void(Circuit&, const isup::Message&)>;

  Segmentation(Circuits& circuits, Receiver receiver)
      : circuits_(circuits), receiver_(std::move(receiver)) {}

  /// Sends an SGM too if the message is too long for narrowband MTP and that helps.
  Outcome send(const Circuit& circuit, const isup::Message& message);

  /// Any message of a call. One that is neither the awaited SGM nor a COT ends the wait.
  void receive(Circuit& circuit, isup::Message message);

 private:
  void end_wait(Circuit& circuit);

  Circuits& circuits_;
  Receiver receiver_;
};

}  // namespace sipigw::trunk
