#include "request_gate.hpp"

namespace sipigw::sip {
namespace {

bool begins_a_call(const Arrival& request) {
  return request.is_invite && request.to_tag.empty();
}

}  // namespace

Arrival Arrival::of(const Message& request, const TransportAddress& source) {
  return {source, request.method() == sipmsg::Method::invite, request.call_id(), request.to_tag(),
          [&request] { return &request; }};
}

RequestGate::RequestGate(Crossing& crossing, const Settings& settings, const Clock& clock)
    : crossing_(crossing),
      clock_(clock),
      takes_call_(settings.takes_call),
      is_urgent_(settings.is_urgent),
      may_have_dialog_(settings.may_have_dialog),
      recent_calls_(clock, 64 * settings.t1) {}

bool RequestGate::admits(const Arrival& request) {
  if (!has_room_for(request)) {
    ++crossing_.overload;
    return false;
  }
  if (begins_a_call(request)) {
    recent_calls_.note_invite(request.source.endpoint.address, request.call_id);
  }
  return true;
}

bool RequestGate::refuses_early(const Arrival& request) {
  const IpAddress& source = request.source.endpoint.address;
  if (begins_a_call(request)) {
    return recent_calls_.invites_of(source, request.call_id) == 0 && !admits(request);
  }
  return !is_of_a_dialog(request) && other_requests_from(source) >= free_other_requests &&
         !admits(request);
}

bool RequestGate::is_of_a_dialog(const Arrival& request) const {
  return !request.to_tag.empty() && (!may_have_dialog_ || may_have_dialog_(request.to_tag));
}

bool RequestGate::has_room_for(const Arrival& request) {
  // One for each digit of a number, and a few for challenges.
  constexpr unsigned most_invites_of_a_call = 32;
  const IpAddress& source = request.source.endpoint.address;
  if (begins_a_call(request)) {
    const unsigned earlier = recent_calls_.invites_of(source, request.call_id);
    return earlier > 0 && earlier < most_invites_of_a_call ? crossing_.has_room_in_reserve()
                                                           : takes_as_a_call(request);
  }
  if (is_of_a_dialog(request)) {
    return crossing_.has_room_in_reserve();
  }
  return ++other_requests_from(source) <= free_other_requests
             ? crossing_.has_room()
             : takes_as_a_call({.source = request.source, .read = [] { return nullptr; }});
}

bool RequestGate::takes_as_a_call(const Arrival& request) const {
  if (!crossing_.has_room()) {
    const Message* const invite =
        is_urgent_ && crossing_.has_room_in_reserve() ? request.read() : nullptr;
    if (invite == nullptr || !is_urgent_(request.source, *invite)) {
      return false;
    }
  }
  return !takes_call_ ||
         takes_call_(request.source, crossing_.delay_of_either_lane(), request.read);
}

unsigned& RequestGate::other_requests_from(const IpAddress& source) {
  if (const TimePoint now = clock_.now(); now >= count_ends_) {
    count_ends_ = now + std::chrono::seconds(1);
    other_requests_.clear();
  }
  return other_requests_[source];
}

}  // namespace sipigw::sip
