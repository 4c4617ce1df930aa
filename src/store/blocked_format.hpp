#pragma once

#include <istream>

#include "sipigw/base/result.hpp"
#include "sipigw/store/blocked_circuits.hpp"

// The format, version 1: the heading, and then a line "KIND CICS TRUNK" for each trunk and kind.

namespace sipigw::store {

/// On an error, `entries` has those of the lines that could be read.
Outcome read_blocked_circuits(std::istream&& file, std::vector<BlockedCircuits::Entry>& entries);
std::string write_blocked_circuits(const std::vector<BlockedCircuits::Entry>& entries);

}  // namespace sipigw::store
