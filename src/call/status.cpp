#include "sipigw/call/status.hpp"

namespace sipigw::call {

std::string_view to_string(Direction direction) {
  return direction == Direction::sip_to_isup ? "sip-to-isup" : "isup-to-sip";
}

std::string_view to_string(Phase phase) {
  switch (phase) {
    case Phase::collecting:
      return "collecting";
    case Phase::preparing:
      return "preparing";
    case Phase::calling:
      return "calling";
    case Phase::proceeding:
      return "proceeding";
    case Phase::connecting:
      return "connecting";
    case Phase::answered:
      return "answered";
    case Phase::releasing:
      break;
  }
  return "releasing";
}

std::string_view to_string(PeerState state) {
  if (state == PeerState::unknown) {
    return "unknown";
  }
  return state == PeerState::up ? "up" : "down";
}

}  // namespace sipigw::call
