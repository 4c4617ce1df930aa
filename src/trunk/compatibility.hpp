#pragma once

#include <optional>

#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/message.hpp"
#include "sipigw/isup/variant.hpp"
#include "sipigw/trunk/settings.hpp"

// What becomes of messages and parameters that we do not recognize (Q.764 2.9.5.3).

namespace sipigw::trunk {

struct Verdict {
  enum class Action { proceed, discard_message, release_call };

  Action action = Action::proceed;
  /// For the CFN, for the REL, or for the RLC that answers a REL.
  std::optional<isup::CauseIndicators> cause;
};

bool has_unrecognized_content(const isup::Message& message, const isup::Variant& variant);

/// Removes from `message` the parameters that are to be discarded.
Verdict judge(isup::Message& message, const isup::Variant& variant, const Options& options,
              bool can_pass_on);

}  // namespace sipigw::trunk
