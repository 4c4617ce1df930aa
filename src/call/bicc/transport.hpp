#pragma once

#include "association_side.hpp"

namespace sipigw::call {

/// Bearer elements into an IAM, and out of any message (Q.765; Q.765.5 11.1.1).
class BearerTransport : AssociationSide {
 public:
  using AssociationSide::AssociationSide;

  void add_to_iam(const bicc::Elements& elements, isup::Message& iam);
  /// Those that the message completes, and that are to be acted on. It may release the call.
  std::vector<bicc::Elements> read(const isup::Message& message);

 private:
  std::optional<bicc::Elements> read(ByteView parameter);
  void on_malformed(ByteView parameter, const Error& error);

  TransportState& transport_{state_.transport};
};

}  // namespace sipigw::call
