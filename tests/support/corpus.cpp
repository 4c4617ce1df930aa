#include "support/corpus.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "support/hex.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::test {
namespace {

std::filesystem::path corpus_root() {
  return project_path("../shared/corpus");
}

}  // namespace

std::string project_path(std::string_view relative) {
  return std::filesystem::path(SIPIGW_SOURCE_DIR) / relative;
}

bool corpus_present() {
  return std::filesystem::is_directory(corpus_root());
}

std::vector<Sample> corpus_table(std::string_view file) {
  std::vector<Sample> samples;
  std::ifstream table(corpus_root() / file);
  for (std::string line; std::getline(table, line);) {
    const std::size_t tab = line.find('\t');
    samples.push_back({line.substr(0, tab) + ":" + std::to_string(samples.size() + 1),
                       hex(line.substr(tab + 1))});
  }
  EXPECT_FALSE(samples.empty()) << file;
  return samples;
}

std::vector<Sample> corpus_folder(std::string_view folder) {
  std::vector<Sample> samples;
  for (const auto& entry : std::filesystem::directory_iterator(corpus_root() / folder)) {
    const std::string content = read_file(entry.path());
    samples.push_back({entry.path().filename(), Bytes(content.begin(), content.end())});
  }
  EXPECT_FALSE(samples.empty()) << folder;
  std::ranges::sort(samples, {}, &Sample::name);
  return samples;
}

}  // namespace sipigw::test
