#pragma once

#include "sipigw/config/config.hpp"

namespace sipigw::daemon {

/// Makes the control socket's folder and the state folder where they are missing, and checks that
/// this user may write in both.
Outcome prepare_folders(const config::NodeSettings& node);

}  // namespace sipigw::daemon
