#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "call/transcript.hpp"

namespace sipigw::simulation {

struct Findings {
  std::uint64_t answered = 0;
  std::uint64_t resumed = 0;
  std::uint64_t crashes = 0;
  std::uint64_t link_outages = 0;
  std::uint64_t media_restarts = 0;
  std::uint64_t broken_connections = 0;
  std::vector<std::string> faults;
};

/// Places calls through the whole core and its SIP transactions, between the lab's neighbours,
/// while everything around it fails. Then the failures stop, and nothing may be left. The seed
/// decides all of it. `transcript` gets what the gateway sends, and may be null.
Findings simulate(std::uint32_t seed, std::uint64_t calls, bool shows_log,
                  test::Transcript* transcript);

}  // namespace sipigw::simulation
