#pragma once

#include "sipigw/base/bytes.hpp"

namespace sipigw::test {

/// Octets written in a test as hex; throws on a typing error.
inline Bytes hex(std::string_view text) {
  return *from_hex(text);
}

}  // namespace sipigw::test
