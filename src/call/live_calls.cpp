#include "sipigw/call/live_calls.hpp"

#include "sipigw/base/text.hpp"

namespace sipigw::call {

std::optional<CallId> call_in_tag(std::string_view tag) {
  const auto id = parse_number<std::uint64_t>(tag.substr(0, tag.find('-')));
  return id ? std::optional(CallId(*id)) : std::nullopt;
}

bool LiveCalls::may_have(std::string_view tag) const {
  const auto id = call_in_tag(tag);
  return id && counts_[id->value % slots] != 0;
}

}  // namespace sipigw::call
