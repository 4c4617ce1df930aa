#include "request_gate.hpp"

namespace sipigw::sip {

RequestGate::Kind RequestGate::kind_of(bool has_to_tag, bool is_invite) {
  if (has_to_tag) {
    return Kind::in_dialog;
  }
  return is_invite ? Kind::new_call : Kind::other;
}

bool RequestGate::admits(Kind kind, const TransportAddress& source,
                         const std::function<const Message*()>& read) {
  if (!crossing_.has_room_for(kind == Kind::in_dialog)) {
    return false;
  }
  if (kind == Kind::in_dialog || !takes_call_) {
    return true;
  }
  if (kind == Kind::new_call) {
    return takes_call_(source, crossing_.delay_of_either_lane(), read);
  }
  return !is_flooding(source.endpoint.address) ||
         takes_call_(source, crossing_.delay_of_either_lane(), [] { return nullptr; });
}

bool RequestGate::is_flooding(const IpAddress& source) {
  if (const TimePoint now = SystemClock().now(); now >= count_ends_) {
    count_ends_ = now + std::chrono::seconds(1);
    other_requests_.clear();
  }
  return ++other_requests_[source] > free_other_requests;
}

}  // namespace sipigw::sip
