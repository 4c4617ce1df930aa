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
  const std::string_view option = words.size() > 4 ? words[4] : "";
  const bool is_recorded = option == "--recorded";
  if (!first || !rounds || !calls || !(option.empty() || option == "--log" || is_recorded)) {
    fmt::print(stderr,
               "usage: sipigw-simulation FIRST_SEED ROUNDS CALLS_IN_EACH [--log | --recorded]\n");
    return 2;
  }
  Findings sum;
  for (std::uint32_t seed = *first; seed < *first + *rounds; ++seed) {
    test::Transcript transcript;
    const Findings round =
        simulate(seed, *calls, option == "--log", is_recorded ? &transcript : nullptr);
    if (is_recorded) {
      const std::string name = fmt::format("seed_{:02}_with_{}_calls", seed, *calls);
      if (const Outcome same = test::Recordings(SIPIGW_RECORDED).check(name, transcript); !same) {
        fmt::print("FAILED: {}\n", same.error().message);
        sum.faults.push_back(same.error().message);
      }
    }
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
