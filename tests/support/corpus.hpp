#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "sipigw/base/bytes.hpp"

// Messages from other people's equipment. They are kept outside the project, in ../shared/corpus.

namespace sipigw::test {

struct Sample {
  std::string name;
  Bytes content;
};

/// The absolute path of a file of this project.
std::string project_path(std::string_view relative);

bool corpus_present();
/// The rows of a table of "source, tab, hex", each named "source:line".
std::vector<Sample> corpus_table(std::string_view file);
/// The files of a folder, by name.
std::vector<Sample> corpus_folder(std::string_view folder);

}  // namespace sipigw::test

#define REQUIRE_CORPUS()                 \
  if (!::sipigw::test::corpus_present()) \
  GTEST_SKIP() << "../shared/corpus is absent"
