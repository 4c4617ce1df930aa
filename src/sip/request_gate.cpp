#include "request_gate.hpp"

#include <fmt/core.h>

namespace sipigw::sip {
namespace {

bool is_invite_outside_dialog(const Arrival& request) {
  return request.is_invite && request.to_tag.empty();
}

std::size_t hash_with(std::size_t earlier, std::string_view text) {
  return earlier * 31 + std::hash<std::string_view>{}(text);
}

std::size_t hash_of_call(const Arrival& request) {
  const std::size_t source = std::hash<IpAddress>{}(request.source.endpoint.address);
  return hash_with(hash_with(source, request.call_id), request.from_tag);
}

std::size_t hash_of_transaction(const Arrival& request) {
  return hash_with(hash_of_call(request) + request.cseq, request.branch);
}

}  // namespace

std::string refusal_tag(std::string_view call_id) {
  return fmt::format("{}{:x}", refusal_mark, hash_with(0, call_id));
}

RequestGate::RequestGate(Crossing& crossing, const Settings& settings, const Clock& clock)
    : crossing_(crossing),
      clock_(clock),
      takes_call_(settings.takes_call),
      on_further_invite_(settings.on_further_invite),
      is_urgent_(settings.is_urgent),
      may_have_dialog_(settings.may_have_dialog),
      admitted_(clock, 64 * settings.t1),
      refused_(clock, 64 * settings.t1) {}

bool RequestGate::admits(const Arrival& request) {
  const bool is_admitted =
      is_invite_outside_dialog(request) ? admits_invite(request) : admits_other(request);
  if (!is_admitted) {
    ++crossing_.overload;
  }
  return is_admitted;
}

bool RequestGate::refuses_early(const Arrival& request) {
  const bool is_due =
      is_invite_outside_dialog(request)
          ? admitted_.count(hash_of_transaction(request)) == 0
          : !is_of_a_dialog(request) &&
                other_requests_from(request.source.endpoint.address) >= free_other_requests;
  return is_due && !admits(request);
}

bool RequestGate::is_of_a_dialog(const Arrival& request) const {
  return !request.to_tag.empty() && (!may_have_dialog_ || may_have_dialog_(request.to_tag));
}

bool RequestGate::admits_invite(const Arrival& invite) {
  const std::size_t transaction = hash_of_transaction(invite);
  if (refused_.has(transaction)) {
    return false;
  }
  const std::size_t call = hash_of_call(invite);
  const unsigned earlier = admitted_.count(call);
  const bool is_copy = earlier > 0 && admitted_.count(transaction) > 0;
  const bool is_further = earlier > 0 && earlier < free_invites_of_a_call;
  if (!(is_copy || is_further ? crossing_.has_room_in_reserve() : takes_as_a_call(invite))) {
    refused_.note(transaction);
    return false;
  }
  if (!is_copy) {
    admitted_.note(transaction);
    admitted_.note(call);
    if (is_further && on_further_invite_) {
      on_further_invite_(invite.source);
    }
  }
  return true;
}

bool RequestGate::admits_other(const Arrival& request) {
  if (is_of_a_dialog(request)) {
    return crossing_.has_room_in_reserve();
  }
  return ++other_requests_from(request.source.endpoint.address) <= free_other_requests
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
