#pragma once

#include "../core.hpp"
#include "sipigw/call/stored_state.hpp"

namespace sipigw::call {

/// As Switchboard::resume().
Result<Resumption> resume_from(Core& core, const StoredState& state);

}  // namespace sipigw::call
