#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

// Other people's programs, which check our wire format independently.

namespace sipigw::test {

struct ProgramRun {
  int status = -1;
  std::string output;
  std::string errors;
};

/// Runs a program from PATH to its end, without a shell.
ProgramRun run_program(const std::vector<std::string>& arguments);

/// In CI a missing program also fails the current test.
bool program_available(const std::string& name);

}  // namespace sipigw::test

#define REQUIRE_PROGRAM(name)                   \
  if (!::sipigw::test::program_available(name)) \
  GTEST_SKIP() << (name) << " is not installed"
