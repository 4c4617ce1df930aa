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
/// SIP messages through the parser and the transaction layer to a call, in virtual time.
Target datagram_target();
/// The framing of SIP on a stream that arrives in pieces.
Target stream_target();

std::string octets_of(std::string_view hex);
/// With CR LF for each line end.
std::string wire_of(std::string_view text);
std::vector<std::string> sip_seeds();

}  // namespace sipigw::fuzz
