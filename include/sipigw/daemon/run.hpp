#pragma once

#include <string>

// What the program sipigw does. Each function returns its exit status.

namespace sipigw::daemon {

/// Reads the configuration file, and reports its errors and warnings on stderr.
int check(const std::string& file);

/// Carries calls until SIGTERM or SIGINT.
int run(const std::string& file);

}  // namespace sipigw::daemon
