#include "recorded_calls.hpp"

#include "sipigw/base/text.hpp"
#include "sipigw/ops/record_writer.hpp"
#include "sipigw/ops/utc.hpp"

namespace sipigw::daemon {

// In JSON and in CSV alike, a line's first time is its run, and the next number its call.
bool RecordedCalls::has(WallTime run, call::CallId id) {
  constexpr std::size_t usual_tail = std::size_t{8} << 20U;
  constexpr std::size_t longest_tail = std::size_t{512} << 20U;
  // A sound store is written each second, so only one that had failed makes the tail longer.
  constexpr std::chrono::seconds usual_lead{2};
  constexpr std::string_view digits = "0123456789";
  if (!lines_) {
    const std::size_t unknown_to_store =
        ops::size_of_records_since(folder_, last_stored_ + usual_lead);
    lines_ = ops::latest_records(folder_, std::min(usual_tail + unknown_to_store, longest_tail));
  }
  const auto [calls, is_new] = by_run_.try_emplace(run);
  const std::string stamp = is_new ? ops::utc_text(run) : "";
  for (std::string_view line : is_new ? split(*lines_, '\n') : std::vector<std::string_view>()) {
    const std::size_t at = line.find(stamp);
    if (at == std::string_view::npos) {
      continue;
    }
    line.remove_prefix(at + stamp.size());
    const std::string_view between = line.substr(0, line.find_first_of(digits));
    line.remove_prefix(between.size());
    const std::size_t comma = line.find(',');
    if (const auto number = parse_number<std::uint64_t>(line.substr(0, comma));
        number && comma != std::string_view::npos) {
      calls->second.emplace(*number);
    }
  }
  return calls->second.contains(id);
}

}  // namespace sipigw::daemon
