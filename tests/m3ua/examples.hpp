#pragma once

#include <vector>

#include "sipigw/m3ua/message.hpp"
#include "support/hex.hpp"
#include "support/tshark.hpp"

namespace sipigw::m3ua {

struct Example {
  Message message;
  /// Worked out from the figures of RFC 4666 3.
  const char* octets;
  /// What tshark should read.
  test::TsharkFields fields;
};

/// Every type of message and every parameter, DATA first.
const std::vector<Example>& examples();

}  // namespace sipigw::m3ua
