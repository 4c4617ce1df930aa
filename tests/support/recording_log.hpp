#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "sipigw/base/log.hpp"

namespace sipigw::test {

class RecordingLog final : public Log {
 public:
  std::vector<std::string> lines;

  bool mentions(std::string_view text) const {
    return std::ranges::any_of(
        lines, [&](const std::string& line) { return line.find(text) != std::string::npos; });
  }

 private:
  void write(LogLevel /*level*/, std::string_view line) override { lines.emplace_back(line); }
};

}  // namespace sipigw::test
