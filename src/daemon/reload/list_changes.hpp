#pragma once

#include <string>

#include "sipigw/config/config.hpp"
#include "sipigw/ops/json.hpp"

namespace sipigw::daemon {

/// A row of a reload's report.
ops::Json change_row(const char* change, const std::string& key, ops::Json from, ops::Json to);

/// Adds the rows for a list of sections, such as "routes". Entries are told apart by what they hold
/// and not by their positions, so one that is put in at the top is one row.
void add_list_changes(const std::string& list, const config::Config& running,
                      const config::Config& wanted, ops::Json& rows);

}  // namespace sipigw::daemon
