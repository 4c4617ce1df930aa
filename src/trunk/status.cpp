#include "sipigw/trunk/status.hpp"

#include <algorithm>
#include <array>

namespace sipigw::trunk {
namespace {

struct StateText {
  CircuitState state;
  std::string_view name;
  std::string_view awaited;
};

constexpr auto texts = std::to_array<StateText>({
    {CircuitState::idle, "idle", ""},
    {CircuitState::selected, "selected", "media"},
    {CircuitState::outgoing_continuity, "outgoing-continuity", "check tone"},
    {CircuitState::outgoing_setup, "outgoing-setup", "ACM"},
    {CircuitState::outgoing_alerting, "outgoing-alerting", "ANM"},
    {CircuitState::incoming_continuity, "incoming-continuity", "COT"},
    {CircuitState::incoming_setup, "incoming-setup", "progress from SIP"},
    {CircuitState::incoming_alerting, "incoming-alerting", "answer from SIP"},
    {CircuitState::answered, "answered", ""},
    {CircuitState::suspended, "suspended", "RES"},
    {CircuitState::user_suspended, "user-suspended", "RES"},
    {CircuitState::recheck_due, "recheck-due", "next continuity check"},
    {CircuitState::rechecking, "rechecking", "check tone"},
    {CircuitState::awaiting_recheck, "awaiting-recheck", "CCR"},
    {CircuitState::looped, "looped", "REL or COT"},
    {CircuitState::unequipped, "unequipped", "reset"},
    {CircuitState::releasing, "releasing", "RLC"},
    {CircuitState::clearing, "clearing", "media release"},
    {CircuitState::reset_due, "reset-due", "route to the exchange"},
    {CircuitState::resetting, "resetting", "RLC"},
    {CircuitState::group_resetting, "group-resetting", "GRA"},
});

constexpr auto operation_names =
    std::to_array<std::string_view>({"block", "unblock", "block-hardware", "unblock-hardware",
                                     "reset", "query", "continuity-test", "validate"});

const StateText& text_of(CircuitState state) {
  return *std::ranges::find(texts, state, &StateText::state);
}

}  // namespace

std::string_view to_string(CircuitState state) {
  return text_of(state).name;
}

std::string_view awaited_in(CircuitState state) {
  return text_of(state).awaited;
}

std::string_view to_string(Alarm alarm) {
  constexpr auto names =
      std::to_array<std::string_view>({"", "release-unanswered", "reset-unanswered",
                                       "blocking-unanswered", "continuity-failed", "unequipped"});
  return names.at(static_cast<std::size_t>(alarm));
}

std::string_view to_string(Operation operation) {
  return operation_names.at(static_cast<std::size_t>(operation));
}

std::optional<Operation> operation_named(std::string_view name) {
  const auto* const found = std::ranges::find(operation_names, name);
  if (found == operation_names.end()) {
    return std::nullopt;
  }
  return static_cast<Operation>(found - operation_names.begin());
}

std::string_view to_string(TestResult result) {
  constexpr auto names =
      std::to_array<std::string_view>({"running", "passed", "failed", "unanswered"});
  return names.at(static_cast<std::size_t>(result));
}

CircuitCounts& CircuitCounts::operator+=(const CircuitCounts& other) {
  idle += other.idle;
  busy += other.busy;
  blocked += other.blocked;
  resetting += other.resetting;
  alarmed += other.alarmed;
  return *this;
}

}  // namespace sipigw::trunk
