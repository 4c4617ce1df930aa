#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace sipigw::fuzz {

/// It must survive any input. A broken promise throws.
struct Target {
  std::string name;
  std::function<void(std::string_view input)> run;
  std::vector<std::string> seeds;
};

std::vector<Target> parser_targets();
/// From a socket through sofia-sip to a call. As inputs name ports to reply to, the process first
/// moves into a network namespace of its own; if it may not, it exits with 77.
Target datagram_target();

std::string octets_of(std::string_view hex);
/// With CR LF for each line end.
std::string wire_of(std::string_view text);
std::vector<std::string> sip_seeds();

}  // namespace sipigw::fuzz
