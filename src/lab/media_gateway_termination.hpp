#pragma once

#include "sipigw/lab/media_gateway_contexts.hpp"

namespace sipigw::lab {

/// Applies the descriptors of an Add or a Modify, all or none, and puts its choices in `result`.
std::optional<h248::ErrorCode> apply_descriptors(const h248::Command& command,
                                                 const MediaResources& resources,
                                                 Termination& termination, h248::Command& result);

/// Whether the command's Audit descriptor names that descriptor.
bool audits(const h248::Command& command, std::string_view descriptor);

/// Puts in `result` the Media and Signals descriptors that the command's Audit asks for.
void answer_audit(const h248::Command& command, const Termination& termination,
                  h248::Command& result);

}  // namespace sipigw::lab
