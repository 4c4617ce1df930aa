// The short run among the tests: the same mutations of each seed every time.

#include <fmt/format.h>

#include <random>
#include <span>

#include "target.hpp"

namespace sipigw::fuzz {
namespace {

std::string mutated(std::string input, std::mt19937& random) {
  for (auto changes = random() % 4; changes > 0 && !input.empty(); --changes) {
    const std::size_t at = random() % input.size();
    const std::size_t length = 1 + random() % 12;
    switch (random() % 4) {
      case 0:
        input.erase(at, length);
        break;
      case 1:
        input.insert(at, input.substr(random() % input.size(), length));
        break;
      default:
        input[at] = static_cast<char>(random());
    }
  }
  return input;
}

void exercise(const Target& target, int inputs) {
  std::mt19937 random(1912);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (int input = 0; input < inputs; ++input) {
    target.run(mutated(target.seeds.at(random() % target.seeds.size()), random));
  }
  fmt::print("{}: {} inputs\n", target.name, inputs);
}

}  // namespace
}  // namespace sipigw::fuzz

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): that is how a target fails
  using namespace sipigw::fuzz;
  if (std::string_view(std::span(argv, static_cast<std::size_t>(argc)).back()) == "datagrams") {
    exercise(datagram_target(), 600);
    exercise(stream_target(), 2000);
    return 0;
  }
  for (const Target& target : parser_targets()) {
    exercise(target, target.name == "configuration" ? 150 : 2000);
  }
}
