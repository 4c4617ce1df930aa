// libFuzzer's entry points. The last argument is a folder for the corpus, named as its target.

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <span>

#include "target.hpp"

namespace {

sipigw::fuzz::Target* chosen = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  using namespace sipigw::fuzz;
  const std::filesystem::path folder = std::span(*argv, static_cast<std::size_t>(*argc)).back();
  std::vector<Target> targets = parser_targets();
  targets.push_back(datagram_target());
  targets.push_back(stream_target());
  for (Target& target : targets) {
    chosen = target.name == folder.filename() ? new Target(std::move(target)) : chosen;
  }
  if (chosen == nullptr) {
    std::fputs("the last argument must be a folder that is named as a target\n", stderr);
    std::_Exit(2);
  }
  std::filesystem::create_directories(folder);
  for (std::size_t number = 0; number < chosen->seeds.size(); ++number) {
    std::ofstream(folder / ("seed-" + std::to_string(number))) << chosen->seeds[number];
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen->run({reinterpret_cast<const char*>(data), size});
  return 0;
}
