#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sipigw::config {

/// "a, b or c"
std::string one_of(const std::vector<std::string>& words);

/// "did you mean 'peers'?" if one of `known` is near, or else "use a, b or c".
std::string suggestion(std::string_view wrong, const std::vector<std::string>& known);

}  // namespace sipigw::config
