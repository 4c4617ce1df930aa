#include <fstream>
#include <iostream>
#include <map>

#include "process.hpp"

namespace sipigw::lab {
namespace {

Outcome read_trace(std::istream& input, std::string_view name,
                   const std::function<void(TraceLine)>& take) {
  std::size_t number = 0;
  for (std::string text; std::getline(input, text);) {
    ++number;
    auto line = TraceLine::parse(text);
    if (!line) {
      return Error{fmt::format("{}:{}: {}", name, number, line.error().message)};
    }
    take(*std::move(line));
  }
  return input.eof() ? Outcome(Done{}) : Error{fmt::format("cannot read {}", name)};
}

}  // namespace

Result<int> run_ladder(const std::vector<std::string>& files) {
  // Lines of the same time stay in their order.
  std::multimap<decltype(TraceLine::time), TraceLine> lines;
  for (const std::string& file : files) {
    std::ifstream input(file);
    const Outcome read =
        read_trace(input, file, [&](const TraceLine& line) { lines.emplace(line.time, line); });
    if (!read) {
      return read.error();
    }
  }
  Ladder ladder;
  const auto draw = [&](const TraceLine& line) { say(ladder.row(line)); };
  say(Ladder::heading());
  for (const auto& [time, line] : lines) {
    draw(line);
  }
  const Outcome read = files.empty() ? read_trace(std::cin, "standard input", draw) : Done{};
  return read ? Result<int>(0) : read.error();
}

}  // namespace sipigw::lab
