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
    {CircuitState::outgoing_setup, "outgoing-setup", "ACM"},
    {CircuitState::outgoing_alerting, "outgoing-alerting", "ANM"},
    {CircuitState::incoming_continuity, "incoming-continuity", "COT"},
    {CircuitState::incoming_setup, "incoming-setup", "progress from SIP"},
    {CircuitState::incoming_alerting, "incoming-alerting", "answer from SIP"},
    {CircuitState::answered, "answered", ""},
    {CircuitState::releasing, "releasing", "RLC"},
    {CircuitState::clearing, "clearing", "media release"},
    {CircuitState::reset_due, "reset-due", "route to the exchange"},
    {CircuitState::resetting, "resetting", "RLC"},
    {CircuitState::group_resetting, "group-resetting", "GRA"},
});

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

CircuitCounts& CircuitCounts::operator+=(const CircuitCounts& other) {
  idle += other.idle;
  busy += other.busy;
  blocked += other.blocked;
  resetting += other.resetting;
  return *this;
}

}  // namespace sipigw::trunk
