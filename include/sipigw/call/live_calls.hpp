#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>
#include <string_view>

#include "sipigw/call/status.hpp"

namespace sipigw::call {

/// The call whose id one of our SIP tags holds.
std::optional<CallId> call_in_tag(std::string_view tag);

/// Tells any thread which calls may exist, without a lock. Calls whose ids are a multiple of about
/// a million apart are taken for one another.
class LiveCalls {
 public:
  void add(CallId id) { ++counts_[id.value % slots]; }
  void remove(CallId id) { --counts_[id.value % slots]; }
  /// False only if no call has that tag.
  bool may_have(std::string_view tag) const;

 private:
  static constexpr std::size_t slots = std::size_t{1} << 20U;

  std::array<std::atomic<std::uint8_t>, slots> counts_{};
};

}  // namespace sipigw::call
