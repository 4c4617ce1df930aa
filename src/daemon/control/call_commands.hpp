#pragma once

#include "../node/node.hpp"
#include "sipigw/ops/control.hpp"

// The operator's commands on calls.

namespace sipigw::daemon {

/// Those that pass the request's `number`, `interconnect` and `phase`, up to its `limit`.
Result<ops::Report> list_calls(const Node& node, const ops::Json& request);
/// Each is for the call with the request's `id`.
Result<ops::Json> show_call(const Node& node, const ops::Json& request);
Result<ops::Json> release_call(Node& node, const ops::Json& request);
/// As the request's `on` says.
Result<ops::Json> drain(Node& node, const ops::Json& request);

}  // namespace sipigw::daemon
