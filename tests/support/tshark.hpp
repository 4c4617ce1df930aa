#pragma once

#include <map>
#include <string>
#include <vector>

#include "sipigw/base/bytes.hpp"

namespace sipigw::test {

/// Field name to value, as tshark prints it; repeated fields are joined with commas.
using TsharkFields = std::map<std::string, std::string>;

/// Has the named dissector ("isup", "m3ua", "megaco", "sip") read each message, in one run of
/// tshark, and fails the test if it calls any of them malformed. `preferences` go to its -o.
std::vector<TsharkFields> tshark_read(const std::string& dissector,
                                      const std::vector<Bytes>& messages,
                                      const std::vector<std::string>& fields,
                                      const std::vector<std::string>& preferences = {});

}  // namespace sipigw::test
