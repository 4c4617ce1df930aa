#include "admission.hpp"

#include "wire.hpp"

namespace sipigw::sip {
namespace {

std::size_t hash_with(std::size_t earlier, std::string_view text) {
  return earlier * 31 + std::hash<std::string_view>{}(text);
}

}  // namespace

Admission::Admission(const Settings& settings, const Clock& clock)
    : clock_(clock),
      takes_call_(settings.takes_call),
      on_further_invite_(settings.on_further_invite),
      is_urgent_(settings.is_urgent),
      may_have_dialog_(settings.may_have_dialog),
      admitted_(clock, 64 * settings.t1),
      refused_(clock, 64 * settings.t1) {}

bool Admission::admits(const Incoming& request, const Load& load) {
  return request.method == Method::invite && request.to_tag.empty() ? admits_invite(request, load)
                                                                    : admits_other(request, load);
}

bool Admission::is_of_a_dialog(const Incoming& request) const {
  return !request.to_tag.empty() && !request.to_tag.starts_with(Wire::refusal_mark) &&
         (!may_have_dialog_ || may_have_dialog_(request.to_tag));
}

bool Admission::admits_invite(const Incoming& invite, const Load& load) {
  const std::size_t source = std::hash<IpAddress>{}(invite.source().endpoint.address);
  const std::size_t call = hash_with(hash_with(source, invite.call_id), invite.from_tag);
  const std::size_t transaction = hash_with(call + invite.cseq.number, invite.via.value().branch());
  if (refused_.has(transaction)) {
    return false;
  }
  const unsigned earlier = admitted_.count(call);
  const bool is_further = earlier > 0 && earlier < free_invites_of_a_call;
  if (is_further ? load.queue == Load::Queue::overflowing
                 : !takes_as_a_call(invite.source(), &invite.message, load)) {
    refused_.note(transaction);
    return false;
  }
  admitted_.note(call);
  if (is_further && on_further_invite_) {
    on_further_invite_(invite.source());
  }
  return true;
}

bool Admission::admits_other(const Incoming& request, const Load& load) {
  if (is_of_a_dialog(request)) {
    return load.queue != Load::Queue::overflowing;
  }
  if (const TimePoint now = clock_.now(); now >= count_ends_) {
    count_ends_ = now + std::chrono::seconds(1);
    other_requests_.clear();
  }
  return ++other_requests_[request.source().endpoint.address] <= free_other_requests
             ? load.queue == Load::Queue::has_room
             : takes_as_a_call(request.source(), nullptr, load);
}

bool Admission::takes_as_a_call(const TransportAddress& source, const Message* invite,
                                const Load& load) const {
  const bool has_room =
      load.queue == Load::Queue::has_room || (load.queue == Load::Queue::full && is_urgent_ &&
                                              invite != nullptr && is_urgent_(source, *invite));
  return has_room && (!takes_call_ || takes_call_(source, load.delay, [invite] { return invite; }));
}

}  // namespace sipigw::sip
