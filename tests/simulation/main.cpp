#include <fmt/format.h>

#include <span>

#include "sipigw/base/text.hpp"
#include "world.hpp"

namespace sipigw::simulation {
namespace {

int run(std::span<char*> words) {
  const auto number = [&](std::size_t at) {
    return at < words.size() ? parse_number<std::uint32_t>(words[at]) : std::nullopt;
  };
  const auto first = number(1);
  const auto rounds = number(2);
  const auto calls = number(3);
  if (!first || !rounds || !calls) {
    fmt::print(stderr, "usage: sipigw-simulation FIRST_SEED ROUNDS CALLS_IN_EACH [--log]\n");
    return 2;
  }
  Findings sum;
  for (std::uint32_t seed = *first; seed < *first + *rounds; ++seed) {
    const Findings round = simulate(seed, *calls, words.size() > 4);
    for (const std::string& fault : round.faults) {
      fmt::print("FAILED: {}; replay with: sipigw-simulation {} 1 {} --log\n", fault, seed, *calls);
      sum.faults.push_back(fault);
    }
    sum.answered += round.answered;
    sum.resumed += round.resumed;
    sum.crashes += round.crashes;
    sum.link_outages += round.link_outages;
    sum.media_restarts += round.media_restarts;
    sum.broken_connections += round.broken_connections;
  }
  fmt::print(
      "{} calls, {} answered, {} resumed; {} crashes, {} link outages, {} media gateway restarts, "
      "{} broken SIP connections; {} faults\n",
      std::uint64_t{*rounds} * *calls, sum.answered, sum.resumed, sum.crashes, sum.link_outages,
      sum.media_restarts, sum.broken_connections, sum.faults.size());
  return sum.faults.empty() ? 0 : 1;
}

}  // namespace
}  // namespace sipigw::simulation

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): a failure like any other
  return sipigw::simulation::run({argv, static_cast<std::size_t>(argc)});
}
