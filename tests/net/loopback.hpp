#pragma once

#include <string_view>

#include "sipigw/base/endpoint.hpp"

namespace sipigw::net {

/// With a port that the system chooses.
inline Endpoint loopback() {
  return *Endpoint::parse("127.0.0.1:0");
}

inline bool says(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace sipigw::net
